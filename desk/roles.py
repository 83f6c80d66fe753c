"""The roles that a site starts with."""

from django.contrib.auth.models import Group, Permission
from django.db import transaction

SALES = "Sales"
AD_OPERATIONS = "Ad operations"
VIEWER = "Viewer"
FINANCE = "Finance"
ROLES = (SALES, AD_OPERATIONS, VIEWER, FINANCE)

_NONE: tuple[str, ...] = ()
_READ = ("view",)
_ADD = ("view", "add")
_EDIT = ("view", "change")
_WRITE = ("view", "add", "change", "delete")

#: What Sales, Ad operations and Viewer may do. Users and roles themselves are left to superusers.
PERMISSIONS = {
    "campaigns.advertiser": (_WRITE, _WRITE, _READ),
    "campaigns.agency": (_WRITE, _WRITE, _READ),
    "campaigns.order": (_WRITE, _WRITE, _READ),
    "campaigns.contract": (_WRITE, _WRITE, _READ),
    "campaigns.creative": (_WRITE, _WRITE, _READ),
    "campaigns.constraint": (_WRITE, _WRITE, _READ),
    "campaigns.delivery": (_READ, _ADD, _READ),
    "campaigns.placement": (_READ, _WRITE, _READ),
    "campaigns.attribute": (_READ, _WRITE, _READ),
    "campaigns.attributevalue": (_READ, _WRITE, _READ),
    "campaigns.segment": (_READ, _READ, _READ),
    "campaigns.housead": (_READ, _WRITE, _READ),
    "campaigns.preferences": (_NONE, _EDIT, _NONE),
    "inventory.traffic": (_READ, _ADD, _READ),
    "inventory.adjustment": (_READ, _WRITE, _READ),
    "scheduling.schedule": (_READ, _READ, _READ),
    "scheduling.run": (_READ, _ADD, _READ),
    "reports.report": (_READ, _READ, _READ),
    "reports.statement": (_READ, _READ, _READ),
    "reports.reportlink": (_WRITE, _WRITE, _NONE),
    "reports.subscription": (_NONE, _WRITE, _NONE),
    "serving.ignored": (_READ, _READ, _READ),
    "serving.unknownvalue": (_READ, _READ, _READ),
    "imports.upload": (_ADD, _WRITE, _NONE),
}
#: What Finance may do beside all that a Viewer may. Adding a closed month is closing one.
FINANCE_PERMISSIONS = {"billing.closedmonth": ("add",)}


@transaction.atomic
def create_roles() -> None:
    """Give each role its permissions. Any that the publisher has added to it stay."""
    # A model that is not installed has no permissions to give.
    stored = {
        (p.content_type.app_label, p.codename): p
        for p in Permission.objects.select_related("content_type")
    }
    for name in ROLES:
        group, _ = Group.objects.get_or_create(name=name)
        group.permissions.add(*(stored[key] for key in _wanted(name) if key in stored))


def _wanted(role: str) -> list[tuple[str, str]]:
    position = ROLES.index(VIEWER if role == FINANCE else role)
    granted = {label: actions[position] for label, actions in PERMISSIONS.items()}
    wanted = []
    for label, actions in (granted | FINANCE_PERMISSIONS if role == FINANCE else granted).items():
        app, model = label.split(".")
        wanted += [(app, f"{action}_{model}") for action in actions]
    return wanted
