"""``partlib infer``."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated, Any

import typer

from partlib.cli import importing as reading
from partlib.cli.catalogs import print_report
from partlib.cli.common import JsonOption, print_json, repository, say
from partlib.errors import PartlibError
from partlib.text import counted


def infer(
    ctx: typer.Context,
    file: Annotated[Path | None, typer.Argument(metavar="FILE|CATALOG_DIR")] = None,
    out: Annotated[Path | None, typer.Option(metavar="DIR", help="A new folder.")] = None,
    name: Annotated[
        str | None, typer.Option("--class", metavar="NEW", help="Else the file's name.")
    ] = None,
    parent: Annotated[
        str | None, typer.Option(metavar="CLASS", help="Propose schemas for this class.")
    ] = None,
    sheet: reading.Sheet = None,
    table: reading.Table = None,
    header: reading.Header = None,
    encoding: reading.Encoding = None,
    separator: reading.Separator = None,
    decimal: reading.Decimal = None,
    units: reading.Units = None,
    fill_down: reading.FillDown = None,
    verbatim: reading.Verbatim = None,
    as_json: JsonOption = False,
) -> None:
    """Draft a standard class from a bare table.

    With a catalog folder or --parent, propose for a parent the schemas that its subclasses share.
    """
    from partlib.importing.infer import infer_class
    from partlib.schema.problems import CheckError

    if file.is_dir() if file else parent:
        _propose(ctx, file, parent, as_json)
        return
    if file is None or out is None or parent:
        hint = "Write `partlib infer FILE --out DIR`, or for an installed class, `--parent CLASS`."
        raise PartlibError(
            "a draft takes a file and a folder to write to, and no parent", hint=hint
        )
    try:
        with reading.progress_bar(file) as progress:
            found = infer_class(
                repository(ctx),
                file,
                out,
                name=name,
                progress=progress,
                units=reading.pairs("--unit", "ATTRIBUTE=UNIT", units),
                sheet=reading.once("--sheet", sheet),
                table=reading.once("--table", table),
                header=header,
                encoding=encoding,
                separator=separator,
                decimal=decimal,
                fill_down=fill_down or (),
                verbatim=verbatim or (),
            )
    except CheckError as error:
        print_report(error.report, f"{error.cause}. Nothing was written.", as_json)
        raise
    if not as_json:
        for line in [*found.decisions, *(line for c in found.classes for line in _outline(c)), ""]:
            say(line)
        for suspect in found.suspects:
            say(f"suspect: {suspect}")
    classes = counted(len(found.classes), "class", "classes")
    summary = f"Drafted {classes} from {counted(found.rows, 'row')} in {out}."
    print_report(found, f"{summary} Read the draft, then: partlib install {out}", as_json)


def _outline(form: dict[str, Any]) -> list[str]:
    attributes = [
        f"{name} ({', '.join(filter(None, [about['type'], about.get('unit')]))})"
        for name, about in form.get("attributes", {}).items()
    ]
    parts = {
        "attributes": [", ".join(attributes)],
        "key": [", ".join(form.get("ids", []))],
        "fds": form.get("fds", []),
        "mds": form.get("mds", []),
        "tables": [", ".join(form.get("relations", []))],
    }
    under = f", under {form['parent']}" if "parent" in form else ""
    lines = [f"  {label}: {text}" for label, texts in parts.items() for text in texts if text]
    return ["", f"class {form['class']}{under}", *lines]


def _propose(ctx: typer.Context, folder: Path | None, parent: str | None, as_json: bool) -> None:
    from partlib.importing.infer import propose_schemas

    proposals = propose_schemas(repository(ctx), parent=parent, catalog=folder)
    if as_json:
        print_json({"proposals": [proposal.to_json() for proposal in proposals]})
        return
    for proposal in proposals:
        say(str(proposal))
    found = counted(len(proposals), "schema") if proposals else "No schema"
    say(f"{found} can move up to a parent. Nothing was written.")


COMMANDS = {"infer": infer}
