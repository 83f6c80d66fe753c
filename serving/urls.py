from django.urls import path, re_path

from serving.http import views

urlpatterns = [
    path("ads/v1/decision", views.ads, name="decision"),
    path("ads/v1/tag.js", views.ads, name="tag"),
    re_path(r"^ads/", views.ads),
    path("healthz", views.healthz, name="healthz"),
    path("metrics", views.metrics, name="metrics"),
]
