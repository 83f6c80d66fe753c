from desk.reports.models.link import ReportLink
from desk.reports.models.mail import Dispatch, Subscription
from desk.reports.models.pages import Report, Statement

__all__ = ["Dispatch", "Report", "ReportLink", "Statement", "Subscription"]
