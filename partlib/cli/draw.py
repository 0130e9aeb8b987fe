"""``partlib draw``: drawings and CAD files of a part or of a model's best design."""

from __future__ import annotations

import os.path
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from partlib.cli.common import (
    CurrencyOption,
    JsonOption,
    RateOption,
    note,
    option,
    print_json,
    repository,
    say,
)
from partlib.cli.posing import (
    ClassArgument,
    InputsOption,
    RequireOption,
    SetOption,
    posed,
)
from partlib.errors import PartlibError, Place

if TYPE_CHECKING:
    from partlib.fdl.design import Design
    from partlib.geometry.drawn import Drawing
    from partlib.query.repository import Repository

_MOST_PROBLEMS = 50
_IMAGES = (".png", ".jpg", ".jpeg", ".bmp", ".tif", ".tiff", ".gif", ".webp")


def draw(
    ctx: typer.Context,
    subject: Annotated[
        str,
        typer.Argument(
            metavar="MODEL | IDENTIFIER", help="A model or pattern file, or a catalog part."
        ),
    ],
    outs: Annotated[
        list[Path],
        option(
            "--out",
            "FILE",
            "A .svg, .dxf, .stl or .step file, or for a stepped shaft .nc. With only that ending "
            "for a name, it is named by the identifier or the class. Repeats.",
        ),
    ],
    class_name: ClassArgument = None,
    assignments: SetOption = None,
    require: RequireOption = None,
    inputs: InputsOption = None,
    exploded: Annotated[
        bool, typer.Option("--exploded", help="Draw the assembly chart of each subassembly.")
    ] = False,
    currency: CurrencyOption = None,
    rate: RateOption = None,
    as_json: JsonOption = False,
) -> None:
    """Draw a part, or place, check and draw the parts of a model's best design."""
    from partlib.geometry import drawing

    if subject.lower().endswith(".pattern"):
        if class_name or require or inputs or exploded:
            raise PartlibError("a pattern takes only --out and --set")
        made = _pattern(Path(subject), assignments or [])
    elif _is_identifier(subject):
        if class_name or assignments or require or inputs:
            hint = "Quote an identifier that has spaces in it."
            raise PartlibError("only a model takes a class and inputs", hint=hint)
        made = drawing.draw(subject, repo=repository(ctx))
    else:
        from partlib.geometry.turning import PROGRAMS

        options = posed(assignments, require, inputs, currency, rate, None)
        design = _design(Path(subject), class_name, repository(ctx))
        result = design.solve(**options)
        if result.count:
            for line in result.explain():
                note(f"warning: {line}")
        turned = any(out.name.lower().endswith((*PROGRAMS, ".pattern")) for out in outs)
        made = drawing.draw_design(design, result, as_shaft=turned and not exploded)
    files = [file for out in outs for file in made.save(_named(out, made), exploded=exploded)]
    if as_json:
        print_json({**made.to_json(), "files": list(map(str, files))})
    else:
        for problem in made.problems[:_MOST_PROBLEMS]:
            (say if problem.fault else note)(
                f"{'fault' if problem.fault else 'warning'}: {problem}"
            )
        if rest := made.problems[_MOST_PROBLEMS:]:
            say(f"And {len(rest):,} more, which --json lists.")
        for file in files:
            say(f"Wrote {file}")
    if not made:
        raise typer.Exit(1)


def _pattern(path: Path, assignments: list[str]) -> Drawing:
    from partlib.fdl.inputs import split_assignment
    from partlib.geometry.patterns import draw_file

    return draw_file(path, dict(split_assignment(text, Place("--set")) for text in assignments))


def _design(path: Path, class_name: str | None, repo: Repository) -> Design:
    """Return the design that a file holds."""
    from partlib.fdl.model import load

    if path.suffix.lower() in _IMAGES:
        hint = f"To fit lines and arcs to it, run partlib trace {path}."
        raise PartlibError("this is an image, not a model", place=Place(str(path)), hint=hint)
    if not os.path.exists(path) and path.suffix.lower() not in (".fdl", ".pmdl", ".design"):  # noqa: PTH110
        hint = "A part is CLASS:DESIGNATION, such as hex_nut:M8-8. partlib find CLASS lists them."
        raise PartlibError(f"{path} is neither a file nor an identifier", hint=hint)
    return load(path, repo).create(class_name)


def _is_identifier(text: str) -> bool:
    import unicodedata

    named_as_file = os.path.isfile(text) or text.lower().endswith((".fdl", ".pmdl"))  # noqa: PTH113
    return ":" in unicodedata.normalize("NFKC", text) and not named_as_file


def _named(out: Path, made: Drawing) -> Path:
    from partlib.distribution.output import file_name

    if out.name.lower() in made._formats:
        return out.with_name(file_name(made.name.replace("×", "x")) + out.name)
    return out


COMMANDS = {"draw": draw}
