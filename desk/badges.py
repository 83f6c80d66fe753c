"""A contract's state in one word, as a seller thinks of it."""

from django.utils.html import format_html
from django.utils.safestring import SafeString

from campaigns import clock
from campaigns.models import Contract

Status = Contract.Status

_TONES = {
    "Running": "good",
    "Booked": "info",
    "Held": "warn",
    "Paused": "warn",
    "Hold lapsed": "bad",
}


def badge(text: str, tone: str = "plain") -> SafeString:
    return format_html('<span class="ui-badge ui-{}">{}</span>', tone, text)


def state_of(contract: Contract) -> str:
    """The status, with what the clock has done to it since it was saved."""
    now = clock.now()
    if contract.status in Contract.CLAIMING and not contract.claims_at(now):
        return "Hold lapsed" if contract.status == Status.HELD else "Completed"
    if contract.status == Status.BOOKED and contract.start <= clock.local(now).date():
        return "Running"
    return contract.get_status_display()


def status_badge(contract: Contract) -> SafeString:
    state = state_of(contract)
    return badge(state, _TONES.get(state, "plain"))
