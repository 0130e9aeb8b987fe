"""Draw pattern matrices. Their formulas are in ``fdl.patterns``, where models reach them."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

from partlib.distribution.output import new_file
from partlib.errors import PartlibError, Place
from partlib.fdl.patterns.matrix import Pattern
from partlib.fdl.patterns.region import class_text
from partlib.geometry.drawn import Drawing
from partlib.geometry.sheet import Sheet, to_dxf, to_svg
from partlib.schema.units import read_quantity
from partlib.text import suggest

__all__ = ["PatternDrawing", "draw_file"]


class PatternDrawing(Drawing):
    """``source`` is the file that the pattern was read from."""

    _formats = (".svg", ".dxf", ".stl", ".pattern", ".fdl")

    def __init__(self, pattern: Pattern, source: Path | None = None) -> None:
        super().__init__(source.stem if source else "pattern")
        self._pattern, self._source = pattern, source

    def _sheet(self) -> Sheet:
        from partlib.geometry.patterns.drawing import pattern_sheet

        return pattern_sheet(self._pattern, self.name)

    def _write(self, out: Path, exploded: bool) -> list[Path]:
        if self._source and out.exists() and out.samefile(self._source):
            place = Place(str(out))
            raise PartlibError("this is the pattern itself", place=place, hint="Name another.")
        with _blaming(self._source):
            data = _rendered(self._pattern, (self._source or out).stem, out)
        with new_file(out, overwrite=True) as draft:
            draft.write_bytes(data)
        return [out]


def draw_file(path: Path, settings: Mapping[str, str]) -> Drawing:
    """A setting gives a constant, or fixes an axis."""
    with _blaming(path):
        return PatternDrawing(_set(Pattern.load(path), settings), path)


@contextmanager
def _blaming(path: Path | None) -> Iterator[None]:
    try:
        yield
    except PartlibError as error:
        error.place = error.place or (Place(str(path)) if path else None)
        raise


def _set(pattern: Pattern, settings: Mapping[str, str]) -> Pattern:
    """An axis that is set becomes a constant, which leaves a section of the pattern."""
    names = [*pattern.axes, *pattern.constants]
    result = pattern.given()
    for name, text in settings.items():
        if name not in names:
            raise PartlibError(f"there is no axis or constant {name}", hint=suggest(name, names))
        result.constants[name] = float(read_quantity(str(text), pattern.units.get(name)))
    result.axes = tuple(axis for axis in pattern.axes if axis not in settings)
    result._window = {axis: ends for axis, ends in pattern._window.items() if axis in result.axes}
    if not result.axes:
        raise PartlibError("every axis is set", hint="Leave two or three free.")
    return result


def _rendered(pattern: Pattern, title: str, out: Path) -> bytes:
    suffix = out.suffix.lower()
    if suffix in (".pattern", ".fdl"):
        return (str(pattern) if suffix == ".pattern" else class_text(pattern, out)).encode()
    from partlib.geometry.patterns.drawing import pattern_sheet, pattern_stl

    if suffix == ".stl":
        return pattern_stl(pattern, title)
    sheet = pattern_sheet(pattern, title, in_place=suffix == ".dxf")
    return (to_svg(sheet) if suffix == ".svg" else to_dxf(sheet)).encode()
