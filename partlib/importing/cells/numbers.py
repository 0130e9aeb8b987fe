"""Read the cells of a numeric column, never guessing at a decimal mark or a unit."""

from __future__ import annotations

import math
import re
from collections import Counter
from collections.abc import Collection
from decimal import Context, Decimal

from partlib.errors import PartlibError
from partlib.expr.tree import Kind
from partlib.importing.cells.amounts import Amount, amount
from partlib.importing.cells.basis import PER, ends_in_each, pieces
from partlib.importing.cells.currency import currency_of, has_decimal_point
from partlib.importing.cells.rule import CellError, CellRule, Values, is_dash, narrow
from partlib.importing.cells.text import looks_like_date
from partlib.importing.grid import DATE, NUMBER, visible
from partlib.schema.attributes import CURRENCY, PRICE, Attribute
from partlib.schema.units import conversion, is_unit, same_unit
from partlib.text import fold, show

ROW_UNIT = "\ue003"
"""Joins a cell to the one that gives its row's unit, or for a price, its number of pieces."""

PLAIN = rf"-?[0-9]{{1,18}}(\.[0-9]+)?|{NUMBER}-?[0-9]+(\.[0-9]+)?"
WHOLE = r"-?[0-9]+"
DOUBTFUL = r"-?[1-9][0-9]{0,2}\.[0-9]{3}"
MARK_NAMES = {".": "point", ",": "comma"}

_NO_NUMBER = re.compile(
    r"n/?a|n\.a\.|null|none|nan|なし|無し|×|/|\.\.\.|p\.?o\.?a\.?|(price)?on(request|application)"
    r"|call(forprice)?|(preis)?aufanfrage|a\.a\.?"
    r"|要?お?(見積も?り?|問い?合わ?せ)|別途(見積も?り?)?|都度見積も?り?|時価|オープン(価格)?"
)


def is_placeholder(text: str) -> bool:
    """Say whether a cell of a numeric column stands for no number at all."""
    return is_dash(text) or bool(_NO_NUMBER.fullmatch(fold(text)))


class NumberRule(CellRule):
    """``unit`` is what the table or the user says of the column; values come out in ``target``.

    Prices are divided by ``per``. ``sign`` is the currency that the header shows.
    """

    def __init__(
        self,
        attribute: Attribute,
        unit: str | None = None,
        target: str | None = None,
        per: Decimal = Decimal(1),
        sign: str = "",
        currencies: Collection[str] = (),
    ) -> None:
        self.priced = attribute.name == PRICE
        super().__init__(attribute.name, [attribute.name, *[CURRENCY] * self.priced])
        self.attribute, self.unit, self.target = attribute, unit, target or attribute.unit
        self.per, self.sign, self.currencies = per, sign, currencies
        self.mark: str | None = None
        """The decimal mark. None while nothing shows which it is."""
        self.settled = False
        """Whether it was given or shown by this column, so that a cell with the other is wrong."""
        self.cell_units: Counter[str] = Counter()
        self._row_unit = ""

    def plain(self, x: str) -> str:
        if self.per != 1 or not same_unit(self.unit or self.attribute.unit, self.target):
            return "FALSE"
        return f"regexp_full_match({x}, '{PLAIN}')"

    def read(self, cell: str) -> Values:
        text, _, row_unit = cell.partition(ROW_UNIT)
        self._row_unit = narrow(visible(row_unit)).strip()
        return super().read(text)

    def convert(self, text: str, literal: bool) -> Values:
        if is_placeholder(text):
            return self.not_given(text)
        basis = PER.search(narrow(text)) if self.priced and self.per == 1 else None
        if basis and basis.end() == len(basis.string) and not self._row_unit:
            text, self._row_unit = basis.string[: basis.start()].strip(), basis[0]
        found = amount(text)
        if text.startswith(DATE) or (looks_like_date(text) and not (found and is_unit(found.unit))):
            hint = "A spreadsheet makes one of 1/2 or 1.5. Format the column as text and retype it."
            raise CellError("which is a date, not a number", hint=hint)
        if found is None or (found.unit and not self._knows(found.unit)):
            unit = f" in {self.unit or self.target}" if self.target else ""
            hint = f"Write one number{unit}, or leave the cell empty."
            raise CellError("which is not a number", hint=hint)
        if narrow(text).startswith(("(", "[")):
            if self.priced:
                hint = "Take the brackets away, or leave the cell empty."
                raise CellError("but brackets may mean a negative amount", hint=hint)
            self.notes.setdefault("brackets", f"{text!r} is read without its brackets")
        if found.fraction and self.priced:
            hint = "Write one price. Say how many pieces it is for in the header: Price per 100."
            raise CellError("which may be two prices, or one for several pieces", hint=hint)
        if self.priced and ends_in_each(narrow(text)) and max(self.per, self._row_pieces()) > 1:
            hint = "Write the price on the same terms as the others, or correct the other cell."
            raise CellError("but the table says that it is for several pieces", hint=hint)
        values = {self.label: self._scaled(self._digits(found), found, text)}
        if found.currency and not self.priced:
            raise CellError(f"but {self.label} is not a price", hint="Check the column's header.")
        if found.currency:
            values[CURRENCY] = currency_of(found.currency, self.currencies)
            self.notes.setdefault(found.currency, f"{found.currency} is {values[CURRENCY]}")
        return values

    def _knows(self, unit: str) -> bool:
        return is_unit(unit) or unit == self.attribute.unit

    def _digits(self, found: Amount) -> str:
        readings, mark = found.readings, self.mark
        if found.mark and self.settled and found.mark != mark:
            assert mark
            raise CellError(
                f"which does not fit the decimal {MARK_NAMES[mark]} of this column",
                hint=f"Correct the cell. If it is right, give --decimal {MARK_NAMES[found.mark]}.",
            )
        if not found.ambiguous:
            return next(iter(readings.values()))
        if not self.settled and (has_decimal_point(found.currency) or has_decimal_point(self.sign)):
            mark = "."
        elif not self.settled and found.currency and "." in readings["."]:
            mark = None
        if mark is None:
            point, comma = (show(float(readings[m])) for m in ".,")
            raise CellError(
                f"which may be {point} or {comma}",
                hint=f"Give --decimal point for {point}, or --decimal comma for {comma}.",
            )
        if "." not in readings[mark]:
            group = "," if mark == "." else "."
            self.notes.setdefault("thousands", f"{group!r} marks thousands")
        return readings[mark]

    def _row_pieces(self) -> Decimal:
        if not (self.priced and self._row_unit):
            return Decimal(1)
        count = pieces(self._row_unit)
        if count is None:
            hint = "Write the number of pieces, or give --unit price=each to take it as it stands."
            raise CellError(f"but how many pieces {self._row_unit!r} means is unclear", hint=hint)
        if count != 1:
            self.notes.setdefault("per", f"one for {self._row_unit!r} is divided by {count}")
        return count

    def _scaled(self, digits: str, found: Amount, text: str) -> str:
        declared = self.attribute.unit
        unit = found.unit or ("" if self.priced else self._row_unit) or self.unit
        if not math.isfinite(float(digits)):
            raise CellError("which is too large", hint="Correct the cell.")
        if found.fraction and declared and not unit and not same_unit(declared, "inch"):
            hint = f"Give --unit {self.label}=inch, or write the unit in the cell."
            raise CellError("a fraction with no unit", hint=hint)
        if (per := self.per * self._row_pieces()) != 1:
            digits = f"{Context(prec=17).divide(Decimal(digits), per):f}"
        unit = unit or declared
        if not unit:
            return digits
        if not self.target:
            raise CellError(f"but {self.label} has no unit", hint="Write the number alone.")
        try:
            change = conversion(unit, self.target)
        except PartlibError:
            hint = f"Write it in {self.target}, or in a unit of the same kind."
            raise CellError(f"but {unit} cannot be converted to {self.target}", hint=hint) from None
        if found.unit:
            self.cell_units[found.unit] += 1
        if change == (1.0, 0.0):
            return digits
        # A value that is converted once more must not be rounded twice.
        final = self.target == declared
        value = change(float(digits)) if final else float(digits) * change.factor + change.offset
        if found.unit or self._row_unit:
            self.notes.setdefault(unit, f"{unit} is converted to {declared}")
        return show(value) if final else repr(value)


def settle_marks(
    columns: list[tuple[NumberRule, Counter[str]]], given: str | None, separator: str | None
) -> None:
    """Give each column its decimal mark, from how many of its cells show each, or are whole.

    1,250 is read by its own column if possible, else by the others. 1.250 is a decimal unless its
    column has decimal commas, or its file looks like one from a country that writes them.
    """
    anywhere = {mark for _, seen in columns for mark in ".," if seen[mark]}
    for rule, seen in columns:
        rule.settled = bool(given or seen["."] or seen[","])
        if rule.settled:
            rule.mark = given or max(".,", key=seen.__getitem__)
        elif anywhere == {"."}:
            rule.mark = "."
        elif seen["doubtful ,"]:
            whole = rule.attribute.kind is Kind.INTEGER and separator != ";" and not anywhere
            rule.mark = "." if whole else "," if anywhere == {","} and separator == ";" else None
        elif not anywhere and separator != ";":
            # Beside whole numbers, 1.250 is safe only where nothing speaks for a decimal comma.
            pointed = separator == "," and (not rule.sign or has_decimal_point(rule.sign))
            rule.mark = "." if pointed or not seen["whole"] else None
        if rule.mark == ",":
            rule.notes["mark"] = "the decimal mark is a comma"


def evidence(cells: Collection[str]) -> Counter[str]:
    """Count what cells show of the decimal mark."""
    seen: Counter[str] = Counter()
    for cell in cells:
        text = cell.partition(ROW_UNIT)[0]
        found = amount(text)
        if found is None or found.stored or (found.unit and not is_unit(found.unit)):
            continue
        if found.ambiguous:
            seen["doubtful ," if "." in found.readings[","] else "doubtful ."] += 1
        else:
            seen[found.mark or "whole"] += 1
    return seen
