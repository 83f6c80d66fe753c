"""Advertisers' read-only links."""

from django.conf import settings
from django.db.models import Exists, OuterRef, Q, QuerySet
from django.http import HttpRequest

from campaigns import clock
from campaigns.models import Advertiser, Contract, DailyTotal
from campaigns.models.contract import ContractQuerySet
from desk.reports.models import ReportLink

Status = Contract.Status


def find_link(secret: str) -> ReportLink | None:
    links = ReportLink.objects.filter(secret=secret, revoked=None)
    return links.select_related("advertiser").first()


def revoke_links(links: QuerySet[ReportLink]) -> int:
    """Revoke links for good: whoever needs access again gets a new address."""
    return links.filter(revoked=None).update(revoked=clock.now())


def address_of(link: ReportLink, request: HttpRequest) -> str:
    site = settings.ADLOT_PUBLIC_URL
    return site + link.path if site else request.build_absolute_uri(link.path)


def shown_contracts(advertiser: Advertiser) -> ContractQuerySet:
    """What an advertiser is shown: no draft, hold or cancellation, unless it has delivered."""
    delivered = Exists(DailyTotal.objects.filter(contract=OuterRef("pk")))
    signed = Q(status__in=[Status.BOOKED, Status.PAUSED, Status.COMPLETED])
    return Contract.objects.all().filter(signed | Q(delivered), advertiser=advertiser)
