"""Write the rows that ``--skip-invalid`` left out to a file, each with its reasons."""

from __future__ import annotations

import csv
from collections.abc import Iterator, Mapping
from itertools import count
from pathlib import Path

from partlib.errors import PartlibError, Place
from partlib.importing.cells.rule import is_dash, unquoted
from partlib.importing.columns import Column, Piece, with_trailer
from partlib.importing.grid import NUMBER, visible
from partlib.importing.headings import YEN, measure, parse_heading
from partlib.importing.products import Products
from partlib.importing.workspace import Workspace
from partlib.text import inert

Reasons = Mapping[tuple[int, int], list[str]]
"""Why each product is left out, by its line and the number of its piece."""


def rejected_rows(work: Workspace, products: Products, reasons: Reasons) -> list[list[str]]:
    """Return a header and the rows as the user wrote them, to be corrected and imported again.

    What a row had from its surroundings goes with it: the value of a ditto mark, a note's unit.
    """
    found = []
    for number, (piece, source) in enumerate(zip(products.pieces, products.sources, strict=True)):
        grid, wanted = piece.block.grid, [line for line, n in reasons if n == number]
        cells = ", ".join(f"c{index}" for index in range(grid.width))
        query = f"SELECT line, {cells} FROM {source} WHERE {work.among('line', wanted)}"
        for line, *row in work.rows(query):
            found.append((line, number, dict(_cells(piece, [cell or "" for cell in row]))))
    found.sort(key=lambda item: item[:2])
    keys = list(dict.fromkeys(key for _, _, cells in found for key in cells))
    rows = [
        [
            *(_inert(cells.get(key, "")) for key in keys),
            str(line),
            inert(" ".join(reasons[line, n])),
        ]
        for line, n, cells in found
    ]
    return [[*(inert(text) for text, _ in keys), "line", "reason"], *rows]


def write_rejects(
    source: Path, wanted: Path | None, rows: list[list[str]], separator: str | None
) -> Path:
    """Write to ``wanted``, else beside the source under a free name. Nothing is replaced."""
    numbered = (f"{source.stem}.rejects{f'-{n}' * (n > 1)}.csv" for n in count(1))
    for path in [wanted] if wanted else map(source.with_name, numbered):
        try:
            # The byte-order mark is what makes a spreadsheet open the file as UTF-8.
            with path.open("x", encoding="utf-8-sig", errors="replace", newline="") as out:
                # The table's own separator, as it tells what 1.250 means.
                csv.writer(out, delimiter=separator or ",").writerows(rows)
        except OSError as error:
            if wanted or not isinstance(error, FileExistsError):
                cause = f"cannot write the rejected rows: {error.strerror}. Nothing was stored"
                hint = "Name a new file with --rejects FILE."
                raise PartlibError(cause, place=Place(str(path)), hint=hint) from None
        else:
            break
    return path


def _cells(piece: Piece, row: list[str]) -> Iterator[tuple[tuple[str, int], str]]:
    """Yield each cell under its header, and which of the columns with that header it is."""
    if piece.needed is not None:
        for column in piece.columns:
            name = column.attribute.name if column.attribute else column.heading
            yield (name + _terms(column), 0), column.constant or row[column.index]
        return
    texts = {index: " ".join(levels) for index, levels in piece.block.levels.items()}
    own = {column.index for column in piece.columns} | {*piece.unused, *piece.aids}
    twins = {texts[index] for index in own if index is not None}
    for column in piece.columns:
        if column.attribute and (terms := _terms(column)):
            said = measure(with_trailer(parse_heading([column.heading])).remarks)
            if (said.units[-1:], said.sign, said.per) != (
                (column.unit,) * bool(column.unit),
                column.sign,
                column.per,
            ):
                texts[column.index] = column.attribute.name + terms
    seen: list[str] = []
    for index, text in texts.items():
        if (text or row[index]) and (index in own or text not in twins):
            yield (text, seen.count(text)), row[index]
            seen.append(text)


def _terms(column: Column) -> str:
    """Write a column's unit, currency and basis as a header would."""
    count, sign = column.per, column.sign
    if count < 1:
        word = next(word for word, scale in YEN.items() if count * scale >= 1)
        count, sign = count * YEN[word], word
    parts = [column.unit, sign, f"per {count.normalize():f}" * (count != 1)]
    return f" [{' '.join(filter(None, parts))}]" if any(parts) else ""


def _inert(cell: str) -> str:
    text = visible(cell)
    is_number = cell.startswith(NUMBER) and text.lstrip("-").replace(".", "", 1).isdigit()
    if is_number or is_dash(text):
        return text
    # A cell that is guarded already must not gain a second guard, which would become its text.
    inner = unquoted(text)
    return inert(text) if inner is None else f"'{inner}" if inner[:1].isdigit() else inert(inner)
