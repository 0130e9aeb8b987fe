"""Read and write ``.pattern`` files, which are TOML."""

from __future__ import annotations

import json
import os
import re
import tomllib
from collections import Counter
from pathlib import Path
from typing import Any

from partlib.errors import PartlibError, Place
from partlib.expr.printer import to_text
from partlib.fdl.patterns.formulas import FormulaError
from partlib.fdl.patterns.matrix import Pattern
from partlib.fdl.syntax.source import read_source
from partlib.schema.forms import require_format
from partlib.text import show, suggest

FORMAT = 1
MAX_BASES = 50

_KEYS = {
    "format": int,
    "base": str,
    "axes": list,
    **dict.fromkeys(["constants", "units", "window", "columns", "transform"], dict),
}
_NOUNS = {int: "a whole number", str: "text", list: "a list", dict: "a table"}


def read_pattern(path: str | os.PathLike[str], depth: int = 0) -> Pattern:
    return pattern_in(read_source(Path(path)), Path(path), depth)


def pattern_in(text: str, file: Path, depth: int = 0) -> Pattern:
    try:
        return _pattern(tomllib.loads(text), file, depth)
    except (ValueError, RecursionError) as error:
        line = re.search(r"at line (\d+)", str(error))
        raise PartlibError(
            f"this is not TOML: {error}",
            place=Place(str(file), int(line[1]) if line else None),
            hint="Put each formula in double quotes, and write \\= as !=.",
        ) from None
    except PartlibError as error:
        at = text.find(error.text) if isinstance(error, FormulaError) else -1
        place = Place(str(file), text.count("\n", 0, at) + 1 if at >= 0 else None)
        raise PartlibError(error.cause, place=error.place or place, hint=error.hint) from None


def _pattern(data: dict[str, Any], file: Path, depth: int) -> Pattern:
    require_format(data, FORMAT)
    _check(data, _KEYS)
    transform = data.get("transform", {})
    _check(transform, {"replace": dict, "keep": list})
    axes, columns = data.get("axes", []), data.get("columns", {})
    constants, units, window = (data.get(key, {}) for key in ("constants", "units", "window"))
    if "base" not in data:
        pattern = Pattern(axes, columns, constants, window=window, units=units)
    elif axes or columns:
        cause = "a file with a base takes its axes and columns from there"
        raise PartlibError(cause, hint="Leave out base, or axes and [columns].")
    elif depth >= MAX_BASES:
        cause = f"the bases run in a circle, or deeper than the limit of {MAX_BASES}"
        raise PartlibError(cause, hint="The first pattern of the chain has no base.")
    else:
        base = read_pattern(file.parent / data["base"], depth + 1)
        constants, units = base.constants | constants, base.units | units
        outer = Pattern(base.axes, ["0 = 0"], constants, window=window, units=units)
        pattern = outer._with(base._columns)
        pattern._window = base._window | outer._window
    if not all(isinstance(unit, str) for unit in units.values()):
        raise PartlibError("a unit is not text", hint='Write x = "mm" under [units].')
    keep = map(str, transform.get("keep", ()))
    return pattern.transform(transform.get("replace", {}), keep) if transform else pattern


def _check(table: dict[str, Any], keys: dict[str, Any]) -> None:
    for key, value in table.items():
        if key not in keys:
            raise PartlibError(f"there is no key {key}", hint=suggest(key, keys, "keys"))
        if not isinstance(value, keys[key]):
            raise PartlibError(f"{key} must be {_NOUNS[keys[key]]}")


def pattern_text(pattern: Pattern) -> str:
    """Write a file that stands alone, with every transform carried out."""
    window = {
        axis: f"[{', '.join(_end(to_text(end)) for end in ends)}]"
        for axis, ends in pattern._window.items()
    }
    columns: dict[str, str] = {}
    seen = Counter[str]()
    for column, formulas in zip(pattern._columns, pattern.matrix, strict=True):
        name = column.name
        while name in columns:
            seen[column.name] += 1
            name = f"{column.name}_{seen[column.name] + 1}"
        columns[name] = "".join(["[\n", *(f"  {_quoted(text)},\n" for text in formulas), "]"])
    tables = {
        "constants": {name: repr(v).removesuffix(".0") for name, v in pattern.constants.items()},
        "units": {name: _quoted(unit) for name, unit in pattern.units.items()},
        "window": window,
        "columns": columns,
    }
    lines = [f"format = {FORMAT}", f"axes = [{', '.join(map(_quoted, pattern.axes))}]"]
    for heading, table in tables.items():
        lines += ["", f"[{heading}]"] if table else []
        lines += [f"{_key(key)} = {value}" for key, value in table.items()]
    return "\n".join([*lines, ""])


def _quoted(text: str) -> str:
    return json.dumps(text, ensure_ascii=False)


def _key(name: str) -> str:
    return name if re.fullmatch(r"[\w-]+", name, re.ASCII) else _quoted(name)


def _end(text: str) -> str:
    return show(float(text)) if re.fullmatch(r"-?[\d.]+", text) else _quoted(text)
