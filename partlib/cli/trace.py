"""``partlib trace``."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

import typer

from partlib.cli.common import JsonOption, option, print_json, print_table, say
from partlib.errors import PartlibError
from partlib.text import counted


def trace(
    image: Annotated[Path, typer.Argument(metavar="IMAGE")],
    outs: Annotated[
        list[Path] | None, option("--out", "FILE", "Write a .dxf, .svg or .pattern file. Repeats.")
    ] = None,
    tolerance: Annotated[
        float, typer.Option(metavar="PIXELS", help="How far the edge may lie from the result.")
    ] = 1.0,
    scale: Annotated[
        str | None,
        typer.Option(metavar="LENGTH", help="The size of a pixel: 0.1, 0.1mm or 300dpi."),
    ] = None,
    invert: Annotated[bool, typer.Option("--invert", help="Trace the other tone.")] = False,
    as_json: JsonOption = False,
) -> None:
    """Fit lines and arcs to a silhouette in a PNG, JPEG, BMP or TIFF image."""
    from partlib.geometry.tracing import trace as tracing

    for out in outs or ():
        tracing.format_of(out)
    found = tracing.trace(image, tolerance, None if scale is None else _pixel(scale), invert)
    for out in outs or ():
        found.write(out)
    answer = found.to_json()
    if as_json:
        print_json(answer)
        return
    if not outs:
        keys = ["outline", "kind", "start", "end", "centre", "radius"]
        print_table(keys, ([_cell(s.get(key)) for key in keys] for s in answer["segments"]))
        say()
    arcs = sum(segment["kind"] == "arc" for segment in answer["segments"])
    say(
        f"{counted(len(answer['segments']) - arcs, 'line')} and {counted(arcs, 'arc')} in "
        f"{counted(len(found.outlines), 'outline')}, within {answer['deviation']:.2g} "
        f"{answer['unit']} of the edge"
    )


def _pixel(text: str) -> float:
    from partlib.schema.units import read_quantity

    if not text.strip().lower().endswith("dpi"):
        return read_quantity(text, "mm")
    dots = read_quantity(text.strip()[:-3], None)
    if dots <= 0:
        raise PartlibError(f"the scale is {text}", hint="Give a resolution above zero, as 300dpi.")
    return 25.4 / dots


def _cell(value: object) -> object:
    if isinstance(value, list):
        return ", ".join(f"{number:.2f}" for number in value)
    return round(value, 2) if isinstance(value, float) else value


COMMANDS = {"trace": trace}
