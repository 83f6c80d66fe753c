"""A quote's click rate, from when it was the plain average of its pages."""

from campaigns import clock
from campaigns.models import Contract
from inventory.availability.enquiry import Enquiry
from inventory.availability.stock import ImpressionStock
from scheduling.click_forecast import MIN_CLICKS
from scheduling.evidence import load_evidence

_RECENT = 200


def usual_click_rate(enquiry: Enquiry, stock: ImpressionStock) -> float | None:
    """What contracts have lately earned on the enquiry's segments, else on the whole site."""
    recent = Contract.objects.filter(start__lte=clock.today()).order_by("-end")[:_RECENT]
    evidence = load_evidence(stock.outlook, list(recent.values_list("pk", flat=True)))
    shown, clicked = evidence.impressions.sum(axis=1), evidence.clicks.sum(axis=1)
    for segments in stock.ask(enquiry).segments, slice(None):
        if clicked[segments].sum() >= MIN_CLICKS:
            return float(clicked[segments].sum() / shown[segments].sum())
    return None
