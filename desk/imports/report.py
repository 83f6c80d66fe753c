"""What the admin shows of a checked file, as plain data that can be stored with the upload."""

from dataclasses import asdict
from typing import Any

from campaigns.errors import Refusal
from desk.imports.reader.frame import SourceFile
from desk.imports.reader.headings import attribute_for
from desk.imports.reader.remarks import BadFile, Remark, shown
from desk.imports.summary import ImportSummary

Report = dict[str, Any]

#: The use of a column that has no role. One that is left out has the use "".
ATTRIBUTE = "attribute"

_EXAMPLES = 3


def of_source(source: SourceFile) -> Report:
    layout = source.layout
    roles = {column: role for role, column in layout.roles.items()}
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
    }


def of_refusal(refusal: Refusal) -> Report:
    bad = refusal if isinstance(refusal, BadFile) else BadFile([Remark(str(refusal))])
    return {
        "problems": [asdict(problem) for problem in bad.problems],
        "advice": bad.advice.message if bad.advice else "",
        "unlisted": bad.count - len(bad.problems),
    }
