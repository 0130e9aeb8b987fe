"""What the user says about a table, where the file does not say it or says it unclearly."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from partlib.errors import PartlibError

_MARKS = {".": ".", "point": ".", "dot": ".", ",": ",", "comma": ","}
_SEPARATORS = {"tab": "\t", "\\t": "\t", "comma": ",", "semicolon": ";", "space": " "}


@dataclass
class Options:
    """Each field is the command's option of that name; ``values`` is ``--set``."""

    values: Mapping[str, str | float | bool] = field(default_factory=dict)
    map: Mapping[str, str] = field(default_factory=dict)
    units: Mapping[str, str] = field(default_factory=dict)
    matrix: Sequence[str] = ()
    fill_down: Sequence[str] = ()
    verbatim: Sequence[str] = ()
    sheet: str | None = None
    table: str | int | None = None
    header: int | None = None
    encoding: str | None = None
    separator: str | None = None
    decimal: str | None = None

    def __post_init__(self) -> None:
        self.matrix, self.fill_down = names(self.matrix), names(self.fill_down)
        self.verbatim = names(self.verbatim)
        self.sheet = None if self.sheet is None else str(self.sheet)
        if self.matrix and (len(self.matrix) != 3 or len(set(self.matrix)) != 3):
            raise PartlibError(
                "--matrix takes three different attributes: ROWS,COLUMNS,CELLS",
                hint="For lengths down and sizes across, write --matrix length,size,price.",
            )
        if self.decimal is not None:
            if self.decimal not in _MARKS:
                cause = f"{self.decimal!r} is not a decimal mark"
                raise PartlibError(cause, hint="Write --decimal point or --decimal comma.")
            self.decimal = _MARKS[self.decimal]
        if self.separator is not None:
            self.separator = _SEPARATORS.get(self.separator, self.separator)
            if len(self.separator) != 1 or self.separator in '"\r\n\0':
                cause = f"{self.separator!r} cannot separate cells"
                raise PartlibError(cause, hint="Give --separator one character, or tab.")


def names(given: str | Sequence[str]) -> list[str]:
    """Read ``a,b`` and ``["a", "b"]`` alike."""
    texts = [given] if isinstance(given, str) else given
    return [name.strip() for text in texts for name in text.split(",") if name.strip()]
