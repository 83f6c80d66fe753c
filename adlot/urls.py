from django.contrib import admin
from django.urls import include, path
from django.views.generic import RedirectView

from adlot.demo.pages import sample_page
from adlot.media import creative_image

urlpatterns = [
    path("", RedirectView.as_view(pattern_name="admin:index")),
    path("admin/", include("desk.dashboards.urls")),
    path("admin/", admin.site.urls),
    path("api/", include("desk.api.urls")),
    path("reports/", include("desk.reports.urls")),
    path("demo/", sample_page),
    path("demo/<slug:section>/", sample_page, name="demo"),
    path("", include("serving.urls")),
    path("media/creatives/<name>", creative_image),
]

handler400 = "adlot.bad_requests.explain"
