"""The settings of Django REST framework and its schema. The project's settings import this."""

REST_FRAMEWORK = {
    "DEFAULT_AUTHENTICATION_CLASSES": [
        "desk.api.authentication.TokenAuthentication",
        "rest_framework.authentication.SessionAuthentication",
    ],
    "DEFAULT_PERMISSION_CLASSES": ["desk.api.permissions.RolePermissions"],
    "DEFAULT_PARSER_CLASSES": ["desk.api.bodies.JsonParser"],
    "DEFAULT_RENDERER_CLASSES": ["rest_framework.renderers.JSONRenderer"],
    "DEFAULT_CONTENT_NEGOTIATION_CLASS": "desk.api.bodies.AlwaysJson",
    "DEFAULT_FILTER_BACKENDS": ["desk.api.filters.ListFilters"],
    "DEFAULT_PAGINATION_CLASS": "desk.api.pagination.Pagination",
    "DEFAULT_SCHEMA_CLASS": "desk.api.schema.Schema",
    "DEFAULT_METADATA_CLASS": None,
    "EXCEPTION_HANDLER": "desk.api.errors.respond",
    "URL_FORMAT_OVERRIDE": None,
    "TEST_REQUEST_DEFAULT_FORMAT": "json",
}

SPECTACULAR_SETTINGS = {
    "TITLE": "Adlot management API",
    "DESCRIPTION": (
        "Quote, book and report on guaranteed contracts.\n\n"
        "Send a token as `Authorization: Bearer adlot_…`. It may do what its user's role may do. "
        "If you are signed in to the admin, this page works without one, **on your real data**.\n\n"
        "Days are the publisher's, and both ends of a range are included. Money is a decimal "
        "string. Every error has a `code` for programs and a `detail` for people."
    ),
    "VERSION": "1",
    "SCHEMA_PATH_PREFIX": "/api/v1",
    "SERVE_INCLUDE_SCHEMA": False,
    "SERVE_AUTHENTICATION": [],
    "COMPONENT_SPLIT_REQUEST": True,
    "ENUM_GENERATE_CHOICE_DESCRIPTION": False,
    "ENUM_NAME_OVERRIDES": {
        "ContractStatus": "campaigns.models.Contract.Status",
        "CreativeKind": "campaigns.models.Ad.Kind",
        "MakeGoodKind": "desk.selling.make_goods.Kind",
        "RunKind": "scheduling.models.Run.Kind",
        "RunStatus": "scheduling.models.Run.Status",
    },
    "SORT_OPERATION_PARAMETERS": False,
    "SWAGGER_UI_DIST": "SIDECAR",
}
