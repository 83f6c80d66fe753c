from django.urls import path

from desk.reports.public import advertiser_report

urlpatterns = [path("<slug:secret>/", advertiser_report, name="advertiser-report")]
