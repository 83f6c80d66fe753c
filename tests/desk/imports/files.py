"""Made-up files, and what importing them leaves behind."""

import io
import zipfile
from xml.sax.saxutils import escape

import pytest
import xlsxwriter

from desk.imports import importers
from desk.imports.reader.options import Options
from desk.imports.reader.remarks import BadFile
from inventory.models import Traffic


def run(importer, content, dry_run=False, **options):
    data = content.encode() if isinstance(content, str) else content
    return importer.run(data, Options(**options), dry_run).as_json()


def import_traffic(content, **options):
    return run(importers.TRAFFIC, content, **options)


def import_contracts(content, **options):
    return run(importers.CONTRACTS, content, **options)


def import_delivery(content, **options):
    return run(importers.DELIVERY, content, **options)


def refusal(importing, content, **options):
    with pytest.raises(BadFile) as caught:
        importing(content, **options)
    return caught.value


def notes(result):
    return "\n".join(result["notes"])


def stored_traffic():
    """Such as `2024-03-13 0+24 placement=default: 1200`."""
    rows = Traffic.objects.values_list("date", "first_hour", "hours", "segment__key", "pageviews")
    return sorted("{} {}+{} {}: {}".format(*row) for row in rows)


def xlsx(**sheets):
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True, "default_date_format": "d/m/yy"}) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
    return file.getvalue()


def zipped(members):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return file.getvalue()


def ods(rows):
    def cell(value):
        if isinstance(value, str):
            text = f"<text:p>{escape(value)}</text:p>"
            return f'<table:table-cell office:value-type="string">{text}</table:table-cell>'
        kind, key = ("float", "value") if isinstance(value, int) else ("date", "date-value")
        return f'<table:table-cell office:value-type="{kind}" office:{key}="{value}"/>'

    body = "".join(f"<table:table-row>{''.join(map(cell, r))}</table:table-row>" for r in rows)
    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text")
    )
    content = (
        f"<office:document-content {spaces}><office:body><office:spreadsheet>"
        f'<table:table table:name="Data">{body}</table:table>'
        "</office:spreadsheet></office:body></office:document-content>"
    )
    mimetype = "application/vnd.oasis.opendocument.spreadsheet"
    return zipped({"mimetype": mimetype, "META-INF/manifest.xml": "<a/>", "content.xml": content})
