"""Read the arguments that a design's methods take from Python, and refuse the wrong kinds."""

from __future__ import annotations

import numbers
from collections.abc import Iterable, Mapping

from partlib.errors import PartlibError

TIME_LIMIT = 600.0

Texts = str | Iterable[str]


def seconds(timeout: object) -> float:
    """Return a time limit. None stands for the usual one."""
    if timeout is None:
        return TIME_LIMIT
    if isinstance(timeout, bool) or not isinstance(timeout, numbers.Real):
        raise PartlibError(f"the time limit must be a number of seconds, not {timeout!r:.60}")
    if not float(timeout) > 0:
        raise PartlibError(f"the time limit must be above zero, not {timeout}")
    return float(timeout)


def whole(given: object, what: str, least: int | None = None) -> int:
    if isinstance(given, bool) or not isinstance(given, numbers.Integral):
        raise PartlibError(f"{what} must be a whole number, not {given!r:.60}")
    if least is not None and int(given) < least:
        raise PartlibError(f"{what} must be at least {least}, not {given}")
    return int(given)


def texts(given: object, what: str) -> list[str]:
    """Return one formula or several as a list."""
    if given is None:
        return []
    found = list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    if isinstance(given, Mapping) or not all(isinstance(text, str) for text in found):
        example = "stress =< 80" if what == "require" else "mass"
        hint = f'Write {what}="{example}".'
        raise PartlibError(f"{what} takes FDL text, not {given!r:.60}", hint=hint)
    return [str(text) for text in found]


def by_path(given: object) -> dict[str, object]:
    """Return values by the paths of their slots. A row of a data frame serves as a mapping."""
    if given is None:
        return {}
    if not hasattr(given, "items"):
        hint = 'Write {"load": "20 kN"}.'
        raise PartlibError(f"{given!r:.60} is not a mapping of paths to values", hint=hint)
    return {str(path): value for path, value in given.items()}
