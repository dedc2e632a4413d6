"""Preparing an xlsx file for the parser, which holds a whole sheet and reads errors as blank."""

import io
import posixpath
import re
from collections.abc import Iterator
from xml.etree import ElementTree
from zipfile import ZipFile

from analysis.files import limits
from analysis.files.text import UNCALCULATED

# Of a sheet's XML. Parsing takes some ten times this.
BYTES_AT_ONCE = 4_000_000
LONG_TEXT = 200

_WORKBOOK, _RELATIONS = "xl/workbook.xml", "xl/_rels/workbook.xml.rels"
_COMMON = (_WORKBOOK, _RELATIONS, "_rels/.rels", "xl/styles.xml", "xl/sharedstrings.xml")

_TEXT_START = re.compile(rb"<(?:\w+:)?si\b")
_SHARED_TEXT = re.compile(rb"t=[\"']s[\"'][^>]*>\s*<(?:\w+:)?v>0*(\d+)")
_FAR_COLUMN = re.compile(rb"r=[\"']([A-Z]{2,})\d+[\"'][^>/]*>")
_FAR_ROW = re.compile(rb"r=[\"'][A-Z]+(\d{4,12})[\"'][^>/]*>")
# Only a row that has its number can start a piece.
_ROW = re.compile(rb"<(?:\w+:)?row\s(?:[^<>]*\s)?r=")
_ERROR = re.compile(rb"(<(?:\w+:)?c\s(?:[^<>]*\s)?)t=[\"']e[\"']")
# A formula's empty text has the type "str". With no type, nothing has worked it out yet.
_NO_RESULT = re.compile(
    rb"(<(?:\w+:)?c(?:\s+(?!t=)[\w:]+=\"[^\"<]*\")*)(?:\s+t=\"n\")?>"
    rb"<(?:\w+:)?f\b[^<>]*>(?:[^<]*</(?:\w+:)?f>)?"
    rb"(?:<(?:\w+:)?v\s*/>|<(?:\w+:)?v></(?:\w+:)?v>)?(?=</(?:\w+:)?c>)"
)


class Xlsx:
    def __init__(self, archive: ZipFile, name: str) -> None:
        _check_extent(archive, name)
        self._archive = archive
        self._members = {member.lower(): member for member in archive.namelist()}
        self._common = {
            self._members[part]: archive.read(self._members[part])
            for part in _COMMON
            if part in self._members
        }
        targets = {one.get("Id"): one.get("Target", "") for one in self._xml(_RELATIONS)}
        self._paths = {
            sheet.get("name"): posixpath.join("/xl", targets[value]).lstrip("/")
            for sheet in self._xml(_WORKBOOK).iterfind("{*}sheets/{*}sheet")
            for attribute, value in sheet.items()
            if attribute.endswith("}id")
        }
        self._size = sum(map(len, self._common.values()))
        # The shared texts are parsed anew for each sheet.
        limits.check_unpacked(limits.MOST_BYTES, self._size * len(self._paths), name)

    def _xml(self, part: str) -> ElementTree.Element:
        return ElementTree.fromstring(self._common[self._members[part]])

    def packed(self, sheets: dict[str, bytes]) -> io.BytesIO:
        """A workbook that holds only these sheets' XML, by path."""
        content = io.BytesIO()
        with ZipFile(content, "w") as archive:
            for path, data in (self._common | sheets).items():
                archive.writestr(path, data)
        content.seek(0)
        return content

    def pieces(self, sheet: str) -> Iterator[io.BytesIO]:
        """Workbooks that each hold some of the sheet's rows, in their own places."""
        path, xml = self._paths[sheet], b""
        with self._archive.open(self._members[path.lower()]) as stream:
            while more := stream.read(size := max(BYTES_AT_ONCE, self._size, len(xml))):
                xml += more
                if len(more) == size and (row := _ROW.search(xml, len(xml) - size // 8)):
                    rows = xml[: row.start()] + b"</sheetData></worksheet>"
                    xml = b"<worksheet><sheetData>" + xml[row.start() :]
                    yield self.packed({path: _faults_as_text(rows)})
        yield self.packed({path: _faults_as_text(xml)})


def _faults_as_text(xml: bytes) -> bytes:
    if b't="e"' in xml or b"t='e'" in xml:
        xml = _ERROR.sub(rb'\1t="str"', xml)
    if b"f>" in xml:
        xml = _NO_RESULT.sub(rb'\1 t="str"><v>%s</v>' % UNCALCULATED.encode(), xml)
    return xml


def _check_extent(archive: ZipFile, name: str) -> None:
    """A sheet is unpacked as a full rectangle, with a copy of a shared text in each cell that has
    it. So one cell in a far corner, or one long text used often, can exhaust memory."""
    members = [member for member in archive.namelist() if member.endswith(".xml")]
    shared = b"".join(archive.read(m) for m in members if m.lower().endswith("sharedstrings.xml"))
    sizes = enumerate(map(len, _TEXT_START.split(shared)[1:]))
    long_texts, copied = {b"%d" % i: size for i, size in sizes if size > LONG_TEXT}, 0
    for member in members:
        rows, columns, tail = 1000, 26, b""
        with archive.open(member) as stream:
            while piece := stream.read(1 << 22):
                piece = tail + piece
                for letters in set(_FAR_COLUMN.findall(piece)):
                    column = sum(26**i * (c - 64) for i, c in enumerate(reversed(letters[:5])))
                    columns = max(columns, column)
                rows = max([rows, *map(int, set(_FAR_ROW.findall(piece)))])
                limits.check_shape(rows, columns, name)
                if long_texts:
                    copied += sum(long_texts.get(i, 0) for i in _SHARED_TEXT.findall(piece))
                    limits.check_unpacked(limits.MOST_BYTES, copied, name)
                tail = piece[-200:]
