from django.urls import include, path, re_path
from django.views.generic import RedirectView
from drf_spectacular.views import SpectacularJSONAPIView, SpectacularSwaggerView
from rest_framework.routers import APIRootView, DefaultRouter

from desk.api.resources.advertisers import AdvertiserView
from desk.api.resources.attributes import AttributeView
from desk.api.resources.availability import AvailabilityView
from desk.api.resources.constraints import ConstraintView
from desk.api.resources.contracts import ContractView
from desk.api.resources.creatives import CreativeView
from desk.api.resources.orders import AgencyView, OrderView
from desk.api.resources.placements import PlacementView
from desk.api.resources.reports import ReportView
from desk.api.resources.runs import RunView
from desk.api.resources.schedules import ScheduleView
from desk.api.resources.statements import StatementView
from desk.api.resources.traffic import TrafficView
from desk.api.views import not_found


class Root(APIRootView):
    subject = None


class Router(DefaultRouter):
    APIRootView = Root
    include_format_suffixes = False


router = Router()
router.register("advertisers", AdvertiserView, "advertiser")
router.register("agencies", AgencyView, "agency")
router.register("attributes", AttributeView, "attribute")
router.register("availability", AvailabilityView, "availability")
router.register("constraints", ConstraintView, "constraint")
router.register("contracts", ContractView, "contract")
router.register("creatives", CreativeView, "creative")
router.register("orders", OrderView, "order")
router.register("placements", PlacementView, "placement")
router.register("reports", ReportView, "report")
router.register("runs", RunView, "run")
router.register("schedules", ScheduleView, "schedule")
router.register("statements", StatementView, "statement")
router.register("traffic", TrafficView, "traffic")

docs = SpectacularSwaggerView.as_view(url_name="api-schema", template_name="api/docs.html")

urlpatterns = [
    path("", RedirectView.as_view(pattern_name="api-docs")),
    path("v1/", include((router.urls, "api"))),
    re_path(r"^v1/", not_found),
    path("schema/", SpectacularJSONAPIView.as_view(), name="api-schema"),
    path("docs/", docs, name="api-docs"),
]
