"""Imports contracts: every row is booked, in order, or none is."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import islice

from campaigns.ad_warnings import ad_warnings
from campaigns.deal_terms import describe_quantity
from campaigns.locks import INVENTORY, locked
from campaigns.models import Contract, Placement
from campaigns.wording import date_span
from desk.imports.booking_requests import RequestBuilder
from desk.imports.deals import read_deals, required_roles
from desk.imports.reader.columns import Progress
from desk.imports.reader.frame import Frame, SourceFile
from desk.imports.reader.remarks import MAX_LISTED, counted
from desk.imports.summary import PREVIEW_ROWS, ImportSummary, all_or_nothing
from inventory.booking import book_together
from inventory.booking.errors import BookingsRefused
from inventory.booking.requests import BookingRequest

#: The roles that the fields of a contract are read from, where the names differ.
_ROLES = {"name": "contract", "delivered_elsewhere": "delivered", "price": "cpm"}


def import_contracts(source: SourceFile, dry_run: bool, progress: Progress) -> ImportSummary:
    source.require(*required_roles(source.layout.roles))
    frame = Frame.load(source, progress)
    deals = read_deals(frame)
    if frame.remarks.problem_count >= MAX_LISTED:
        frame.remarks.refuse_problems()
    faulty = {problem.row for problem in frame.remarks.problems}
    with all_or_nothing(dry_run), locked(INVENTORY):
        builder = RequestBuilder(frame, deals)
        requests = {
            deal.place: request
            for deal in deals
            if frame.rows[deal.place] not in faulty and (request := builder.request(deal))
        }
        new = [request.contract for request in requests.values() if request.contract.pk is None]
        try:
            book_together(list(requests.values()))
        except BookingsRefused as refused:
            places = list(requests)
            for position, refusal in refused.refusals.items():
                field = refusal.field or ""
                frame.blame(places[position], _ROLES.get(field, field), str(refusal))
        frame.remarks.refuse_problems()
        for warning in islice(_warnings(frame, requests), MAX_LISTED):
            frame.remarks.note(warning)
    builder.report()
    frame.check_total(sum(deal.terms.get("impressions", 0) for deal in deals))
    updated, impressions = len(requests) - len(new), sum(contract.impressions for contract in new)
    subject = counted(len(new), "new contract")
    subject += f" for {counted(impressions, 'impression')}" if new else ""
    subject += f", and changes to {counted(updated, 'contract')}" if updated else ""
    return ImportSummary(
        source,
        subject,
        {
            "rows": len(frame.rows),
            "booked": len(new),
            "impressions": impressions,
            "updated": updated,
            "unchanged": len(deals) - len(requests),
        },
        _preview(list(requests.values())),
        dry_run,
    )


def _preview(requests: Sequence[BookingRequest]) -> list[list[str]]:
    headings = ["Advertiser", "Contract", "Flight", "Impressions", "Delivered", "Targeting"]
    rows = [
        [*_terms(request.contract), str(len(request.creatives))]
        for request in requests[:PREVIEW_ROWS]
    ]
    return [[*headings, "Price", "Status", "Ads"], *rows] if rows else []


def _terms(contract: Contract) -> list[str]:
    return [
        contract.advertiser.name,
        contract.name,
        date_span(contract.start, contract.end),
        describe_quantity(contract),
        f"{contract.delivered_elsewhere:,}",
        contract.full_targeting.describe(),
        f"{contract.price.normalize():,f} {contract.pricing.upper()}" if contract.price else "",
        contract.status,
    ]


def _warnings(frame: Frame, requests: Mapping[int, BookingRequest]) -> Iterator[str]:
    placements = list(Placement.objects.all())
    for place, request in requests.items():
        for ad in request.creatives:
            for warning in ad_warnings(ad, placements):
                yield f"Row {frame.rows[place]}, “{ad}”: {warning}"
