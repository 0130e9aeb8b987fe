"""Decide what a column's numbers are measured in: by an option, its header, or the notes."""

from __future__ import annotations

import re
from collections.abc import Sequence
from decimal import Decimal
from typing import NamedTuple

from partlib.errors import PartlibError
from partlib.importing.blocks import Block
from partlib.importing.cells.basis import PACK, PACK_JA, PER, hints_at_basis, is_each, pieces
from partlib.importing.cells.currency import same_sign
from partlib.importing.cells.rule import narrow
from partlib.importing.headings import Measure, measure
from partlib.importing.notes import Notes, read_notes
from partlib.importing.workspace import Workspace
from partlib.schema.attributes import PRICE
from partlib.schema.units import conversion
from partlib.text import listing

BASIS_HINT = (
    f"Say what a price is for: --unit '{PRICE}=per 100', or --unit {PRICE}=each "
    "to take the numbers as they stand. If a column has the number of pieces, --map 'HEADER=per'."
)
_ONE_BASIS_HINT = (
    f"Correct the one that is wrong, or leave the column aside: --unit '{PRICE}=per 100'."
)


class Surroundings(NamedTuple):
    """What a table's own titles and notes say, and what the rest of its file does."""

    own: Notes
    elsewhere: Notes


def surroundings(block: Block) -> Surroundings:
    return Surroundings(read_notes(block.words), read_notes(block.elsewhere))


def noted_unit(work: Workspace, block: Block, name: str, declared: str | None) -> str | None:
    """Return the unit that the notes give for a column that has none in its header."""
    own, elsewhere = (
        [unit for unit in notes.units if convertible(unit, declared)]
        for notes in surroundings(block)
    )
    foreign = [unit for unit in elsewhere if conversion(unit, declared or unit) != (1.0, 0.0)]
    if own[1:]:
        cause = f"the notes give both {listing(own)}, and {name} has no unit"
    elif foreign and not own:
        cause = f"{name} has no unit, and a note elsewhere in the file gives {foreign[0]}"
    else:
        return own[0] if own else None
    raise work.error(cause, f"Say which: --unit {name}={own[0] if own else declared}.", block.line)


def price_terms(
    work: Workspace,
    block: Block,
    heading: str,
    remarks: Sequence[str],
    option: str | None,
    by_row: bool = False,
) -> tuple[str, Decimal]:
    """Return the sign of a column's currency, and the number by which its prices are divided."""
    said, (own, elsewhere) = measure(remarks), surroundings(block)
    signs = own.signs or elsewhere.signs
    sign = signs[0] if len(signs) == 1 else ""
    # "Prices in CAD" says whose dollar the header means.
    sign = said.sign if said.sign and not (sign and same_sign(said.sign, sign)) else sign
    if option is not None:
        given = given_terms(option)
        return given.sign or sign, given.per
    if by_row:
        scales = {per for per in (*own.counts, said.per) if per != 1}
        if scales and (max(scales) > 1 or len(scales) > 1):
            cause = "the header or a note says what a price is for, and so does a column"
            raise work.error(cause, _ONE_BASIS_HINT, block.line)
        notes = [*own.unclear, *elsewhere.unclear]
        # A scale in a note that is unclear for other reasons may not have been counted.
        unread = any(_unscaled(note) != narrow(note) for note in notes)
        if not (unread or any(map(_in_other_coin, [*notes, heading]))):
            return sign, scales.pop() if scales else Decimal(1)
    counts = {*own.counts, *[said.per] * (said.per != 1 or any(map(is_each, remarks)))}
    rest = _unscaled(heading) if said.per < 1 else narrow(heading)
    if said.per < 1 and any(map(PER.search, remarks)):
        # Thousands of yen for a hundred pieces: both have been counted.
        rest = PER.sub("", rest, count=1)
    if said.per <= 1 and hints_at_basis(rest):
        cause = f"the column {heading!r} may not give the price of one piece"
    elif unclear := own.unclear or (() if counts else elsewhere.unclear):
        cause = f"the note {unclear[0][:80]!r} may change what the prices mean"
    elif len(counts) > 1:
        cause = "the header and the notes do not agree on what a price is for"
    elif elsewhere.counts and not counts:
        cause = "a note elsewhere in the file says what a price is for, and may mean this table too"
    else:
        return sign, counts.pop() if counts else Decimal(1)
    raise work.error(cause, BASIS_HINT, block.line)


def _in_other_coin(text: str) -> bool:
    """Say whether text leaves a price in doubt even when the size of a pack is known."""
    return hints_at_basis(re.sub(rf"(?i){PACK}|1?{PACK_JA}", "piece", _unscaled(text)))


def _unscaled(text: str) -> str:
    return re.sub("[百千万]+円", "円", narrow(text))


def given_terms(option: str) -> Measure:
    text = narrow(option).strip()
    found = measure([text])
    if (count := pieces(text)) and text:
        return Measure(per=count)
    if found.units or found.unknown or not text:
        raise PartlibError(f"--unit: a price cannot be in {option!r}", hint=BASIS_HINT)
    return found


def convertible(unit: str, target: str | None) -> bool:
    try:
        return bool(target and conversion(unit, target))
    except PartlibError:
        return False
