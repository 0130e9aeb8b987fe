"""A stepped shaft from a design: its drawing, its solid, its pattern and its turning program."""

from __future__ import annotations

from collections.abc import Mapping
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from partlib.distribution.output import new_file
from partlib.errors import NotFoundError, PartlibError
from partlib.geometry.drawn import Drawing
from partlib.geometry.sheet import Sheet, to_dxf, to_svg
from partlib.geometry.turning.drawing import shaft_sheet
from partlib.geometry.turning.elements import Shaft, read_shaft, shaft_paths
from partlib.geometry.turning.program import turning_program
from partlib.geometry.turning.settings import Settings, read_settings
from partlib.query.repository import Repository, open_repository
from partlib.schema.units import read_quantity
from partlib.text import listing

if TYPE_CHECKING:
    from partlib.query.snapshot import Snapshot

__all__ = ["ShaftDrawing", "has_shaft", "write_shaft"]

PROGRAMS = (".nc", ".ngc", ".tap", ".gcode")
_LENGTHS = (
    *Shaft._fields,
    "diameter",
    "end_diameter",
    "length",
    "key_width",
    "key_depth",
    "key_length",
)


def has_shaft(values: Mapping[str, Any]) -> bool:
    return bool(shaft_paths(values))


class ShaftDrawing(Drawing):
    """The one stepped shaft among the values of a solved design."""

    _formats = (*Drawing._formats, ".pattern", *PROGRAMS)

    def __init__(
        self, values: Mapping[str, Any], title: str, snapshot: Snapshot, units: Mapping[str, str]
    ) -> None:
        super().__init__(title)
        self._read = partial(_read, values, units, snapshot)

    def _sheet(self) -> Sheet:
        return shaft_sheet(self._read()[0], self.name)

    def _write(self, out: Path, exploded: bool) -> list[Path]:
        suffix, (shaft, settings) = out.suffix.lower(), self._read()
        with new_file(out, overwrite=True) as draft:
            if suffix in PROGRAMS:
                draft.write_bytes(turning_program(shaft, self.name, settings).encode("ascii"))
            elif suffix in (".svg", ".dxf"):
                draft.write_text((to_svg if suffix == ".svg" else to_dxf)(self._sheet()), "utf-8")
            else:
                _write_form(shaft, self.name, suffix, draft)
        return [out]


def write_shaft(
    values: Mapping[str, Any],
    out: Path,
    title: str = "shaft",
    repo: Repository | None = None,
    units: Mapping[str, str] | None = None,
) -> None:
    snapshot = open_repository(repo)._snapshot()
    ShaftDrawing(values, title, snapshot, units or {}).save(out)


def _read(
    values: Mapping[str, Any], units: Mapping[str, str], snapshot: Snapshot
) -> tuple[Shaft, Settings]:
    paths = shaft_paths(values)
    if not paths:
        hint = 'Inherit from stepped_shaft of "partlib/turning.fdl", with parts e1, e2 and so on.'
        raise PartlibError("the design has no stepped shaft", hint=hint)
    if paths[1:]:
        names = listing(path.rstrip("!") or "itself" for path in paths)
        raise PartlibError(
            f"the design has several shafts: {names}", hint="Draw one shaft's class."
        )
    own = {}
    for path, value in values.items():
        if path.startswith(paths[0]):
            slot = path.removeprefix(paths[0])
            owner, _, name = slot.rpartition("!")
            sized = name in _LENGTHS and (owner[1:].isdigit() if owner else name in Shaft._fields)
            other = sized and value is not None and units.get(path, "mm") != "mm"
            own[slot] = read_quantity(f"{value} {units[path]}", "mm") if other else value

    def deviations(diameter: float, tolerance: str) -> tuple[float, float]:
        from partlib.query.fits import fit_in

        try:
            limits = fit_in(f"{diameter:.6f} {tolerance}", snapshot).shaft
        except NotFoundError as error:
            raise PartlibError(error.cause, hint=error.hint) from None
        assert limits
        return limits.lower_deviation, limits.upper_deviation

    settings = {k.removeprefix("turning!"): v for k, v in own.items() if k.startswith("turning!")}
    return read_shaft(own, deviations), read_settings(settings)


def _write_form(shaft: Shaft, title: str, suffix: str, draft: Path) -> None:
    from partlib.geometry.frames import Frame
    from partlib.geometry.solids import mesh, step, stl
    from partlib.geometry.turning.forms import shaft_pattern, shaft_shape

    if suffix == ".pattern":
        draft.write_text(str(shaft_pattern(shaft)), "utf-8")
    elif suffix == ".stl":
        made = mesh.Mesher()(shaft_shape(shaft))
        draft.write_bytes(stl.to_stl(title, made.points[made.triangles]))
    else:
        step.write_step(title, [(title, shaft_shape(shaft), Frame())], draft)
