"""Traffic and contracts as rows that import again unchanged."""

from collections.abc import Iterator, Sequence
from datetime import date
from decimal import Decimal

from django.db.models import QuerySet, Sum

from campaigns import clock
from campaigns.models import Contract, Creative, Segment
from campaigns.models.contract import ContractQuerySet
from campaigns.wording import percent
from desk.imports.deal_cells import PRICES
from desk.imports.deals import AD_ROLES
from desk.imports.orders import ORDER_ROLES, order_cells
from desk.imports.reader.audience import NOT_RECORDED
from desk.imports.reader.headings import heading_for
from desk.imports.reader.when import WHOLE_DAY, hours_text
from desk.spreadsheets import Cell
from inventory.models import Traffic
from inventory.traffic.history import IMPORTED_WEIGHT
from inventory.traffic.launch import launches

Source = Traffic.Source

_TERMS = (
    *("advertiser", "contract", "start", "end", "impressions", "delivered", "targeting"),
    *("saved_targeting", "saved_rules", "importance", *PRICES, "status", "hold_until"),
    *("pace", "rotation", "once_per_page", "share", "takeover", "frequency_cap", "category"),
    "notes",
    *ORDER_ROLES,
)


def traffic_rows(forecast: bool = False) -> Iterator[Sequence[Cell]]:
    """The publisher's own forecast, or else history, each day as the forecast reads it."""
    if forecast:
        rows = Traffic.objects.filter(source=Source.FORECAST)
    else:
        unfinished = {"source": Source.MEASURED, "date__gte": clock.today()}
        counted = Traffic.objects.filter(source__in=[Source.MEASURED, Source.IMPORTED])
        rows = counted.exclude(**unfinished)
    best = _best_sources(rows)
    stored = Segment.objects.filter(pk__in=rows.values("segment")).select_related("placement")
    segments = {s.pk: (s.placement, s.values) for s in stored if s.placement}
    names = sorted({name for _, values in segments.values() for name in values})
    cells = {
        pk: [placement.name, placement.slots, *(values.get(name, NOT_RECORDED) for name in names)]
        for pk, (placement, values) in segments.items()
    }
    yield ["date", "hour", "placement", "slots", *map(heading_for, names), "pageviews"]
    columns = ("date", "first_hour", "segment__key", "hours")
    values = rows.order_by(*columns).values_list(
        "source", "date", "first_hour", "hours", "segment_id", "pageviews"
    )
    for source, day, first_hour, length, segment, views in values.iterator(chunk_size=20_000):
        if segment in segments and best.get((day, segments[segment][0].name)) == source:
            hours = range(first_hour, first_hour + length)
            hour = None if hours == WHOLE_DAY else first_hour if length == 1 else hours_text(hours)
            yield [day, hour, *cells[segment], views]


def _best_sources(rows: QuerySet[Traffic]) -> dict[tuple[date, str], str]:
    """By day and placement name. What a placement measured in its trial is left out."""
    totals = rows.values_list("date", "segment__placement__name", "source")
    launched, weighed = launches(clock.today()), []
    for day, name, source, views in totals.annotate(sum=Sum("pageviews")):
        launch = launched[name]
        if source != Source.MEASURED or (launch.live_from or date.max) <= day:
            weight = IMPORTED_WEIGHT * launch.gap if source == Source.IMPORTED else 1
            weighed.append((int(views) * weight, source, day, name))
    return {(day, name): source for _, source, day, name in sorted(weighed)}


def contract_rows(contracts: ContractQuerySet) -> Iterator[Sequence[Cell]]:
    """A row for each creative. Only the first has the quantities, so that they can be summed."""
    yield [*_TERMS, *AD_ROLES]
    # In the order of their booking, which is the order in which they were found to fit.
    chosen = Contract.objects.filter(pk__in=contracts.values("pk")).with_totals().order_by("pk")
    named = chosen.select_related("advertiser", "constraint", "order__agency", "order__seller")
    for contract in named.prefetch_related("creatives"):
        terms = _terms(contract)
        for ad in list(map(_ad, contract.creatives.all())) or [{}]:
            yield [*map(terms.get, _TERMS), *map(ad.get, AD_ROLES)]
            terms = {role: terms[role] for role in ("advertiser", "contract", "start", "end")}


def _terms(contract: Contract) -> dict[str, Cell]:
    price = next(role for role, pricing in PRICES.items() if pricing == contract.pricing)
    saved = contract.constraint
    return {
        **{role: getattr(contract, role) for role in _TERMS if hasattr(contract, role)},
        "advertiser": contract.advertiser.name,
        "contract": contract.name,
        **order_cells(contract.order),
        "saved_targeting": saved and saved.name,
        "saved_rules": saved and saved.targeting,
        "once_per_page": "yes" if contract.once_per_page else "no",
        "impressions": None if contract.is_sponsorship else contract.impressions,
        "share": contract.share and percent(contract.share),
        "takeover": "yes" if contract.takeover else "no",
        "frequency_cap": contract.frequency and str(contract.frequency),
        "category": contract.advertiser.category,
        "importance": contract.importance.normalize(),
        price: _amount(contract.price),
        # As text, because a workbook's times have no offset and no microseconds.
        "hold_until": contract.hold_until and clock.local(contract.hold_until).isoformat(),
    }


def _amount(price: Decimal) -> Decimal:
    """A price with two decimals or four. Three could be taken for a group of thousands."""
    return round(price, 2 if price == round(price, 2) else 4)


def _ad(creative: Creative) -> dict[str, Cell]:
    is_image, is_html = (creative.kind == k for k in (Creative.Kind.IMAGE, Creative.Kind.HTML))
    return {
        "ad_name": creative.name,
        "ad_text": creative.text,
        "image_url": creative.image_url if is_image else "",
        "image_file": creative.image.name if is_image else "",
        "ad_html": creative.html if is_html else "",
        "ad_size": f"{creative.width}x{creative.height}" if creative.size else "",
        "ad_active": "yes" if creative.active else "no",
        "click_url": creative.click_url,
        "bundle_file": creative.bundle.name if creative.kind == Creative.Kind.BUNDLE else "",
        "ad_start": creative.start,
        "ad_end": creative.end,
        "ad_weight": creative.weight,
        "ad_pixels": " ".join(creative.pixel_urls),
    }
