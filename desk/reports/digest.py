"""The daily e-mail of contracts at risk, and of creatives that cannot show."""

import logging
from collections.abc import Sequence
from datetime import datetime, timedelta

from django.conf import settings
from django.contrib.auth.models import User
from django.core.mail import send_mail
from django.db.models import QuerySet
from django.template.loader import render_to_string

from campaigns import clock
from campaigns.models import Contract, Preferences
from desk.reports.models import Dispatch, Subscription
from inventory.availability.stock import take_stock
from scheduling.creative_faults import creative_faults
from scheduling.projections import at_risk, shortfall_of

logger = logging.getLogger(__name__)

#: In the publisher's zone: after the nightly plan, and before the working day.
FIRST_HOUR = 7
#: A message not sent by now has failed, or has lost its worker, and is tried again.
RETRY_AFTER = timedelta(minutes=30)
KEPT = timedelta(days=30)
MAX_LISTED = 50


def send_due() -> int:
    """Send today's message to each recipient who has not had it, and return how many went."""
    now = clock.now()
    if not settings.ADLOT_MAIL_ENABLED or clock.local(now).hour < FIRST_HOUR:
        return 0
    today = Dispatch.objects.filter(date=clock.local(now).date())
    served = set(today.filter(sent=True).values_list("email", flat=True))
    waiting = [email for email in recipients() if email not in served]
    if not waiting:
        return 0
    contracts = list(at_risk())
    if not (contracts or creative_faults(take_stock(now))):
        return 0
    Dispatch.objects.filter(attempted__lt=now - KEPT).delete()
    subject, text = compose(contracts)
    sent = 0
    for email in waiting:
        if (claim := _claim(email, clock.now())) is not None:
            sent += _send(claim, email, subject, text)
    return sent


def recipients() -> list[str]:
    """The listed addresses or, with none listed, the staff who can do something about it."""
    emails = list(Subscription.objects.values_list("email", flat=True))
    if not emails:
        staff = User.objects.with_perm(
            "campaigns.change_contract", backend="django.contrib.auth.backends.ModelBackend"
        )
        emails = list(staff.filter(is_staff=True).values_list("email", flat=True))
    return sorted({email.lower() for email in emails if email})


def compose(contracts: Sequence[Contract]) -> tuple[str, str]:
    """The subject and the text, for these contracts at risk and the creatives that cannot show."""
    faults = creative_faults(take_stock())
    count = "1 contract is" if len(contracts) == 1 else f"{len(contracts):,} contracts are"
    publisher = " ".join(Preferences.load().publisher.split()) or "Adlot"
    missed = [(c, shortfall_of(c, clock.now())) for c in contracts[:MAX_LISTED]]
    context = {
        "count": count,
        "contracts": [(c, short, short / c.impressions) for c, short in missed],
        "more": max(len(contracts) - MAX_LISTED, 0),
        "faults": faults[:MAX_LISTED],
        "more_faults": max(len(faults) - MAX_LISTED, 0),
        "site": settings.ADLOT_PUBLIC_URL,
    }
    creatives = "1 creative" if len(faults) == 1 else f"{len(faults):,} creatives"
    news = [f"{count} at risk"] * bool(contracts) + [f"{creatives} cannot show"] * bool(faults)
    return f"{publisher}: {', '.join(news)}", render_to_string("reports/digest.txt", context)


def _claim(email: str, now: datetime) -> QuerySet[Dispatch] | None:
    """Today's dispatch to `email` if this worker is to send it, or else `None`.

    Of all the workers that try at once, one wins: by the insert, or by the update.
    """
    dispatch, created = Dispatch.objects.get_or_create(
        date=clock.local(now).date(), email=email, defaults={"attempted": now}
    )
    row = Dispatch.objects.filter(pk=dispatch.pk)
    if created or row.filter(sent=False, attempted__lte=now - RETRY_AFTER).update(attempted=now):
        return row
    return None


def _send(claim: QuerySet[Dispatch], email: str, subject: str, text: str) -> bool:
    try:
        send_mail(subject, text, None, [email])
    except (OSError, ValueError) as error:
        logger.error("The daily e-mail to %s was not sent: %s", email, error)
        claim.update(error=str(error) or repr(error))
        return False
    claim.update(sent=True, error="")
    return True
