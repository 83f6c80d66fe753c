"""Reports as files. They have the rows of the screen, in its order, and no row of totals."""

from decimal import Decimal

from django.http import HttpResponse

from billing.lines import StatementLine
from billing.statements import MonthlyStatement
from campaigns.audience import Audience
from campaigns.models import Order
from desk.reports.delivery import DeliveryReport, ReportRow
from desk.reports.selection import CONTRACT, CREATIVE, GROSS, heading
from desk.spreadsheets import Cell, download


def report_file(
    report: DeliveryReport, file_format: str, money: str | None = "Revenue"
) -> HttpResponse:
    """A delivery report as a download.

    `money` heads the column of amounts. With `None`, the file holds no amounts.
    """
    by, period, code = report.selection.by, report.selection.period, report.currency.code
    owners = {CONTRACT: ["Advertiser"], CREATIVE: ["Advertiser", "Contract"]}.get(by, [])
    headings: list[Cell] = [heading(by), *owners, "Impressions", "Clicks", "Click rate (%)"]
    if money == "Revenue" and report.selection.amounts != GROSS:
        money = f"{report.selection.amounts.capitalize()} revenue"
    if money:
        headings += [f"{money} ({code})", f"eCPM ({code})"]
    headings += ["Measurable impressions", "Viewable impressions", "Viewability (%)"]
    rows = [_cells(row, len(owners), bool(money)) for row in report.rows]
    if any(any(row.audience) for row in report.rows):
        headings += ["Share sold (%)", "Share achieved (%)", "Reach", "Average frequency"]
        rows = [c + _audience_cells(r.audience) for c, r in zip(rows, report.rows, strict=True)]
    name = f"delivery by {heading(by).lower()} {period.start} to {period.end}"
    return download([headings, *rows], name, file_format)


def _cells(row: ReportRow, owners: int, with_money: bool) -> list[Cell]:
    names = [row.contract.advertiser.name, row.contract.name] if row.contract else []
    return [
        *(row.name, *names[:owners], row.impressions, row.clicks, _percent(row.click_rate)),
        *((row.revenue, row.ecpm) if with_money else ()),
        *(row.measurable, row.viewable, _percent(row.viewability)),
    ]


def _audience_cells(audience: Audience) -> list[Cell]:
    share, frequency = (
        None if number is None else round(Decimal(number), 2)
        for number in (audience.share, audience.frequency)
    )
    return [audience.sold, share, audience.reach, frequency]


def _percent(share: float | None) -> Decimal | None:
    return None if share is None else Decimal(f"{share:.2%}".rstrip("%"))


def statement_file(statement: MonthlyStatement, file_format: str) -> HttpResponse:
    """A statement with one row for each line. Amount and Gross are the same figure."""
    month, code = f"{statement.month.start:%Y-%m}", statement.currency.code
    headings: list[Cell] = [
        *("Month", "Advertiser", "Contract", "Pricing", f"Price ({code})", "Goal", "Impressions"),
        *("Clicks", "Billable", "Unit", f"Billed before ({code})", f"Amount ({code})"),
        *("Prices", "Adjusts", "Cause", "Order", "Purchase order", "Agency", "Seller"),
        *(f"{amount} ({code})" for amount in ("Gross", "Discount", "Commission", "Net")),
    ]
    rows = ([month, *_line_cells(line)] for line in statement.lines)
    return download([headings, *rows], f"statement {month}", file_format)


def _line_cells(line: StatementLine) -> list[Cell]:
    contract, order = line.contract, line.contract.order or Order()
    goal = None if contract.is_sponsorship else contract.impressions
    return [
        *(contract.advertiser.name, contract.name, line.rate.pricing, line.rate.rate),
        *(goal, line.impressions, line.clicks, line.billable, line.unit),
        *(line.billed_before, line.amount, line.price),
        *(f"{line.adjusts:%Y-%m}" if line.adjusts else "", line.cause),
        *(order.name, order.purchase_order, str(order.agency or ""), order.seller_name),
        *(line.amount, line.discount, line.commission, line.amounts.net),
    ]
