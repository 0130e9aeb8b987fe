"""Find the columns that say how many pieces each row's price is for."""

from __future__ import annotations

import re
from collections.abc import Mapping
from decimal import Decimal
from typing import NamedTuple

from partlib.expr.sql import literal
from partlib.importing.blocks import Block
from partlib.importing.cells.amounts import PIECE
from partlib.importing.cells.basis import PACK, PACK_JA, hints_at_basis, pieces
from partlib.importing.cells.rule import is_ditto, narrow
from partlib.importing.grid import letters, visible
from partlib.importing.headings import YEN, Heading, parse_heading
from partlib.importing.measures import BASIS_HINT
from partlib.importing.workspace import Workspace
from partlib.text import fold

PER_COLUMN = "per"
"""The target of ``--map`` for such a column."""
UNIT_HEADERS = ("unit", "units", "単位", "uom", "u/m", "einheit", "me", "mengeneinheit")

_SALE_HEADERS = (
    *UNIT_HEADERS,
    "販売単位",
    "発注単位",
    "salesunit",
    "sellunit",
    "soldby",
    "unitofmeasure",
)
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
    rf"|pack|pkg|vp?e|verpackungseinheit|(?:packungs)?inhalt|小?{PACK_JA}?入り?数|梱包数"
)
_PER_PACK = re.compile(
    rf"(?:/|per|pro|je)({PACK}|ve|{PACK_JA})$|^({PACK}|{PACK_JA})(?:price|単価|価格)$"
)
_PACK_REMARK = re.compile(rf"(?i)(?:^|/|\bper )\s*1?({PACK}|{PACK_JA})$")
_PER_PIECE = re.compile(r"unitprice|each|/ea|piece|pc|stück|stk|einzel|[個本枚]")
_SAYS_EACH = re.compile(rf"(?i)(?:price|preis|価格).*(?:\b(?:per|pro|je) |/|1){PIECE}")
_PACK_CELL = rf"(?i)\s*1?\s*({PACK}|pa?k|bx|cs|ctn|{PACK_JA})\.?\s*"
# A case holds boxes, and a box bags. "Pack" and "入数" may mean any of them.
_KINDS = ("box|bx|箱", "bag|beutel|袋", "case|cs|[ck]arton|ctn|ケース|カートン")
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
    kind: str = ""
    """The kind of pack that ``pack`` counts the pieces of, if its header names one."""

    @property
    def sql(self) -> str:
        x = f"c{self.column}"
        words = _TRADE_LETTERS if self.letters else {}
        cases = [f"WHEN trim({x}) = '{word}' THEN '{count}'" for word, count in words.items()]
        if self.pack is not None:
            is_pack = f"regexp_full_match({x}, {literal(_PACK_CELL)})"
            if self.kind:
                others = "|".join(kind for kind in _KINDS if kind != self.kind)
                is_pack += f" AND NOT regexp_matches({x}, {literal(f'(?i){others}')})"
            cases.append(f"WHEN {is_pack} THEN coalesce(c{self.pack}, {x})")
        read = f"CASE {' '.join(cases)} ELSE {x} END" if cases else x
        return f"coalesce({read}, '{'(empty)' * self.varies}')"

    @property
    def columns(self) -> list[int]:
        return [index for index in (self.column, self.pack) if index is not None]

    def __str__(self) -> str:
        boxes = "" if self.pack is None else f", or a pack's in column {letters(self.pack)}"
        return f"for the pieces in column {letters(self.column)}{boxes}"


def pack_column(headings: Mapping[int, Heading], pack: str) -> int | None:
    """Return the column with the number of pieces in a ``pack``, if just one can be meant."""
    kinds = {index: _kind(headings[index].text) for index in _pack_columns(headings)}
    fitting = [index for index, kind in kinds.items() if kind == _kind(pack)]
    if not fitting and len(kinds) == 1:
        fitting = [index for index, kind in kinds.items() if not (kind and _kind(pack))]
    return fitting[0] if len(fitting) == 1 else None


def without_pack(remark: str) -> str:
    """Take "per box" out of a remark such as ``円/箱``."""
    return _PACK_REMARK.sub("", remark).strip()


def priced_pack(heading: Heading) -> str:
    """Return the pack that a price's header says it is for, unless it leaves other doubts."""
    said = [_PER_PACK.search(fold(" ".join(heading.names)).rstrip("."))]
    said += map(_PACK_REMARK.search, heading.remarks)
    if any(hints_at_basis(r) for r in map(without_pack, heading.remarks) if r not in YEN):
        return ""
    return " ".join(match[0] for match in said if match)


def find_basis(
    work: Workspace, block: Block, unused: dict[int, Heading], heading: str, per: Decimal
) -> Basis | None:
    """Take the columns of the basis out of ``unused``. A header or a note gave ``per``."""
    packs = _pack_columns(unused)
    for index, other in unused.items():
        name = fold(other.text)
        if name not in _BASIS_HEADERS + _SALE_HEADERS:
            continue
        cells = _cells(block, index)
        trade = "C" in cells
        counts = {pieces(_TRADE_LETTERS.get(cell, cell) if trade else cell) for cell in cells}
        boxed = " ".join(cell for cell in cells if re.fullmatch(_PACK_CELL, cell))
        telling = any(counts) or boxed or any(hints_at_basis(f"per {cell}") for cell in cells)
        if name in _SALE_HEADERS and not telling:
            continue
        if name in _SALE_HEADERS and name not in UNIT_HEADERS:
            # How parts are sold proves nothing of their price, but it may leave it in doubt.
            if per <= 1 and (boxed or counts - {1}) and not _says_each(block, heading):
                raise work.error(
                    *_doubt(heading, unused[packs[0] if boxed and packs else index]), block.line
                )
            continue
        if per > 1 and counts - {per} and (counts != {1} or name not in UNIT_HEADERS):
            cause = f"prices are per {per:f}, but the column {other.text!r} disagrees"
            raise work.error(cause, BASIS_HINT, block.line)
        # A unit of sale need not be the price's: a box may be listed with the price of a piece.
        basis = Basis(index, bool(counts - {1}), letters=trade)
        pack = pack_column(unused, boxed)
        if boxed and pack is not None and name in _BASIS_HEADERS:
            basis = basis._replace(pack=pack, kind=_kind(unused[pack].text))
        elif boxed and packs:
            raise work.error(
                *_doubt(heading, unused[packs[0] if pack is None else pack]), block.line
            )
        for taken in basis.columns:
            del unused[taken]
        return basis if per <= 1 else None
    if per > 1 or "単価" in heading or _says_each(block, heading):
        return None
    for pack in packs:
        if {pieces(cell) for cell in _cells(block, pack)} - {1}:
            raise work.error(*_doubt(heading, unused[pack]), block.line)
    return None


def mapped_basis(block: Block, unused: dict[int, Heading], index: int, price: str) -> Basis:
    """Take ``index`` for the pieces, but only in the rows of boxes if a column tells them apart.

    Under a ``price`` header that names a box, every row is one.
    """
    if priced_pack(parse_heading([price])):
        return Basis(index)
    for other, heading in unused.items():
        cells = _cells(block, other)
        if fold(heading.text) in _BASIS_HEADERS + _SALE_HEADERS and any(
            re.fullmatch(_PACK_CELL, cell) for cell in cells
        ):
            del unused[other]
            return Basis(other, pack=index)
    return Basis(index, letters="C" in _cells(block, index))


def _pack_columns(headings: Mapping[int, Heading]) -> list[int]:
    names = {index: fold(" ".join(h.names)).replace(".", "") for index, h in headings.items()}
    return [index for index, name in names.items() if _PACK_HEADER.fullmatch(name)]


def _kind(text: str) -> str:
    return next((kind for kind in _KINDS if re.search(kind, fold(text))), "")


def _cells(block: Block, index: int) -> set[str]:
    cells = {narrow(visible(row.cells[index])) for row in block.rows}
    return {cell for cell in cells if cell and not is_ditto(cell)}


def _says_each(block: Block, heading: str) -> bool:
    notes = (text for text in block.words if _SAYS_EACH.search(narrow(text)))
    return bool(_PER_PIECE.search(fold(heading)) or any(notes))


def _doubt(heading: str, pack: Heading) -> tuple[str, str]:
    return (
        f"the column {heading!r} may give the price of one piece, or of the {pack.text!r} of a row",
        f"Give --unit price=each for a piece, or --map '{pack.text}={PER_COLUMN}' for a pack.",
    )
