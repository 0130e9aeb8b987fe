"""Find the columns that say how many pieces each row's price is for."""

from __future__ import annotations

import re
from collections.abc import Mapping
from decimal import Decimal
from typing import NamedTuple

from partlib.expr.sql import literal
from partlib.importing.blocks import Block
from partlib.importing.cells.amounts import PIECE
from partlib.importing.cells.basis import PACK, hints_at_basis, pieces
from partlib.importing.cells.rule import is_ditto, narrow
from partlib.importing.grid import letters, visible
from partlib.importing.headings import YEN, Heading
from partlib.importing.measures import BASIS_HINT
from partlib.importing.workspace import Workspace
from partlib.text import fold

PER_COLUMN = "per"
"""The target of ``--map`` for such a column."""
UNIT_HEADERS = ("unit", "units", "単位", "uom", "u/m", "einheit", "me", "mengeneinheit")

_BASIS_HEADERS = (
    "per",
    "priceper",
    "priceunit",
    "pe",
    "preiseinheit",
    "preispro",
    "preisje",
    "価格単位",
    "単価単位",
)
_NUMBER_OF = r"(?:qty|quantity|pcs|pieces|count)"
_PACK_HEADER = re.compile(
    rf"(?:std)?{PACK}(?:{_NUMBER_OF}|size)|{_NUMBER_OF}(?:/|per){PACK}"
    r"|vp?e|verpackungseinheit|(?:小?箱|袋)?入り?数|梱包数"
)
_PER_PACK = re.compile(
    rf"(?:/|per|pro|je)(?:{PACK}|vp?e|[箱袋])$|^(?:{PACK}|[箱袋])(?:price|単価|価格)$"
)
_PER_PIECE = re.compile(r"unitprice|each|/ea|piece|pc|stück|stk|einzel|単価|[個本枚]")
_SAYS_EACH = re.compile(rf"(?i)(?:price|preis|価格).*(?:\b(?:per|pro|je) |/|1){PIECE}")
_PACK_CELL = rf"(?i)\s*({PACK}|pk|bx|[箱袋]|パック)\.?\s*"
_TRADE_LETTERS = {"E": "1", "C": "100", "M": "1000"}


class Basis(NamedTuple):
    """``column`` says what each price is for, and ``pack`` how many pieces a box of it holds.

    If it ``varies``, it has more than "each", so that an empty cell settles nothing.
    """

    column: int
    varies: bool = True
    pack: int | None = None
    letters: bool = False
    """Whether it has the trade's E, C and M, for one, a hundred and a thousand."""

    @property
    def sql(self) -> str:
        x = f"c{self.column}"
        words = _TRADE_LETTERS if self.letters else {}
        cases = [f"WHEN trim({x}) = '{word}' THEN '{count}'" for word, count in words.items()]
        if self.pack is not None:
            is_pack = f"regexp_full_match({x}, {literal(_PACK_CELL)})"
            cases.append(f"WHEN {is_pack} THEN coalesce(c{self.pack}, {x})")
        read = f"CASE {' '.join(cases)} ELSE {x} END" if cases else x
        return f"coalesce({read}, '{'(empty)' * self.varies}')"

    @property
    def columns(self) -> list[int]:
        return [index for index in (self.column, self.pack) if index is not None]

    def __str__(self) -> str:
        boxes = "" if self.pack is None else f", or a pack's in column {letters(self.pack)}"
        return f"for the pieces in column {letters(self.column)}{boxes}"


def pack_column(headings: Mapping[int, Heading]) -> int | None:
    """Return the column with the number of pieces in a box."""
    names = {index: fold(" ".join(h.names)).replace(".", "") for index, h in headings.items()}
    return next((index for index, name in names.items() if _PACK_HEADER.fullmatch(name)), None)


def without_pack(remark: str) -> str:
    """Take "per box" out of a remark such as ``円/箱``."""
    return re.sub(rf"(?i)(?:/|\bper )\s*(?:{PACK}|[箱袋])$", "", remark).strip()


def is_per_pack(heading: Heading) -> bool:
    """Say whether a price's header says that it is for a box, and nothing but its currency else."""
    said = _PER_PACK.search(fold(" ".join(heading.names)).rstrip("."))
    return bool(said) and not any(hints_at_basis(r) for r in heading.remarks if r not in YEN)


def find_basis(
    work: Workspace, block: Block, unused: dict[int, Heading], heading: str, per: Decimal
) -> Basis | None:
    """Take the columns of the basis out of ``unused``. A header or a note gave ``per``."""
    pack = pack_column(unused)
    for index, other in unused.items():
        name = fold(other.text)
        if name not in _BASIS_HEADERS + UNIT_HEADERS:
            continue
        cells = _cells(block, index)
        trade = "C" in cells
        counts = {pieces(_TRADE_LETTERS.get(cell, cell) if trade else cell) for cell in cells}
        boxed = any(re.fullmatch(_PACK_CELL, cell) for cell in cells)
        telling = any(counts) or boxed or any(hints_at_basis(f"per {cell}") for cell in cells)
        if name in UNIT_HEADERS and not telling:
            continue
        if per > 1 and counts - {per} and (counts != {1} or name not in UNIT_HEADERS):
            cause = f"prices are per {per:f}, but the column {other.text!r} disagrees"
            raise work.error(cause, BASIS_HINT, block.line)
        # A unit of sale need not be the price's: a box may be listed with the price of a piece.
        basis = Basis(index, bool(counts - {1}), letters=trade)
        if boxed and pack is not None and name in _BASIS_HEADERS:
            basis = basis._replace(pack=pack)
        elif boxed and pack is not None:
            raise work.error(*_doubt(heading, unused[pack]), block.line)
        for taken in basis.columns:
            del unused[taken]
        return basis if per <= 1 else None
    if pack is None or per > 1 or _is_per_piece(block, heading):
        return None
    if {pieces(cell) for cell in _cells(block, pack)} - {1}:
        raise work.error(*_doubt(heading, unused[pack]), block.line)
    return None


def mapped_basis(block: Block, unused: dict[int, Heading], index: int) -> Basis:
    """Take ``index`` for the pieces, but only in the rows of boxes if a column tells them apart."""
    for other, heading in unused.items():
        cells = _cells(block, other)
        if fold(heading.text) in _BASIS_HEADERS + UNIT_HEADERS and any(
            re.fullmatch(_PACK_CELL, cell) for cell in cells
        ):
            del unused[other]
            return Basis(other, pack=index)
    return Basis(index, letters="C" in _cells(block, index))


def _cells(block: Block, index: int) -> set[str]:
    cells = {narrow(visible(row.cells[index])) for row in block.rows}
    return {cell for cell in cells if cell and not is_ditto(cell)}


def _is_per_piece(block: Block, heading: str) -> bool:
    notes = (text for text in block.words if _SAYS_EACH.search(narrow(text)))
    return bool(_PER_PIECE.search(fold(heading)) or any(notes))


def _doubt(heading: str, pack: Heading) -> tuple[str, str]:
    return (
        f"the column {heading!r} may give the price of one piece, or of the {pack.text!r} of a row",
        f"Give --unit price=each for a piece, or --map '{pack.text}={PER_COLUMN}' for a pack.",
    )
