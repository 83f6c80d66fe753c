from typing import Any

from django.core.management.base import CommandParser

from campaigns.contract_names import distinct_names
from campaigns.models import Contract
from desk.command import AdlotCommand, Result, iso_date
from engine.allocation import SOLVERS
from engine.learning import ESTIMATORS, EXPLORERS
from scheduling.allocating import Methods
from scheduling.previews import Preview, preview_day
from scheduling.runs import publish


class Command(AdlotCommand):
    help = "Publish a schedule now, or preview the schedule of one day."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--date", type=iso_date, help="Preview this day; publish nothing.")
        parser.add_argument("--estimator", choices=list(ESTIMATORS), default="")
        parser.add_argument("--explorer", choices=list(EXPLORERS), default="")
        parser.add_argument("--solver", choices=SOLVERS, default="")

    def run(self, **options: Any) -> Result:
        methods = Methods.chosen(options["estimator"], options["explorer"], options["solver"])
        if options["date"]:
            return {"number": None, **_result(preview_day(options["date"], methods))}
        schedule, draft = publish(methods=methods)
        assert draft.plan is not None
        return {"number": schedule.pk, **_result(Preview(draft.stock, draft.plan, draft.days[0]))}

    def describe(self, result: Result) -> str:
        what = f"Published schedule {result['number']}" if result["number"] else "Preview"
        lines = [
            f"{what} for {result['date']}. "
            f"Expected click rate: {result['expected_click_rate']:.2%}."
        ]
        for contract in result["contracts"]:
            short = f", {contract['shortfall']:,} short by its end" if contract["shortfall"] else ""
            lines.append(f"{contract['name']}: {contract['quota']:,} impressions{short}")
        return "\n".join(lines)


def _result(preview: Preview) -> Result:
    table, contracts = preview.solved.table, preview.stock.contracts
    names = distinct_names(Contract.objects.filter(pk__in=[c.pk for c in contracts]))
    quotas = dict(zip(table.contracts.tolist(), table.quotas.tolist(), strict=True))
    entries = table.probabilities.tocoo()
    return {
        "date": table.day,
        "expected_click_rate": preview.solved.expected_click_rate,
        "contracts": [
            {"name": names[c.pk], "quota": round(quotas.get(c.pk, 0)), "shortfall": short}
            for c, short in zip(contracts, preview.plan.shortfalls.tolist(), strict=True)
        ],
        "probabilities": [
            {
                "segment": table.label(row),
                "contract": names[table.contracts[column]],
                "probability": probability,
            }
            for row, column, probability in zip(
                entries.row, entries.col, entries.data.tolist(), strict=True
            )
        ],
    }
