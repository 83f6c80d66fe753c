"""Gives the reports their addresses in the admin."""

from django.contrib import admin
from django.urls import URLPattern, path
from unfold.admin import ModelAdmin

from desk.reports import statement_views, views
from desk.reports.models import Report, Statement


@admin.register(Report)
class ReportAdmin(ModelAdmin):
    def get_urls(self) -> list[URLPattern]:
        return [
            path("", views.report_page, name="reports_report_changelist"),
            path("order/<int:contract_id>/", views.insertion_order, name="reports_insertion_order"),
            path("orders/<int:order_id>/", views.order_document, name="reports_order_document"),
        ]


@admin.register(Statement)
class StatementAdmin(ModelAdmin):
    def get_urls(self) -> list[URLPattern]:
        return [
            path("", statement_views.statement_page, name="reports_statement_changelist"),
            path("<slug:month>/close/", statement_views.close_page, name="reports_statement_close"),
            path(
                "<slug:month>/reopen/", statement_views.reopen_page, name="reports_statement_reopen"
            ),
        ]
