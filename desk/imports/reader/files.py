"""Unpacks a file into sheets, going by its content and never by its name."""

import gzip
import io
import json
import subprocess
import sys
import zipfile
import zlib
from pathlib import Path

from desk.imports.reader import limits
from desk.imports.reader.encodings import detect_encoding
from desk.imports.reader.remarks import BadFile, Remarks, counted, shown
from desk.imports.reader.sheets import Sheet, with_delimiter

_GZIP, _ZIP, _OLE = b"\x1f\x8b", b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_WORKBOOK_PARTS = {"[Content_Types].xml", "content.xml"}
_ERROR_CELL = b' t="e"'
_DAMAGE = (
    *(OSError, EOFError, ValueError, RuntimeError, OverflowError),
    *(zlib.error, zipfile.BadZipFile),
)
_OTHER_FORMATS = {
    "a PDF": ("%pdf",),
    "a web page or XML": ("<!doctype", "<html", "<?xml", "<table"),
    "JSON": ('{"', "[{", "{\n", "[\n"),
}
_SAVE_AS = "Save it as CSV, XLSX, XLS or ODS."


def read_file(path: Path) -> bytes:
    """The bytes of a file or pipe, up to one more than `open_sheets` will take."""
    try:
        if path.is_file():
            check_size(path.stat().st_size)
        with path.open("rb") as file:
            return file.read(limits.MAX_BYTES + 1)
    except OSError as error:
        raise BadFile.because(f"Cannot read {path}: {error.strerror}.") from error


def check_size(size: int) -> None:
    if size > limits.MAX_BYTES:
        raise BadFile.because(
            f"The file is larger than {limits.MAX_BYTES // limits.MEGABYTE} MB. Split it by date."
        )


def is_packed(data: bytes) -> bool:
    return data.startswith((_GZIP, _ZIP))


def open_sheets(data: bytes, encoding: str, remarks: Remarks) -> list[Sheet]:
    check_size(len(data))
    try:
        if data.startswith(_GZIP):
            data = gzip.GzipFile(fileobj=io.BytesIO(data)).read(limits.MAX_UNPACKED_BYTES + 1)
            _check_unpacked(len(data), limits.MAX_UNPACKED_BYTES)
        members = _text_members(data) if data.startswith(_ZIP) else [("", data)]
        if members is None:
            _note_error_cells(data, remarks)
    except _DAMAGE as error:
        raise BadFile.because(
            "The file is damaged, cut short or locked with a password. Export it again."
        ) from error
    if members is None or data.startswith(_OLE):
        sheets = _workbook_sheets(data)
    else:
        sheets = [_text_sheet(name, text, encoding, remarks) for name, text in members]
    if sum(sheet.line_count for sheet in sheets) > limits.MAX_ROWS:
        raise BadFile.because(
            f"The file has more than {limits.MAX_ROWS:,} lines. Split it by date."
        )
    return sheets


def _check_unpacked(size: int, most: int) -> None:
    if size > most:
        raise BadFile.because(
            f"The file unpacks to more than {most // limits.MEGABYTE} MB. Split it by date."
        )


def _check_sheets(count: int) -> None:
    if count > limits.MAX_SHEETS:
        raise BadFile.because(f"The file has more than {limits.MAX_SHEETS} sheets.")


def _text_members(data: bytes) -> list[tuple[str, bytes]] | None:
    """The text files in a ZIP archive, such as Plausible's export, or `None` for a workbook."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        is_workbook = not _WORKBOOK_PARTS.isdisjoint(archive.namelist())
        most = limits.MAX_WORKBOOK_BYTES if is_workbook else limits.MAX_UNPACKED_BYTES
        _check_unpacked(sum(member.file_size for member in archive.infolist()), most)
        # Other methods unpack without bound, whatever size the archive declares.
        if any(member.compress_type > zipfile.ZIP_DEFLATED for member in archive.infolist()):
            raise BadFile.because("The archive is packed in an unusual way. Unpack it first.")
        if is_workbook:
            return None
        members = [
            member
            for member in archive.infolist()
            if member.filename.lower().endswith((".csv", ".tsv", ".txt"))
            and not member.filename.startswith("__MACOSX")
        ]
        if not members:
            raise BadFile.because(f"The archive holds no CSV file. Unpack it. {_SAVE_AS}")
        _check_sheets(len(members))
        return [(shown(m.filename), archive.open(m).read(m.file_size)) for m in members]


def _note_error_cells(data: bytes, remarks: Remarks) -> None:
    """Note how many cells of a workbook hold an error.

    Calamine gives an XLSX cell that holds an error as an empty one.
    """
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        errors = 0
        for member in archive.infolist():
            if member.filename.startswith("xl/worksheets/"):
                file, text = archive.open(member), b""
                while more := file.read(limits.MEGABYTE):
                    text = text[1 - len(_ERROR_CELL) :] + more
                    errors += text.count(_ERROR_CELL)
    if errors:
        remarks.note(f"{counted(errors, 'cell')} with an error such as #N/A counted as empty.")


def _text_sheet(name: str, data: bytes, encoding: str, remarks: Remarks) -> Sheet:
    encoding = detect_encoding(data, encoding, remarks)
    start = data[:2000].decode(encoding, errors="ignore").lstrip().lower().replace("\r", "")
    for kind, openings in _OTHER_FORMATS.items():
        if start.startswith(openings):
            raise BadFile.because(f"The file is {kind}, not a table. {_SAVE_AS}")
    if sum("\0" < character < "\t" for character in start) > len(start) / 100 + 1:
        raise BadFile.because(f"The file is not a table. {_SAVE_AS}")
    return with_delimiter(Sheet(name, data, encoding))


def _workbook_sheets(data: bytes) -> list[Sheet]:
    converter = Path(__file__).with_name("workbooks.py")
    try:
        output = subprocess.run(
            [sys.executable, "-P", converter, str(limits.WORKBOOK_MEMORY)],
            input=data,
            capture_output=True,
            timeout=limits.WORKBOOK_SECONDS,
            check=True,
        ).stdout
    except subprocess.SubprocessError as error:
        raise BadFile.because(
            "The workbook is damaged, locked with a password, or spread over too many cells. "
            "Save the sheet with the data as CSV."
        ) from error
    texts: dict[str, str] = json.loads(output)
    _check_unpacked(sum(map(len, texts.values())), limits.MAX_UNPACKED_BYTES)
    _check_sheets(len(texts))
    return [Sheet(shown(name), text.encode()) for name, text in texts.items()]
