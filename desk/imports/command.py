"""What the import commands share, and what the export commands do."""

from dataclasses import fields
from pathlib import Path
from typing import Any

from django.core.management.base import CommandParser

from campaigns.errors import Refusal
from desk.command import AdlotCommand, Result
from desk.imports.importers import Importer
from desk.imports.reader.files import read_file
from desk.imports.reader.options import DATE_ORDERS, Options, read_conditions, read_mapping
from desk.imports.reader.remarks import counted, quoted, shown
from desk.spreadsheets import WRITERS, Rows


class ImportCommand(AdlotCommand):
    importer: Importer

    def add_arguments(self, parser: CommandParser) -> None:
        add = parser.add_argument
        add("file", type=Path, help="CSV, TSV, XLSX, XLS or ODS; text may be in a gzip or ZIP.")
        add("--dry-run", action="store_true", help="Check and report, but change nothing.")
        add(
            "--map",
            dest="mapping",
            action="append",
            metavar="OURS=THEIRS",
            help=f"Read the column THEIRS as one of: {', '.join(self.importer.shape.roles)}.",
        )
        add("--ignore", dest="ignored", action="append", metavar="COLUMN", help="Leave it out.")
        add("--date-order", choices=DATE_ORDERS, help="Whether day or month comes first.")
        add("--encoding", help="Such as cp1252. By default, it is detected.")
        add("--table", help="A sheet's name or a table's number. By default, the best fit.")
        if self.importer.shape.has_attributes:
            add(
                "--attributes",
                type=lambda text: [name for name in text.split(",") if name.strip()],
                metavar="COLUMN,COLUMN",
                help='The columns that become attributes, or "". By default, all text columns.',
            )
            add("--count-rows", action="store_true", help="The file is a log: each row counts 1.")
            add("--only", action="append", metavar="COLUMN=VALUE", help="Read only such rows.")

    def run(self, **options: Any) -> Result:
        given = {
            f.name: options[f.name] for f in fields(Options) if options.get(f.name) is not None
        }
        # `call_command` may pass pairs.
        pairs = (p if isinstance(p, str) else "=".join(p) for p in given.pop("mapping", []))
        chosen = Options(read_mapping(pairs), only=read_conditions(given.pop("only", [])), **given)
        data = read_file(Path(options["file"]))
        return self.importer.run(data, chosen, options["dry_run"]).as_json()

    def describe(self, result: Result) -> str:
        lines = [result["summary"]]
        for title, key in (("Columns", "columns"), ("Attributes", "attributes")):
            uses = [
                name if name == heading else f"{name} = “{shown(heading)}”"
                for name, heading in result[key].items()
            ]
            lines += [f"{title}: {', '.join(uses)}."] if uses else []
        for reason in dict.fromkeys(result["left_out"].values()):
            headings = [heading for heading, why in result["left_out"].items() if why == reason]
            lines.append(f"Left out ({reason}): {quoted(headings)}.")
        if "average_day" in result:
            lines.append(f"An average day has {counted(result['average_day'], 'page view')}.")
        warnings = (f"Warning: {warning}" for warning in result["warnings"])
        return "\n  ".join([*lines, *result["notes"], *warnings])


class ExportCommand(AdlotCommand):
    def rows(self, **options: Any) -> Rows:
        raise NotImplementedError

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", type=Path, help="Where to write: NAME.csv or NAME.xlsx.")

    def run(self, **options: Any) -> Result:
        path = Path(options["file"])
        write = WRITERS.get(path.suffix.lower().lstrip("."))
        if write is None:
            raise Refusal("End the file's name in .csv or .xlsx.")
        rows = list(self.rows(**options))
        try:
            path.write_bytes(write(rows))
        except OSError as error:
            raise Refusal(f"Cannot write {path}: {error.strerror}.") from error
        return {"file": str(path), "rows": len(rows) - 1}

    def describe(self, result: Result) -> str:
        return f"Wrote {counted(result['rows'], 'row')} to {result['file']}."
