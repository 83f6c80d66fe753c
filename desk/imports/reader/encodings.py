"""Tells how a file's text is encoded."""

import codecs
import re
from itertools import islice

from charset_normalizer import from_bytes

from desk.imports.reader.remarks import BadFile, Remarks, shown

#: The name of an error handler that reads what is not UTF-8 as Windows-1252.
STRAY_BYTES = "adlot-stray-bytes"

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = [
    *("cp1250", "cp1251", "cp1252", "cp1253", "cp1254", "cp1255", "cp1256", "cp1257", "cp874"),
    *("cp932", "cp949", "gb18030", "big5", "mac_roman"),
]
_FOREIGN_WORD = re.compile(rb"[\x80-\xff][^\x00-\x1f,;\"]{0,200}")
_LETTERS_BEFORE = re.compile(rb"[A-Za-z ]*\Z")
_WESTERN = re.compile(r"(?:[ -~\n€£¥©®°«»–—‘’‚“”„…•·™\xa0]|[À-ÿœŒ](?![À-ÿ]{2})|[¿¡](?=\w))*")
_SAMPLE_WORDS = 2000


def detect_encoding(data: bytes, given: str, remarks: Remarks) -> str:
    if given:
        return _named(given)
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    even, odd = data[0:400:2], data[1:400:2]
    if max(even.count(0), odd.count(0)) > len(odd) / 2 > 4 * min(even.count(0), odd.count(0)):
        return "utf-16-le" if odd.count(0) > even.count(0) else "utf-16-be"
    sample = _foreign_words(data)
    text = sample.decode(errors="replace")
    broken = text.count("\ufffd")
    sound = sum(not character.isascii() for character in text) - broken
    if not broken:
        return "utf-8-sig"
    if sound > 2 * broken or data.startswith(codecs.BOM_UTF8):
        remarks.note("The file is UTF-8 but for a few characters, which were read as Windows-1252.")
        return "utf-8-sig"
    encoding = _code_page(sample)
    example = shown(sample.decode(encoding, errors="replace").partition("\n")[0].strip())
    remarks.note(
        f"The file does not name its encoding. It was read as {encoding}, which gives "
        f"“{example}”. If that looks wrong, choose another.",
        "--encoding NAME",
    )
    return encoding


def _named(name: str) -> str:
    try:
        "".encode(name)
    except (LookupError, ValueError):
        raise BadFile.because(
            f"“{shown(name)}” is not an encoding. Try utf-8, utf-16 or cp1252."
        ) from None
    encoding = codecs.lookup(name).name
    return "utf-8-sig" if encoding == "utf-8" else encoding


def _foreign_words(data: bytes) -> bytes:
    """The stretches that are not ASCII. In a table of figures, the rest would drown them out."""
    if data.isascii():
        return b""
    words = []
    for match in islice(_FOREIGN_WORD.finditer(data), _SAMPLE_WORDS):
        before = _LETTERS_BEFORE.search(data[max(match.start() - 30, 0) : match.start()])
        word = match[0] if len(match[0]) <= 200 else match[0].rpartition(b" ")[0]
        words.append((before[0] if before else b"") + word)
    return b"\n".join(dict.fromkeys(words))


def _code_page(sample: bytes) -> str:
    """The likeliest legacy encoding of `sample`.

    Statistics say little about a few words, so text that reads as Western is taken as such.
    """
    if _WESTERN.fullmatch(sample.decode("cp1252", errors="replace")):
        return "cp1252"
    match = from_bytes(sample, cp_isolation=_CODE_PAGES).best()
    return match.encoding if match else "cp1252"


def _as_windows_1252(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeDecodeError):
        raise error
    return error.object[error.start : error.end].decode("cp1252", errors="replace"), error.end


codecs.register_error(STRAY_BYTES, _as_windows_1252)
