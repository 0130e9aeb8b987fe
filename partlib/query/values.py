"""Read a value that a script gives for an attribute."""

from __future__ import annotations

import math
import numbers
from decimal import Decimal
from typing import Any

from partlib.errors import PartlibError
from partlib.expr.tree import INTEGER_LIMIT, Kind, Value
from partlib.query.parts import Part, find_part
from partlib.query.snapshot import Snapshot
from partlib.schema.attributes import Attribute
from partlib.schema.units import read_quantity
from partlib.text import show


def read_value(snapshot: Snapshot, attribute: Attribute, value: Any) -> Value:
    """Take ``"4 cm"`` for a length, ``8.8`` for the code, and a part for its identifier."""
    if attribute.target and isinstance(value, Part | str):
        return str(
            value if isinstance(value, Part) else find_part(snapshot, value, attribute.target)
        )
    value = float(value) if isinstance(value, Decimal) and not value.is_nan() else value
    number = isinstance(value, numbers.Real) and not isinstance(value, bool)
    if attribute.kind is Kind.STRING and (number or isinstance(value, str)):
        return show(value)
    if attribute.kind is Kind.BOOLEAN and isinstance(value, bool):
        return value
    if attribute.kind.numeric and isinstance(value, str):
        return read_quantity(value, attribute.unit)
    if attribute.kind.numeric and number and abs(value) <= INTEGER_LIMIT and math.isfinite(value):
        return int(value) if isinstance(value, numbers.Integral) else float(value)
    raise PartlibError(f"{value!r} is not a value for {attribute.name}, of type {attribute.type}")
