from django.apps import AppConfig


class ImportsConfig(AppConfig):
    name = "desk.imports"
    label = "imports"
    verbose_name = "Data"
