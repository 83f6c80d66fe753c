from desk.reports.admin import links, pages, subscriptions

__all__ = ["links", "pages", "subscriptions"]
