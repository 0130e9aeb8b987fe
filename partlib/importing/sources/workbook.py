"""Read xlsx, xls and ods. calamine gives the values; each format's module adds what it hides."""

from __future__ import annotations

import datetime
import struct
import zipfile
import zlib
from collections.abc import Iterator
from typing import Any
from xml.etree.ElementTree import ParseError
from xml.parsers.expat import ExpatError

import python_calamine as calamine

from partlib.importing.grid import (
    DATE,
    ERROR,
    LITERAL,
    LITERAL_FORMAT,
    NUMBER,
    Grid,
    Row,
    make_grid,
)
from partlib.importing.sources import FORMATS, named_sheet, ods, xls, xlsx
from partlib.importing.sources.details import Details, Range, formatted, shows_zero_as_dash
from partlib.importing.workspace import Workspace
from partlib.text import listing

MAX_UNPACKED_BYTES = 2**29
MAX_CELLS = 20_000_000

_DAMAGE = (
    calamine.CalamineError,
    zipfile.BadZipFile,
    zlib.error,
    struct.error,
    ExpatError,
    ParseError,
    EOFError,
    KeyError,
    IndexError,
    ValueError,
    RuntimeError,
)


def read_workbook(work: Workspace, zipped: bool) -> list[Grid]:
    try:
        kind, details = _zipped(work) if zipped else ("xls", xls.scan(work.path.read_bytes()))
        for name, found in details.items():
            # calamine holds the whole rectangle, so one stray cell far away would exhaust memory.
            if found.height * found.width > MAX_CELLS:
                raise work.error(
                    f"the sheet {name!r} spans {found.height:,} rows and {found.width:,} columns,"
                    f" and the limit is {MAX_CELLS:,} cells",
                    "Delete what lies outside the table, or save it as CSV.",
                )
        with work.path.open("rb") as stream:
            book = calamine.CalamineWorkbook.from_filelike(stream)
        work.decide(f"format: {kind}")
        return [
            _grid(work, book, name, details.get(name, Details())) for name in _names(work, book)
        ]
    except (calamine.PasswordError, xls.LockedError):
        raise work.error("the workbook has a password", "Save a copy without one.") from None
    except _DAMAGE as error:
        cause = f"the file is damaged, or is not a workbook ({error})"
        raise work.error(cause, FORMATS) from None


def _zipped(work: Workspace) -> tuple[str, dict[str, Details]]:
    with zipfile.ZipFile(work.path) as archive:
        if sum(item.file_size for item in archive.infolist()) > MAX_UNPACKED_BYTES:
            cause = f"the workbook unpacks to more than the limit of {MAX_UNPACKED_BYTES >> 20} MiB"
            raise work.error(cause, "Save the sheet as CSV.")
        if damaged := archive.testzip():
            raise zipfile.BadZipFile(f"{damaged} fails its checksum")
        if "content.xml" in archive.namelist():
            return "ods", ods.scan(archive)
        if "xl/workbook.xml" in archive.namelist():
            return "xlsx", xlsx.scan(archive)
    hint = f"{FORMATS} For a packed catalog, use `partlib install`."
    raise work.error("this is a zip file, but not an xlsx or ods workbook", hint)


def _names(work: Workspace, book: calamine.CalamineWorkbook) -> list[str]:
    sheets = [s for s in book.sheets_metadata if s.typ == calamine.SheetTypeEnum.WorkSheet]
    chosen = named_sheet(work, [sheet.name for sheet in sheets])
    if chosen is not None:
        if others := [repr(sheet.name) for sheet in sheets if sheet.name != chosen]:
            work.decide(f"left out: the sheet{'s' * bool(others[1:])} {listing(others)}")
        return [chosen]
    for sheet in sheets:
        if sheet.visible != calamine.SheetVisibleEnum.Visible:
            work.decide(f"left out: the hidden sheet {sheet.name!r} (--sheet reads it)")
    return [sheet.name for sheet in sheets if sheet.visible == calamine.SheetVisibleEnum.Visible]


def _grid(work: Workspace, book: calamine.CalamineWorkbook, name: str, details: Details) -> Grid:
    sheet = book.get_sheet_by_name(name)
    rows: list[list[Any]] = sheet.to_python(skip_empty_area=False)
    width = max(1, details.width, len(rows[0]) if rows else 0)
    rows.extend([] for _ in range(details.height - len(rows)))
    for y, row in enumerate(rows):
        row[:] = [_text(value, details.formats.get((y, x))) for x, value in enumerate(row)]
        row.extend([""] * (width - len(row)))
    for (y, x), error in details.errors.items():
        rows[y][x] = ERROR + error
    _spread(rows, sheet.merged_cell_ranges or details.merged, width)
    if hidden := [y + 1 for y in details.hidden if y < len(rows) and any(rows[y])]:
        work.decide(f"hidden rows: {len(hidden):,} in {name!r} are read like the others")

    def numbered() -> Iterator[Row]:
        for line, cells in enumerate(rows, start=1):
            if line % 20_000 == 0:
                work.progress("reading", 0.2 * line / len(rows))
            yield Row(line, cells)

    return make_grid(work, numbered(), width, sheet=name)


def _text(value: Any, number_format: str | None) -> str:
    if isinstance(value, str):
        return LITERAL + value if number_format == LITERAL_FORMAT and value else value
    if isinstance(value, bool):
        return "true" if value else "false"
    if isinstance(value, int | float):
        if value == 0 and shows_zero_as_dash(number_format):
            return "-"
        return NUMBER + formatted(value, number_format)
    if isinstance(value, datetime.datetime) and value.time() == datetime.time():
        value = value.date()
    return f"{DATE}{value}"


def _spread(rows: list[list[str]], merged: list[Range], width: int) -> None:
    """Give every cell of a merged range its value. A title across the table stays one cell."""
    alone = {y for (y, _), _ in merged if y < len(rows) and sum(map(bool, rows[y])) == 1}
    for (top, left), (bottom, right) in merged:
        if top < len(rows) and left < width:
            end = left + 1 if top in alone else min(right + 1, width)
            for row in rows[top : bottom + 1]:
                row[left:end] = [rows[top][left]] * (end - left)
