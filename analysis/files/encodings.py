"""From a text file's bytes to its text."""

import codecs
import re
from itertools import islice

from analysis.files.text import quoted
from instruments.errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (b"\x84\x31\x95\x33", "gb18030"),
)
_BEYOND_ASCII = re.compile(rb"(?:[\x81-\xfe]\d[\x81-\xfe]\d|[\x80-\xff])+")
_FOREIGN_WORD = re.compile(r"[^\x00-\x7f]{1,4}")
_WAY_OUT = "Save it as CSV UTF-8, or name its encoding (--encoding)."


def decode(content: bytes, name: str, encoding: str | None) -> tuple[str, tuple[str, ...]]:
    """The text, and a notice where the encoding had to be inferred."""
    marked = next((kind for mark, kind in _MARKS if content.startswith(mark)), None)
    encoding = marked or encoding or _unmarked_utf16(content)
    notices: tuple[str, ...] = ()
    try:
        try:
            text = content.decode(encoding or "utf-8")
        except UnicodeDecodeError:
            if encoding or not (encoding := _legacy(content)):
                raise
            text = content.decode(encoding)
            sample = quoted(found[0]) if (found := _FOREIGN_WORD.search(text)) else "it"
            notices = (
                f"{name} is not UTF-8 and was read as {encoding}. If {sample} looks wrong, "
                "save the file as CSV UTF-8, or name its encoding (--encoding).",
            )
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        cause = f"is not readable as {encoding or 'UTF-8'} text. {_WAY_OUT}"
        raise InputError(cause, place=f"{name}, line {line}") from None
    except (LookupError, ValueError):
        cause = f"{encoding!r} is not an encoding. Try utf-8, utf-16, windows-1252 or gb18030."
        raise InputError(cause, place=name) from None
    # Some old programs end a file with Ctrl-Z, or pad it.
    text = text.rstrip("\x1a\x00").replace("\ufeff", "")
    if "\x00" in text:
        cause = "holds binary data (NUL), so it is not a table. Give a CSV, Excel or SPSS file."
        raise InputError(
            cause, place=f"{name}, line {text.count(chr(10), 0, text.find(chr(0))) + 1}"
        )
    return text, notices


def _unmarked_utf16(content: bytes) -> str | None:
    start = content[:2000]
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 4 and min(even, odd) < len(start) / 20:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _legacy(content: bytes) -> str | None:
    """Windows-1252 or GB18030; neither for another script, or UTF-8 with a damaged spot."""
    runs = list(islice(_BEYOND_ASCII.finditer(content), 5000))
    mostly_utf8 = sum(_decodes(run[0], "utf-8") for run in runs) > len(runs) / 2
    # Long runs of Chinese are never UTF-8 by chance, though a single character can be.
    certain = any(len(run[0]) > 5 and _decodes(run[0], "utf-8") for run in runs)
    if mostly_utf8 and (certain or not _decodes(content, "gb18030")):
        return None
    # Accents and quote marks stand alone or inside a word; a Chinese character takes two bytes.
    alone = sum(
        len(run[0]) == 1
        or (len(run[0]) < 4 and content[run.start() - 1 : run.start()].islower())
        or not run[0].strip(b"\xa0")
        for run in runs
    )
    if alone > len(runs) / 2:
        return "Windows-1252"
    return "GB18030" if _decodes(content, "gb18030") else None


def _decodes(content: bytes, encoding: str) -> bool:
    try:
        content.decode(encoding)
    except UnicodeDecodeError:
        return False
    return True
