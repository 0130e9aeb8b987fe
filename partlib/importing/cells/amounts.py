"""Take a written number apart: its digits under either decimal mark, its unit and its currency."""

from __future__ import annotations

import re
from functools import lru_cache
from typing import NamedTuple

from partlib.errors import PartlibError
from partlib.importing.cells.currency import is_currency
from partlib.importing.cells.rule import narrow, trimmed, undecorated
from partlib.importing.grid import NUMBER
from partlib.schema.units import is_unit, split_quantity

PIECE = r"(?:pcs?\.?|pieces?|each|ea\.?|units?|stück|stk?\.?|個|本|枚|ヶ|ケ)"

_FRACTION = r"(?:\d+[ -])?\d+/\d+"
_DIGITS = r"[.,]?\d(?:[\d.,'’]|\ (?=\d{3}(?!\d)))*(?:[eE][+-]?\d{1,3})?"
_AMOUNT = re.compile(
    rf"([+-]?)\s*([^\d+-]*?)\s*([+-]?)(?:({_FRACTION})|({_DIGITS}))(-+(?=\s|$))?\s*(.*)", re.ASCII
)
_FORMS = {
    mark: re.compile(
        rf"(\d*|[1-9]\d{{0,2}}(?:(?:\{group}\d{{3}})+|(?:[ '’]\d{{3}})+))"
        rf"(?:\{mark}(\d*))?([eE][+-]?\d+)?"
    )
    for mark, group in (".,", ",.")
}
_PER_PIECE = re.compile(rf"\s*(?:/|per\s)?\s*{PIECE}$", re.IGNORECASE)
_DIAMETER = ("φ", "Φ", "ø", "Ø", "⌀", "∅")


class Amount(NamedTuple):
    """``readings`` has the number under each decimal mark that its digits allow.

    ``stored`` is true of a number that its file holds as one, whose marks prove nothing.
    """

    readings: dict[str, str]
    unit: str
    currency: str
    fraction: bool
    stored: bool

    @property
    def mark(self) -> str | None:
        """The decimal mark, if the digits leave no doubt of it."""
        return next(iter(self.readings)) if len(self.readings) == 1 else None

    @property
    def ambiguous(self) -> bool:
        return len(set(self.readings.values())) > 1


@lru_cache(maxsize=4096)
def amount(cell: str) -> Amount | None:
    """Return None if the cell is not a number. What follows the digits is taken for a unit."""
    stored = cell.startswith(NUMBER)
    text = undecorated(trimmed(cell).removeprefix(NUMBER)) if len(cell) < 200 else ""
    match = _AMOUNT.fullmatch(text.replace("–", "-"))
    if not match:
        return None
    sign, before, inner_sign, fraction, digits, dash, after = match.groups()
    after = _PER_PIECE.sub("", after)
    before = "" if before in _DIAMETER else before.removeprefix("@").strip()
    if (sign and inner_sign) or (before and (after or not is_currency(before))):
        return None
    currency, unit = (before or after, "") if is_currency(before or after) else ("", after)
    # A dash closes a price, as in ¥1,250- and 12,-. Elsewhere it may be a minus sign.
    if dash and not (currency or (digits or "").endswith((".", ","))):
        return None
    minus = "-" if "-" in (sign, inner_sign) else ""
    if fraction:
        try:
            readings = dict.fromkeys(".,", f"{minus}{split_quantity(fraction)[0]!r}")
        except PartlibError:
            return None
    else:
        readings = {}
        for mark, form in _FORMS.items():
            if parts := form.fullmatch(digits):
                whole = re.sub(r"\D", "", parts[1]) or "0"
                decimals = f".{parts[2]}" if parts[2] else ""
                readings[mark] = f"{minus}{whole}{decimals}{parts[3] or ''}"
        if stored and "." in readings:
            readings = dict.fromkeys(".,", readings["."])
    return Amount(readings, unit, currency, bool(fraction), stored) if readings else None


def is_number(cell: str) -> bool:
    """Say whether a cell is a number, with at most a currency or a known unit."""
    if cell.startswith(NUMBER) and narrow(cell[1:2]).isdigit():
        return True
    found = amount(cell)
    return found is not None and (not found.unit or is_unit(found.unit))
