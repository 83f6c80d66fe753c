"""The short guide that a new site sees until it has booked and served something."""

from dataclasses import dataclass

from campaigns import clock
from campaigns.models import Contract, Placement
from inventory.models import Fill, Traffic
from inventory.traffic.age import oldest_useful


@dataclass(frozen=True)
class FirstStep:
    title: str
    detail: str
    done: bool
    button: str
    url_name: str
    permission: str
    #: The words and the URL name of another way to do it.
    otherwise: tuple[str, str] | None = None


def first_steps() -> list[FirstStep]:
    """All four steps, or none once there is nothing left to guide."""
    steps = [
        FirstStep(
            "Add a placement",
            "Name a spot on your pages where ads go, and give its size.",
            Placement.objects.exists(),
            "Add placement",
            "admin:campaigns_placement_add",
            "campaigns.add_placement",
        ),
        FirstStep(
            "Bring in traffic",
            "Import an analytics export or your own forecast, so Adlot knows what you can sell.",
            Traffic.objects.filter(date__gte=oldest_useful(clock.today())).exists(),
            "Import traffic",
            "admin:imports_upload_add",
            "inventory.add_traffic",
            ("I have no export", "dashboards:start"),
        ),
        FirstStep(
            "Paste the tag",
            "Copy a placement's tag into your pages. This is ticked when the first request comes.",
            Fill.objects.exists(),
            "Get the tag",
            "admin:serving_snippet",
            "campaigns.view_placement",
        ),
        FirstStep(
            "Book a contract",
            "Choose dates and a quantity. Adlot tells you at once whether it can deliver them.",
            Contract.objects.exclude(status=Contract.Status.DRAFT).exists(),
            "New booking",
            "admin:campaigns_contract_add",
            "campaigns.add_contract",
        ),
    ]
    return [] if all(step.done for step in steps) else steps
