"""``partlib check`` and ``partlib install``."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from partlib.cli.common import JsonOption, note, print_json, repository, say
from partlib.text import counted

if TYPE_CHECKING:
    from partlib.schema.problems import Report


def check(
    ctx: typer.Context,
    path: Annotated[Path, typer.Argument(metavar="CATALOG_DIR|PACKAGE.zip|MODEL.fdl")],
    as_json: JsonOption = False,
) -> None:
    """Report every fault in a catalog, a package or a model. Nothing is stored."""
    if path.suffix.lower() in (".fdl", ".pmdl", ".pattern", ".design") and not path.is_dir():
        _check_model(ctx, path, as_json)
        return
    report = repository(ctx).check(path)
    found = counted(len(report.problems), "problem") if report.problems else "no problems"
    print_report(report, f"{path}: {counted(report.rows, 'row')} checked, {found}.", as_json)


def install(
    ctx: typer.Context,
    path: Annotated[Path, typer.Argument(metavar="CATALOG_DIR|PACKAGE.zip")],
    replace: Annotated[bool, typer.Option("--replace", help="Allow an older version.")] = False,
    as_json: JsonOption = False,
) -> None:
    """Check a catalog and add it to the repository, in place of any that has its name."""
    from partlib.schema.problems import CheckError

    try:
        report = repository(ctx).install(path, replace=replace)
        summary = f"Installed {path}: {counted(report.rows, 'row')}."
    except CheckError as error:
        report, said = error.report, "nothing was changed" in error.cause
        summary = f"{error.cause}." + " Nothing was stored." * (not said)
    print_report(report, summary, as_json)


def print_report(report: Report, summary: str, as_json: bool) -> None:
    """Print the faults and a closing line, and exit with 1 if there are any."""
    if as_json:
        print_json({**report.to_json(), "summary": summary})
    else:
        for warning in report.warnings:
            note(f"warning: {warning}")
        for problem in report.problems:
            say(str(problem))
        say(summary)
    if not report.ok:
        raise typer.Exit(1)


def _check_model(ctx: typer.Context, path: Path, as_json: bool) -> None:
    from partlib.fdl.model import check_model

    errors = check_model(path, repository(ctx))
    if as_json:
        problems = [
            {
                "rule": "structure",
                "file": error.place.file if error.place else str(path),
                "lines": [error.place.line] if error.place and error.place.line else [],
                "column": error.place.column if error.place else None,
                "message": " ".join(filter(None, [error.cause + ".", error.hint])),
            }
            for error in errors
        ]
        print_json({"ok": not errors, "rows": 0, "problems": problems, "warnings": []})
    else:
        for error in errors:
            say(str(error))
        say(f"{path}: {counted(len(errors), 'error') if errors else 'no errors'}.")
    if errors:
        raise typer.Exit(1)


COMMANDS = {"check": check, "install": install}
