"""``partlib import``, and the options for reading a table that ``infer`` shares."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from partlib.cli.catalogs import print_report
from partlib.cli.common import JsonOption, option, repository, say
from partlib.errors import PartlibError
from partlib.text import counted

if TYPE_CHECKING:
    from partlib.importing import ImportReport

LONG_FILE_BYTES = 2**20


Texts = list[str] | None
Sheet = Annotated[Texts, option("--sheet", "NAME", "The sheet to read.")]
Table = Annotated[Texts, option("--table", "TITLE|N|all", "Which of several tables.")]
Header = Annotated[int | None, option("--header", "LINE", "The header's line; 0 for none.")]
Encoding = Annotated[str | None, option("--encoding", "NAME", "Such as cp932 or cp1252.")]
Separator = Annotated[str | None, option("--separator", "CHAR", "What separates cells, or tab.")]
Decimal = Annotated[str | None, option("--decimal", "point|comma", "The decimal mark.")]
Units = Annotated[Texts, option("--unit", "ATTRIBUTE=UNIT", "The unit of a column's numbers.")]
FillDown = Annotated[Texts, option("--fill-down", "ATTRIBUTE", "Empty means the cell above.")]
Verbatim = Annotated[Texts, option("--verbatim", "ATTRIBUTE", "Take its text as it stands.")]


def import_(
    ctx: typer.Context,
    file: Annotated[Path, typer.Argument(metavar="FILE")],
    name: Annotated[str, option("--class", "NEW", "The product class to make.")],
    parent: Annotated[str, option("--parent", "STANDARD", "The standard that the parts follow.")],
    values: Annotated[Texts, option("--set", "ATTRIBUTE=VALUE", "A value for every row.")] = None,
    mapping: Annotated[Texts, option("--map", "HEADER=ATTRIBUTE", "What a column holds.")] = None,
    matrix: Annotated[str, option("--matrix", "ROWS,COLUMNS,CELLS", "Read a cross table.")] = "",
    sheet: Sheet = None,
    table: Table = None,
    header: Header = None,
    encoding: Encoding = None,
    separator: Separator = None,
    decimal: Decimal = None,
    units: Units = None,
    fill_down: FillDown = None,
    verbatim: Verbatim = None,
    nonstandard: Annotated[
        Texts, option("--nonstandard", "ATTRIBUTE", "Allow values that the standard lacks.")
    ] = None,
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Check, and store nothing.")] = False,
    skip_invalid: Annotated[
        bool, typer.Option("--skip-invalid", help="Store the sound rows; list the rest in a file.")
    ] = False,
    rejects: Annotated[Path | None, option("--rejects", "FILE", "Name that file.")] = None,
    replace: Annotated[bool, typer.Option("--replace", help="Replace an earlier import.")] = False,
    as_json: JsonOption = False,
) -> None:
    """Check a vendor's table against a standard, and store it as a product class.

    FILE is CSV, TSV, xlsx, xls, ods, JSON or Parquet.
    """
    from partlib.importing import ImportReport, import_table
    from partlib.schema.problems import CheckError

    try:
        with progress_bar(file) as progress:
            report = import_table(
                repository(ctx),
                file,
                name=name,
                parent=parent,
                nonstandard=nonstandard or (),
                replace=replace,
                dry_run=dry_run,
                skip_invalid=skip_invalid,
                rejects=rejects,
                progress=progress,
                values=pairs("--set", "ATTRIBUTE=VALUE", values),
                map=pairs("--map", "HEADER=ATTRIBUTE", mapping),
                units=pairs("--unit", "ATTRIBUTE=UNIT", units),
                matrix=matrix,
                sheet=once("--sheet", sheet),
                table=once("--table", table),
                header=header,
                encoding=encoding,
                separator=separator,
                decimal=decimal,
                fill_down=fill_down or (),
                verbatim=verbatim or (),
            )
    except CheckError as error:
        if not isinstance(error.report, ImportReport):
            print_report(error.report, f"{error.cause}.", as_json)
            raise
        report = error.report
    for decision in [] if as_json else report.decisions:
        say(decision)
    print_report(report, _summary(report, file, name, dry_run), as_json)


def once(option: str, texts: Texts) -> str | None:
    """Refuse a second value, which would otherwise displace the first without a word."""
    if texts and len(set(texts)) > 1:
        hint = "Run the command for each, with a --class of its own."
        raise PartlibError(f"{option} is given more than once, and takes one value", hint=hint)
    return texts[0] if texts else None


def pairs(option: str, form: str, texts: Texts) -> dict[str, str]:
    found: dict[str, str] = {}
    for text in texts or ():
        key, sign, value = text.rpartition("=") if option == "--map" else text.partition("=")
        if not sign or not key.strip():
            raise PartlibError(
                f"{option} {text} has not the right form", hint=f"Write {option} {form}."
            )
        if found.setdefault(key.strip(), value) != value:
            raise PartlibError(f"{option} gives {key.strip()} twice", hint="Leave one out.")
    return found


@contextmanager
def progress_bar(file: Path) -> Iterator[Callable[[str, float], None] | None]:
    """Show progress on standard error, if that is a terminal and the file is long."""
    if not (sys.stderr.isatty() and file.is_file() and file.stat().st_size >= LONG_FILE_BYTES):
        yield None
        return
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TimeElapsedColumn

    columns = "{task.description}", BarColumn(), TimeElapsedColumn()
    with Progress(*columns, console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task("reading", total=1.0)
        yield lambda step, done: bar.update(task, description=step, completed=done, refresh=True)


def _summary(report: ImportReport, file: Path, name: str, dry_run: bool) -> str:
    if not report.ok:
        found = counted(len(report.problems), "problem")
        return f"{file.name}: {counted(report.rows, 'row')} read, {found}. Nothing was stored."
    stored, skipped = counted(report.stored, "row"), counted(report.skipped, "row")
    if dry_run:
        skipping = f" and skip {skipped}" if report.skipped else ""
        return f"Would import {stored} into {name}{skipping}. Nothing was stored."
    skipping = f" Skipped {skipped}: see {report.rejects}" if report.skipped else ""
    return f"Imported {stored} into {name}.{skipping}"


COMMANDS = {"import": import_}
