"""What the admin shows of a checked file, as plain data that can be stored with the upload."""

from dataclasses import asdict
from datetime import date, timedelta
from typing import Any

from campaigns.errors import Refusal
from desk.dashboards.charts import Chart, Series
from desk.imports.placements import WhichPlacements
from desk.imports.reader.frame import SourceFile
from desk.imports.reader.headings import attribute_for
from desk.imports.reader.remarks import BadFile, Remark, shown
from desk.imports.summary import ImportSummary, TrafficPreview

Report = dict[str, Any]

#: The use of a column that has no role. One that is left out has the use "".
ATTRIBUTE = "attribute"

#: The use of a column that the user is asked about.
UNDECIDED = "undecided"

_EXAMPLES = 3
_CHARTED_DAYS = 1_100


def of_source(source: SourceFile) -> Report:
    layout = source.layout
    roles = {column: role for role, column in layout.roles.items()}
    roles |= dict.fromkeys(layout.undecided, UNDECIDED)
    attributes = {column: name for name, column in layout.attributes.items()}
    return {
        "tables": [table.describe() for table in source.tables],
        "table": next(n for n, table in enumerate(source.tables, 1) if table is source.table),
        "columns": [
            {
                "heading": heading,
                "examples": [shown(value) for value in layout.examples[column][:_EXAMPLES]],
                "use": ATTRIBUTE if column in attributes else roles.get(column, ""),
                "attribute": attributes.get(column, attribute_for(heading)),
            }
            for column, heading in enumerate(layout.headings)
        ],
    }


def of_summary(summary: ImportSummary) -> Report:
    return {
        "headline": summary.headline,
        "preview": [[shown(cell) for cell in row] for row in summary.preview],
        "notes": [note.message for note in summary.source.remarks.notes],
        "warnings": summary.source.remarks.warnings,
        **(_of_traffic(summary.traffic) if summary.traffic else {}),
    }


def _of_traffic(traffic: TrafficPreview) -> Report:
    last = max(traffic.series)
    length = min((last - min(traffic.series)).days + 1, _CHARTED_DAYS)
    days = [last - timedelta(days=n) for n in reversed(range(length))]
    return {
        "placements": list(traffic.chosen),
        "average_day": traffic.average_day,
        "usual_day": traffic.usual,
        "first_charted": days[0].isoformat(),
        "series": [traffic.series.get(day) for day in days],
    }


def chart_of(report: Report) -> Chart | None:
    """The page views of a traffic file by day, beside the site's usual day."""
    if not (values := report.get("series")):
        return None
    first = date.fromisoformat(report["first_charted"])
    return Chart(
        "Page views a day in this file",
        [first + timedelta(days=n) for n in range(len(values))],
        [
            Series("This file", "area", values),
            Series("A usual day so far", "dashed", [report["usual_day"]] * len(values)),
        ],
    )


def of_refusal(refusal: Refusal) -> Report:
    bad = refusal if isinstance(refusal, BadFile) else BadFile([Remark(str(refusal))])
    return {
        "problems": [asdict(problem) for problem in bad.problems],
        "advice": bad.advice.message if bad.advice else "",
        "asks_placements": isinstance(refusal, WhichPlacements),
        "unlisted": bad.count - len(bad.problems),
    }
