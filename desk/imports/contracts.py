"""Imports contracts: every row is booked, in order, or none is."""

from collections.abc import Sequence

from campaigns.locks import INVENTORY, locked
from campaigns.models import Contract
from campaigns.wording import date_span
from desk.imports.deals import read_deals
from desk.imports.ordering import Ordering
from desk.imports.reader.columns import Progress
from desk.imports.reader.frame import Frame, Source
from desk.imports.reader.remarks import MAX_LISTED, counted
from desk.imports.summary import PREVIEW_ROWS, Summary, all_or_nothing
from inventory.booking import book_all
from inventory.errors import OrdersRefused
from inventory.orders import Order

#: The roles that the fields of a contract are read from, where the names differ.
_ROLES = {"name": "contract", "delivered_elsewhere": "delivered", "price": "cpm"}


def import_contracts(source: Source, dry_run: bool, progress: Progress) -> Summary:
    source.require(*source.shape.required)
    frame = Frame.load(source, progress)
    deals = read_deals(frame)
    if frame.remarks.problem_count >= MAX_LISTED:
        frame.remarks.refuse_problems()
    faulty = {problem.row for problem in frame.remarks.problems}
    with all_or_nothing(dry_run), locked(INVENTORY):
        ordering = Ordering(frame)
        orders = {
            deal.place: order
            for deal in deals
            if frame.rows[deal.place] not in faulty and (order := ordering.order(deal))
        }
        new = [order.contract for order in orders.values() if order.contract.pk is None]
        try:
            book_all(list(orders.values()))
        except OrdersRefused as refused:
            places = list(orders)
            for position, refusal in refused.refusals.items():
                field = refusal.field or ""
                frame.blame(places[position], _ROLES.get(field, field), str(refusal))
        frame.remarks.refuse_problems()
    ordering.report()
    frame.check_total(sum(deal.terms["impressions"] for deal in deals))
    updated, impressions = len(orders) - len(new), sum(contract.impressions for contract in new)
    subject = counted(len(new), "new contract")
    subject += f" for {counted(impressions, 'impression')}" if new else ""
    subject += f", and changes to {counted(updated, 'contract')}" if updated else ""
    return Summary(
        source,
        subject,
        {
            "rows": len(frame.rows),
            "booked": len(new),
            "impressions": impressions,
            "updated": updated,
            "unchanged": len(deals) - len(orders),
        },
        _preview(list(orders.values())),
        dry_run,
    )


def _preview(orders: Sequence[Order]) -> list[list[str]]:
    headings = ["Advertiser", "Contract", "Flight", "Impressions", "Delivered", "Targeting"]
    rows = [[*_terms(order.contract), str(len(order.creatives))] for order in orders[:PREVIEW_ROWS]]
    return [[*headings, "Price", "Status", "Ads"], *rows] if rows else []


def _terms(contract: Contract) -> list[str]:
    return [
        contract.advertiser.name,
        contract.name,
        date_span(contract.start, contract.end),
        f"{contract.impressions:,}",
        f"{contract.delivered_elsewhere:,}",
        contract.full_targeting.describe(),
        f"{contract.price.normalize():,f} {contract.pricing.upper()}" if contract.price else "",
        contract.status,
    ]
