from django.apps import AppConfig


class DashboardsConfig(AppConfig):
    name = "desk.dashboards"
    label = "insight"  # App labels are stored, and part of what a release promises.
