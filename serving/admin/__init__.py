"""Gives serving's pages their addresses in the admin."""

from django.contrib import admin
from django.urls import URLPattern, path
from unfold.admin import ModelAdmin

from serving.admin.explain import explain_page
from serving.admin.ignored import ignored_page
from serving.admin.snippet import snippet_page
from serving.admin.unknown import unknown_page
from serving.models import Decision, Ignored, UnknownValue


@admin.register(Decision)
class DecisionAdmin(ModelAdmin):
    def get_urls(self) -> list[URLPattern]:
        return [
            path("explain/", explain_page, name="serving_explain"),
            path("tag/", snippet_page, name="serving_snippet"),
        ]

    def get_model_perms(self, request: object) -> dict[str, bool]:
        return {}  # There is no list for the admin's index to link to.


@admin.register(Ignored)
class IgnoredAdmin(ModelAdmin):
    def get_urls(self) -> list[URLPattern]:
        return [path("", ignored_page, name="serving_ignored_changelist")]


@admin.register(UnknownValue)
class UnknownValueAdmin(ModelAdmin):
    def get_urls(self) -> list[URLPattern]:
        return [path("", unknown_page, name="serving_unknownvalue_changelist")]
