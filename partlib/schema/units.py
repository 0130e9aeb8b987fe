"""Read units as engineers write them, and convert between them.

pint misreads such text (``PS``, ``Nm``, ``min^-1``) and takes half a second to load. So the text
is parsed here against a list of known symbols, a change of prefix is worked out on the spot, and
pint is asked only for the factor between units that it has been handed by their full names.
"""

from __future__ import annotations

import math
import re
import unicodedata
from collections import Counter
from fractions import Fraction
from functools import cache, lru_cache
from typing import Any, NamedTuple

from partlib.errors import PartlibError
from partlib.text import suggest

_PREFIXES = {"G": 9, "M": 6, "k": 3, "h": 2, "da": 1, "c": -2, "m": -3, "u": -6, "μ": -6, "n": -9}
_PREFIXED = {
    "m": ("meter", "k c m u μ n"),
    "g": ("gram", "k m"),
    "s": ("second", "m u μ"),
    "N": ("newton", "M k da m"),
    "gf": ("force_gram", "k"),
    "Pa": ("pascal", "G M k h"),
    "bar": ("bar", "m"),
    "W": ("watt", "M k m"),
    "J": ("joule", "M k m"),
    "V": ("volt", "k m"),
    "A": ("ampere", "k m"),
    "Ω": ("ohm", "M k m"),
    "ohm": ("ohm", "M k m"),
    "L": ("liter", "k m"),
    "l": ("liter", "m"),
}
_PLAIN = {
    "inch": 'in inch inches " ′′ インチ',
    "foot": "ft foot feet",
    "metric_ton": "t tonne",
    "pound": "lb lbs",
    "force_pound": "lbf",
    "force_metric_ton": "tf tonf",
    "kip": "kip",
    "psi": "psi",
    "ksi": "ksi",
    "standard_atmosphere": "atm",
    "metric_horsepower": "PS",
    "horsepower": "hp HP",
    "second": "sec 秒",
    "minute": "min 分",
    "hour": "h hr hrs hour hours 時間",
    "day": "day days 日",
    "radian": "rad",
    "degree": "deg ° degree degrees 度",
    "turn": "rev r 回転",
    "kelvin": "K",
    "degree_Celsius": "°C degC",
    "degree_Fahrenheit": "°F degF",
    "percent": "%",
}
_COMPOUNDS = {
    "rpm": "rev/min",
    "RPM": "rev/min",
    "rps": "rev/s",
    "Hz": "rev/s",
    "Nm": "N*m",
    "kNm": "kN*m",
    "Nmm": "N*mm",
    "Ncm": "N*cm",
    "kgfm": "kgf*m",
    "kgfcm": "kgf*cm",
    "kgfmm": "kgf*mm",
    "kWh": "kW*h",
    "cc": "cm3",
    "ミリ": "mm",
}
# Other capitals than the right ones are forgiven only where they cannot mean another unit.
_MISCASED = {
    wrong: right
    for right, wrongs in {
        "mm": "MM",
        "cm": "CM",
        "kN": "KN kn Kn",
        "kg": "KG Kg",
        "kgf": "KGF Kgf",
        "kW": "KW kw Kw",
        "MPa": "MPA Mpa mpa",
        "GPa": "GPA Gpa gpa",
        "kPa": "KPA KPa kpa",
        "inch": "IN INCH Inch",
        "psi": "PSI",
    }.items()
    for wrong in wrongs.split()
}
_SYMBOLS: dict[str, tuple[str, int]] = {
    **{symbol: (name, 0) for name, symbols in _PLAIN.items() for symbol in symbols.split()},
    **{symbol: (name, 0) for symbol, (name, _) in _PREFIXED.items()},
    **{
        prefix + symbol: (name, _PREFIXES[prefix])
        for symbol, (name, prefixes) in _PREFIXED.items()
        for prefix in prefixes.split()
    },
}
_ANGLES = ("radian", "degree", "turn")
_TIMES = ("second", "minute", "hour")
_TEMPERATURES = ("degree_Celsius", "degree_Fahrenheit")
_AS_FORCE = {"gram": "force_gram", "pound": "force_pound", "metric_ton": "force_metric_ton"}

_FACTOR = re.compile(r"(.+?)(?:\^?(-?[1-9]))?")
_QUANTITY = re.compile(
    r"([+-]?)\s*(?:(?:(\d+)[ -])?(\d+)/(\d+)|((?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d{1,3})?))\s*(.*)",
    re.ASCII | re.DOTALL,
)


class Conversion(NamedTuple):
    """``value * factor + offset``. Only temperatures have an offset."""

    factor: float = 1.0
    offset: float = 0.0

    def __call__(self, value: float) -> float:
        if self == (1.0, 0.0):
            return value
        # 14 digits keep 0.7 cm at 7 mm, so that it still joins and prints as the standard's.
        return float(f"{value * self.factor + self.offset:.14g}")


class _Unit(NamedTuple):
    powers: frozenset[tuple[str, int]]
    decade: int


def is_unit(text: str) -> bool:
    """Say whether ``text`` is a unit that can be converted. Any other text is only a label."""
    return _parse(text) is not None


def decompose(text: str) -> tuple[dict[str, int], int] | None:
    """Return a unit's named factors with their powers, and the power of ten of its prefixes."""
    unit = _parse(text)
    return unit and (dict(unit.powers), unit.decade)


def same_unit(a: str | None, b: str | None) -> bool:
    """Say whether two spellings name one unit, as ``N/mm2`` and ``MPa`` do."""
    if not a or not b:
        return not a and not b
    if _tidy(a) == _tidy(b):
        return True
    try:
        factor, offset = conversion(a, b)
    except PartlibError:
        return False
    return math.isclose(factor, 1.0, rel_tol=1e-12) and not offset


@lru_cache(maxsize=1024)
def conversion(source: str, target: str) -> Conversion:
    """Return what turns a value in ``source`` into one in ``target``.

    Old tables write kg for kgf: a mass is read as its weight where only that makes sense.
    """
    if _tidy(source) == _tidy(target):
        return Conversion()
    have, want = _known(source), _known(target)
    for a, b in ((have, want), (_weight(have), want), (have, _weight(want))):
        if found := _between(a, b):
            return found
    raise PartlibError(
        f"cannot convert {source} to {target}: they measure different things",
        hint=f"Give the value in {target}, or in a unit of the same kind.",
    )


def split_quantity(text: str) -> tuple[int | float, str]:
    """Split ``20 kN`` or ``1 1/2 inch`` into its number and its unit, which may be empty."""
    spaced = re.sub(r"(?<=\d)(?=[¼-¾⅐-⅞])", " ", text)
    # A superscript is marked before NFKC flattens it, or 10³ would be 103.
    spaced = re.sub(r"(?<=\d)(?=[⁰¹²³⁴-⁹⁻])", "^", spaced)
    plain = unicodedata.normalize("NFKC", spaced).replace("⁄", "/").replace("−", "-").strip()
    match = _QUANTITY.fullmatch(plain) if len(plain) <= 200 else None
    if not match:
        raise PartlibError(
            f"{text[:200]!r} is not a number", hint="Write a number and its unit, such as 20 kN."
        )
    sign, whole, above, below, decimal, unit = match.groups()
    if re.match(r"[\d,.'_^]", unit) and not re.match(r"1/\D", unit):
        raise PartlibError(
            f"{text!r} is not a plain number",
            hint="Write a decimal point and no thousands marks: 1250.5, or 1.25e3.",
        )
    number: int | float
    if decimal:
        number = int(decimal) if decimal.isdigit() else float(decimal)
    else:
        number = (
            float(int(whole or 0) + Fraction(int(above), int(below))) if int(below) else math.inf
        )
    if not math.isfinite(number):
        raise PartlibError(f"{text!r} is not a finite number")
    return -number if sign == "-" else number, unit


def read_quantity(text: str, unit: str | None) -> int | float:
    """Read a number that may carry a unit, and return it in ``unit``."""
    number, given = split_quantity(text)
    if not given:
        return number
    if not unit:
        raise PartlibError(
            f"{text!r} has the unit {given}, but the value it is for has none",
            hint="Give a plain number, or declare a unit.",
        )
    converted = conversion(given, unit)(number)
    if not math.isfinite(converted):
        raise PartlibError(f"{text!r} is too large to hold in {unit}")
    return converted


def _tidy(text: str) -> str:
    text = unicodedata.normalize("NFKC", text).strip().replace("**", "^")
    text = re.sub("[−–]", "-", text.replace("∕", "/"))
    text = re.sub(r"(?<=[^\W\d])-(?=[^\W\d])", "*", text)
    return re.sub(r"\s*([/^*])\s*|\s*[·・⋅.]\s*|\s+", lambda m: m[1] or "*", text)


@lru_cache(maxsize=1024)
def _parse(text: str) -> _Unit | None:
    powers: Counter[str] = Counter()
    decade = 0
    for index, group in enumerate(_tidy(text).split("/")):
        if index == 0 and group in ("", "1"):
            continue
        bracketed = group.startswith("(") and group.endswith(")")
        for factor in (group[1:-1] if bracketed else group).split("*"):
            match = _FACTOR.fullmatch(factor)
            unit = _symbol(match[1]) if match else None
            if match is None or unit is None:
                return None
            exponent = int(match[2] or 1) * (-1 if index else 1)
            decade += unit.decade * exponent
            powers.update({name: power * exponent for name, power in unit.powers})
    if not powers:
        return None
    if len(powers) == 1 and any(powers[time] == -1 for time in _TIMES):
        powers["turn"] = 1  # min^-1 is how standards write revolutions a minute
    return _Unit(frozenset(item for item in powers.items() if item[1]), decade)


def _symbol(symbol: str) -> _Unit | None:
    symbol = _MISCASED.get(symbol, symbol)
    if symbol in _COMPOUNDS:
        return _parse(_COMPOUNDS[symbol])
    if symbol not in _SYMBOLS:
        return None
    name, decade = _SYMBOLS[symbol]
    if name == "pascal":
        return _Unit(frozenset({("newton", 1), ("meter", -2)}), decade)
    return _Unit(frozenset({(name, 1)}), decade)


def _known(text: str) -> _Unit:
    unit = _parse(text)
    if unit is None:
        hint = suggest(text, [*_SYMBOLS, *_COMPOUNDS], "units")
        raise PartlibError(f"{text!r} is not a unit that partlib can convert", hint=hint)
    return unit


def _weight(unit: _Unit) -> _Unit:
    powers = frozenset((_AS_FORCE.get(name, name), power) for name, power in unit.powers)
    return _Unit(powers, unit.decade)


def _between(have: _Unit, want: _Unit) -> Conversion | None:
    scale = 10.0 ** (have.decade - want.decade)
    if have.powers == want.powers:
        return Conversion(scale)
    # pint holds an angle to be a pure number, and would turn degrees into per cent.
    angles = [sum(power for name, power in u.powers if name in _ANGLES) for u in (have, want)]
    if angles[0] != angles[1]:
        return None
    registry = _registry()
    a, b = (registry.Unit(registry.UnitsContainer(_for_pint(unit))) for unit in (have, want))
    if a.dimensionality != b.dimensionality:
        return None
    zero, hundred = (registry.Quantity(x, a).to(b).magnitude for x in (0.0, 100.0))
    return Conversion(float(f"{(hundred - zero) / 100 * scale:.15g}"), zero)


def _for_pint(unit: _Unit) -> dict[str, int]:
    if len(unit.powers) == 1 and next(iter(unit.powers))[1] == 1:
        return dict(unit.powers)
    return {f"delta_{n}" if n in _TEMPERATURES else n: power for n, power in unit.powers}


@cache
def _registry() -> Any:
    import pint

    return pint.UnitRegistry()
