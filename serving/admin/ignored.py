from datetime import timedelta

from django.db.models import Sum
from django.http import HttpRequest

from campaigns import clock
from serving.admin.pages import AdminPage, admin_page
from serving.models import Event, Ignored, Kind, Reason

#: By the number of days, today among them.
_SPANS = {"1": "Today", "7": "Last 7 days", "30": "Last 30 days", "365": "Last year"}

_MEANINGS = {
    Reason.REPLAY: "The same link was used again, as after a double click or a reload.",
    Reason.EXPIRED: "A beacon came over an hour after the decision, or a click or viewable "
    "beacon over a day after. A click still reached the advertiser.",
    Reason.ALTERED: "The link was changed or cut short, or the site's secret key has changed.",
    Reason.HEAD: "Link checkers and mail scanners ask for the headers alone.",
    Reason.PREFETCH: "A browser fetched the link in case it would be wanted.",
    Reason.BOT: "A crawler, monitor or headless browser named itself in its user agent.",
    Reason.PREVIEW: "The page was opened with #adlot-preview, or the ad was shown in this admin.",
    Reason.NO_BEACON: "The ad's beacon never came or, for a viewable ad, did not say that it was "
    "measurable. Fetch impression_url when you show an ad.",
    Reason.NO_DESTINATION: "The ad has no address to send the visitor to.",
    Reason.DELETED: "It was deleted between the decision and the count.",
}


@admin_page("serving.view_ignored")
def ignored_page(request: HttpRequest) -> AdminPage:
    days = asked if (asked := request.GET.get("days", "")) in _SPANS else "7"
    recent = Ignored.objects.filter(date__gt=clock.today() - timedelta(days=int(days)))
    sums = recent.values_list("reason", "kind").annotate(Sum("count"))
    counts = {(reason, kind): count for reason, kind, count in sums}
    context = {
        "days": days,
        "spans": _SPANS,
        "rows": [
            (reason.label, _MEANINGS[reason], [counts.get((reason, kind), 0) for kind in Kind])
            for reason in Reason
        ],
        "totals": [sum(n for (_, of), n in counts.items() if of == kind) for kind in Kind],
        "waiting": Event.objects.filter(rolled_up=False, kind=Kind.CLICK).count(),
    }
    return AdminPage("ignored.html", "Ignored events", context)
