"""A table on a sheet, and how far a row resembles its data."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, field

from partlib.importing.cells.rule import undecorated
from partlib.importing.grid import Grid, Row, visible
from partlib.text import fold

_NOTE = re.compile(r"[※*#†(（]|//|注|備考|(notes?|remarks?|source)\b", re.IGNORECASE)
TOTAL = re.compile(
    r"((grand|sub-?)?totals?|sum|(zwischen|gesamt)?summe|gesamt|(sales)?tax|vat|mwst\.?|shipping"
    r"|[合小総]?計|総合計|合計金額|消費税等?|送料)(\(?(税[抜込]|[\d.,]+%)\)?)?:?"
)
_PAGE = re.compile(r"\W*(page|p\.|seite)?[\d/]*(of\d+|ページ|頁)?\W*|.*(continued|続き|つづき).*")


@dataclass
class Block:
    """One table: its data stand on the lines from ``first`` to ``last``, except ``skipped``.

    ``levels`` has each column's headers from the top down. ``rows`` is the data that was seen,
    and ``notes`` the text among and below it.
    """

    grid: Grid
    header: list[Row]
    levels: dict[int, tuple[str, ...]]
    titles: list[Row]
    first: int = 0
    last: int = -1
    skipped: set[int] = field(default_factory=set)
    rows: list[Row] = field(default_factory=list)
    notes: list[Row] = field(default_factory=list)
    shapes: set[tuple[int, str]] = field(default_factory=set)
    continues: Block | None = None
    """The table above, if nothing but a new header sets this one apart from it."""
    elsewhere: Sequence[str] = ()
    """The titles and notes of the whole file."""

    @property
    def words(self) -> list[str]:
        """The text of the titles and notes that hold for this table."""
        rows, block = self.titles + self.notes, self
        while block.continues:
            block = block.continues
            rows += block.titles
        return [*self.grid.titles, *map(text_of, rows)]

    @property
    def line(self) -> int:
        return self.header[0].line if self.header else 0

    def adds_title_to(self, earlier: Block) -> bool:
        """Say whether a title sets this table apart, as a page number or a footnote does not."""
        seen = {fold(text_of(row)) for row in earlier.titles + earlier.notes}
        titles = (fold(text_of(row)) for row in self.titles)
        return any(t not in seen and not _PAGE.fullmatch(t) and not _NOTE.match(t) for t in titles)


def is_plainly_note(row: Row, block: Block) -> bool:
    """Say whether a row that is not data could hardly be taken for any."""
    first, *others = (row.cells[column] for column in filled(row))
    if any(_codes_in(row.cells[column], column, block) for column in filled(row)):
        return False
    wordless = not (re.search(r"…|[a-z]{2}", shape(first)) or _PAGE.fullmatch(fold(first)))
    return is_marked(row) or bool(TOTAL.fullmatch(fold(first))) or not (others or wordless)


def likeness(row: Row, block: Block) -> int:
    """Count the cells that have the form of their column's numbers or codes."""
    forms = ((column, shape(row.cells[column])) for column in filled(row))
    return sum("9" in form and (column, form) in block.shapes for column, form in forms)


def _codes_in(cell: str, column: int, block: Block) -> int:
    """Count how often a cell with no long word holds the form of its column's codes."""
    form = re.sub("[()]", "", shape(cell))
    codes = (s for c, s in block.shapes if c == column and "9" in s and re.search("[a-z]", s))
    return 0 if "…" in form else max(map(form.count, codes), default=0)


def is_mistyped(row: Row, block: Block) -> bool:
    """Say whether a short row begins with a code, if a faulty one: ``M1O``, ``(M14)x60``."""
    column = filled(row)[0]
    cell = row.cells[column]
    return _codes_in(cell, column, block) == 1 and not re.search("[A-Za-z]{2}|^[※*#†]|:", cell)


def text_of(row: Row) -> str:
    return " ".join(dict.fromkeys(visible(cell) for cell in row.cells if cell))


def filled(row: Row) -> list[int]:
    return [index for index, cell in enumerate(row.cells) if cell]


def shape(cell: str) -> str:
    """Reduce M8 and (m2.5) to m9, and every long word to one sign."""
    text = re.sub(r"\d+([.,]\d+)*", "9", fold(undecorated(visible(cell)[:200])))
    return re.sub(r"[^\W\d]{4,}|[\u3040-\u9fff]+", "…", re.sub("[×*]", "x", text))


def is_marked(row: Row) -> bool:
    return bool(_NOTE.match(text_of(row)))
