"""Read codes, names and flags. A code stays text, but takes the standard's spelling."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable
from functools import cached_property

from partlib.importing.cells.rule import (
    CellError,
    CellRule,
    Values,
    is_dash,
    is_ditto,
    is_error,
    narrow,
    trimmed,
    undecorated,
    unquoted,
)
from partlib.importing.grid import DATE, ERROR, NUMBER, Grid, visible
from partlib.query.identifiers import loose
from partlib.text import fold, listing

_MONTH = (
    "(jan|feb|m[aä]r|mrz|apr|ma[yi]|jun|jul|aug|sep|o[ck]t|nov|de[cz])"
    "(uary|ruary|ch|il|e|y|ust|t|tember|ober|ember)?"
)
# These three patterns are read by both Python and DuckDB.
_DATE = (
    rf"[0-9]{{1,2}}[-./ ] ?{_MONTH}([-./ ][0-9]{{2,4}})?|{_MONTH}[-./ ][0-9]{{1,4}}"
    r"|((19|20)[0-9]{2}[-/][01]?[0-9][-/][0-3]?[0-9]|[0-3]?[0-9][-./][0-3]?[0-9][-./](19|20)[0-9]{2})"
    r"([ T][0-9:]+)?|([0-9]{4}年)?[0-9]{1,2}月([0-9]{1,2}日)?"
)
_EXPONENT = r"[0-9]([.,][0-9]+)?E[+][0-9]{2,3}|[0-9][.,][0-9]+E-[0-9]{2,3}"
_SUSPECT = rf"(?i){_DATE}|{_EXPONENT}|ditto|dito|idem|Err:[0-9]+"
_DATED = re.compile(r"date|day|until|since|valid|日|期", re.IGNORECASE)

_YES = {"true", "yes", "y", "1", "○", "〇", "◯", "✓", "有", "あり", "はい"}
_NO = {"false", "no", "n", "0", "×", "無", "なし", "いいえ"}


def looks_like_date(text: str) -> bool:
    return text.startswith(DATE) or bool(re.fullmatch(_DATE, narrow(text), re.IGNORECASE))


class Spellings:
    """The values that a standard has for one attribute. ``source`` is SQL that selects them."""

    def __init__(self, source: str, load: Callable[[], Iterable[str]]) -> None:
        self.source, self._load = source, load

    @cached_property
    def _loose(self) -> dict[str, list[str]]:
        found: dict[str, list[str]] = {}
        for value in self._load():
            found.setdefault(loose(value), []).append(value)
        return found

    @cached_property
    def _numeric(self) -> dict[float, list[str]]:
        found: dict[float, list[str]] = {}
        for text, values in self._loose.items():
            if re.fullmatch(r"\d{1,15}(\.\d+)?", text, re.ASCII):
                found.setdefault(float(text), []).extend(values)
        return found

    def like(self, text: str) -> list[str]:
        """Return the values that differ at most in width, spacing, decimal mark or letter case."""
        found = self._loose.get(loose(text)) or self._loose.get(loose(text).replace(",", "."), [])
        exact = [value for value in found if value == text]
        return exact or [v for v in found if loose(v, True) == loose(text, True)] or found

    def equal_to(self, number: str) -> list[str]:
        """Return the values that a spreadsheet would store as this number: 0608 for 608."""
        return self._numeric.get(float(number), []) if re.fullmatch(r"[\d.]+", number) else []


class TextRule(CellRule):
    """``known`` is None for free text. A ``code`` is one that identifies a part.

    With ``verbatim``, a cell is its text: it is no mark, and was not mangled by a spreadsheet.
    """

    def __init__(
        self, name: str, known: Spellings | None, code: bool = False, verbatim: bool = False
    ) -> None:
        super().__init__(name, [name])
        self.known, self.code, self.verbatim = known, code, verbatim
        self.marks, self.wrapped = not verbatim, not verbatim
        self.dates = not (code or known) and bool(_DATED.search(name))
        """Whether the column is one of dates, and not of codes that were turned into them."""

    def adapt(self, grid: Grid) -> None:
        self.verbatim = self.verbatim or grid.verbatim
        # Where the standard lists the values, a mark cannot be mistaken for one.
        if not self.known:
            self.marks = self.marks and not grid.records
            self.wrapped = self.wrapped and grid.separator is not None

    def alters(self, text: str) -> bool:
        """Say whether text needs a guard in a spreadsheet to be read back as it is."""
        return (
            is_dash(text)
            or is_ditto(text)
            or is_error(text)
            or unquoted(text) is not None
            or (self.code and undecorated(text) != text)
            or (not self.dates and bool(re.fullmatch(_SUSPECT, narrow(text))))
        )

    def unwrapped(self, text: str) -> str | None:
        if not self.wrapped:
            return None
        guarded = text.startswith("'") and TextRule("", None, code=True).alters(text[1:])
        return text[1:] if guarded else unquoted(text)

    def read(self, cell: str) -> Values:
        text = trimmed(cell)
        if self.verbatim and is_error(text) and not text.startswith(ERROR):
            return self.convert(text, literal=True)
        return super().read(cell)

    def plain(self, x: str) -> str:
        if self.known:
            return f"{x} IN ({self.known.source})"
        tidy = rf"[0-9A-Za-z]([ -~]*[0-9A-Za-z])?|{NUMBER}[0-9]{{1,15}}"
        return f"regexp_full_match({x}, '{tidy}') AND NOT regexp_full_match({x}, '{_SUSPECT}')"

    def convert(self, text: str, literal: bool) -> Values:
        shown = visible(text)
        if self.known and not text.startswith(DATE) and (value := self._spelling(text)):
            if value != shown:
                self.notes.setdefault("spelling", f"{shown!r} is the standard's {value}")
            return {self.label: value}
        if literal:
            return {self.label: shown}
        if is_dash(text) and self.marks:
            return self.not_given(text)
        if not (self.verbatim or self.dates):
            self._suspect(text)
        if text.startswith(NUMBER) and "." in text and not self.known:
            self.notes.setdefault(
                "stored", f"{shown} is stored as a number, which keeps no end zeros"
            )
        if self.code and not self.verbatim and undecorated(shown) != narrow(shown):
            self.notes.setdefault("marks", f"{shown!r} is read as {undecorated(shown)}")
        return {self.label: undecorated(shown) if self.code and not self.verbatim else shown}

    def _spelling(self, text: str) -> str | None:
        assert self.known
        shown = visible(text)
        found = self.known.equal_to(shown) if text.startswith(NUMBER) else []
        found = found or self.known.like(shown) or self.known.like(undecorated(shown))
        found = found or self.known.like(re.sub(r"(?i)^(?:property )?class |^強度区分", "", shown))
        if found[1:]:
            hint = "Write it as the standard does, in a cell that is formatted as text."
            raise CellError(f"which may be {listing(sorted(found), 'or')}", hint=hint)
        return found[0] if found else None

    def _suspect(self, text: str) -> None:
        shown = visible(text)
        if looks_like_date(text):
            cause = "which is a date: a spreadsheet makes one of a code such as 1-8"
        elif re.fullmatch(_EXPONENT, shown, re.IGNORECASE) or (
            text.startswith(NUMBER) and re.fullmatch(r"\d{16,}|[\d.]+[eE][+-]?\d+", shown)
        ):
            cause = "which is what a spreadsheet makes of a long code, or of one such as 1E5"
        else:
            return
        raise CellError(
            cause,
            hint="Format the column as text and retype the cell. "
            f"If it is meant as it stands, give --verbatim {self.label}.",
        )


class FlagRule(CellRule):
    def __init__(self, name: str) -> None:
        super().__init__(name, [name])

    def convert(self, text: str, literal: bool) -> Values:
        word = fold(visible(text))
        if word in _YES | _NO:
            return {self.label: "true" if word in _YES else "false"}
        if is_dash(word):
            return self.not_given(text)
        raise CellError("which is not true or false", hint="Write yes or no.")
