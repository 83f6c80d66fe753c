"""The look of the admin, and its menu. The settings import this, so it imports no models."""

from typing import Any, NamedTuple

from django.http import HttpRequest
from django.templatetags.static import static
from django.urls import reverse


class Entry(NamedTuple):
    title: str
    #: The name of a Material Symbol.
    icon: str
    url_name: str
    #: Who sees it. Empty means all staff.
    permission: str = ""


def _list_of(model: str, title: str, icon: str) -> Entry:
    app, name = model.split(".")
    return Entry(title, icon, f"admin:{app}_{name}_changelist", f"{app}.view_{name}")


MENU = {
    "": [
        Entry("Home", "home", "admin:index"),
        Entry("Needs attention", "flag", "dashboards:attention", "campaigns.view_contract"),
    ],
    "Sell": [
        Entry(
            "New booking", "add_circle", "admin:campaigns_contract_add", "campaigns.add_contract"
        ),
        _list_of("campaigns.contract", "Contracts", "contract"),
        _list_of("campaigns.order", "Orders", "inventory_2"),
        _list_of("campaigns.advertiser", "Advertisers", "storefront"),
        _list_of("campaigns.agency", "Agencies", "handshake"),
        _list_of("campaigns.creative", "Creatives", "image"),
        _list_of("campaigns.constraint", "Saved targeting", "target"),
    ],
    "Inventory": [
        Entry("Calendar", "calendar_month", "dashboards:calendar", "inventory.view_traffic"),
        Entry("Forecast", "trending_up", "dashboards:forecast", "inventory.view_traffic"),
        Entry("Forecast accuracy", "fact_check", "dashboards:backtest", "inventory.view_traffic"),
        _list_of("inventory.adjustment", "Adjustments", "tune"),
    ],
    "Results": [
        _list_of("reports.report", "Delivery report", "monitoring"),
        _list_of("reports.statement", "Billing", "receipt_long"),
        _list_of("reports.reportlink", "Advertiser links", "link"),
        Entry("Schedule", "grid_on", "dashboards:schedule", "scheduling.view_schedule"),
    ],
    "Site": [
        _list_of("campaigns.placement", "Placements", "web"),
        _list_of("campaigns.attribute", "Attributes", "label"),
        _list_of("campaigns.housead", "House ads", "cottage"),
        _list_of("imports.upload", "Import and export", "upload_file"),
        _list_of("inventory.traffic", "Traffic", "bar_chart"),
        _list_of("campaigns.delivery", "Delivery counts", "table_rows"),
        _list_of("campaigns.segment", "Segments", "category"),
    ],
    "Serving": [
        Entry("Page tag", "code", "admin:serving_snippet", "campaigns.view_placement"),
        Entry("Explain a decision", "help", "admin:serving_explain", "campaigns.view_contract"),
        _list_of("serving.unknownvalue", "Unknown values", "new_label"),
        _list_of("serving.ignored", "Ignored events", "block"),
    ],
    "Settings": [
        _list_of("campaigns.preferences", "Preferences", "settings"),
        _list_of("reports.subscription", "Daily e-mail", "mail"),
        _list_of("api.token", "API tokens", "key"),
        _list_of("auth.user", "Users", "person"),
        _list_of("auth.group", "Roles", "group"),
    ],
}

#: These groups stay shut until one of their pages is open.
FOLDED = {"Site", "Serving", "Settings"}


def navigation(request: HttpRequest) -> list[dict[str, Any]]:
    """The entries that this user may open. The one whose address fits best is marked."""
    links = {
        entry: reverse(entry.url_name)
        for entries in MENU.values()
        for entry in entries
        if not entry.permission or request.user.has_perm(entry.permission)
    }
    home = reverse("admin:index")
    fitting = [link for link in links.values() if link != home and request.path.startswith(link)]
    current = max(fitting, key=len, default=request.path)
    return [
        {
            "title": title,
            "collapsible": title in FOLDED,
            "items": [
                {"title": e.title, "icon": e.icon, "link": links[e], "active": links[e] == current}
                for e in entries
                if e in links
            ],
        }
        for title, entries in MENU.items()
    ]


UNFOLD = {
    "SITE_TITLE": "Adlot",
    "SITE_HEADER": "Adlot",
    "SITE_URL": None,
    "SITE_ICON": lambda _request: static("desk/icon.svg"),
    "SITE_FAVICONS": [
        {"rel": "icon", "type": "image/svg+xml", "href": lambda _request: static("desk/icon.svg")}
    ],
    "SHOW_VIEW_ON_SITE": False,
    "BORDER_RADIUS": "8px",
    "STYLES": [
        lambda _request: static("desk/desk.css"),
        lambda _request: static("desk/unfold.css"),
    ],
    "SCRIPTS": [
        lambda _request: static("desk/keyboard.js"),
        lambda _request: static("desk/tables.js"),
        lambda _request: static("desk/unsaved.js"),
    ],
    "COLORS": {
        "primary": {
            "50": "#eef2ff",
            "100": "#e0e7ff",
            "200": "#c7d2fe",
            "300": "#a5b4fc",
            "400": "#818cf8",
            "500": "#6366f1",
            "600": "#4f46e5",
            "700": "#4338ca",
            "800": "#3730a3",
            "900": "#312e81",
            "950": "#1e1b4b",
        },
        "font": {"subtle-light": "#5f6878"},
    },
    "DASHBOARD_CALLBACK": "desk.dashboards.views.home.dashboard",
    "SIDEBAR": {"navigation": navigation},
}
