"""``partlib pack``, ``list``, ``remove`` and ``export``."""

from __future__ import annotations

import os
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from partlib.cli.catalogs import print_report
from partlib.cli.common import (
    CsvOption,
    JsonOption,
    note,
    one_format,
    print_csv,
    print_json,
    print_table,
    repository,
    say,
)
from partlib.errors import NotFoundError, PartlibError, Place
from partlib.text import counted, listing, suggest

if TYPE_CHECKING:
    from partlib.distribution.sources import Source
    from partlib.query.repository import Repository

ForceOption = Annotated[bool, typer.Option("--force", help="Replace what is there.")]

_OTHER_FORMATS = (".xls", ".xlsm", ".ods", ".tsv", ".txt", ".json", ".toml", ".pdf", ".gz", ".tar")


def pack(
    ctx: typer.Context,
    catalog: Annotated[str, typer.Argument(metavar="CATALOG_DIR|NAME")] = ".",
    out: Annotated[
        str | None,
        typer.Option(metavar="FILE", help="Else NAME-VERSION.zip."),
    ] = None,
    force: ForceOption = False,
    as_json: JsonOption = False,
) -> None:
    """Check a catalog and write it as a package: a reproducible zip with checksums."""
    from partlib.distribution.sources import source

    repo, (path, is_folder) = repository(ctx), _destination(out or ".")
    with source(repo, catalog) as found:
        _pack(repo, found, path, force, as_json, inside=is_folder)


def list_(ctx: typer.Context, as_json: JsonOption = False, as_csv: CsvOption = False) -> None:
    """List the catalogs in the repository."""
    from partlib.distribution.inventory import list_catalogs

    one_format(as_json, as_csv)
    found = list_catalogs(repository(ctx))
    if as_json:
        print_json({"catalogs": found})
        return
    headers = ["catalog", "version", "origin", "classes", "products", "requires", "title"]
    rows = [
        (
            *(c["name"], c["version"], c["origin"], len(c["classes"]), c["products"]),
            ", ".join(f"{name} {v}".removesuffix(" *") for name, v in c["requires"].items()),
            c["title"] or c["publisher"],
        )
        for c in found
    ]
    (print_csv if as_csv else print_table)(headers, rows)


def remove(
    ctx: typer.Context,
    name: Annotated[str, typer.Argument(metavar="NAME")],
    as_json: JsonOption = False,
) -> None:
    """Take a catalog or an imported class out of the repository, unless another rests on it."""
    from partlib.distribution.inventory import list_catalogs
    from partlib.query.repository import catalog_name, reading
    from partlib.schema.problems import CheckError

    repo = repository(ctx)
    try:
        name = catalog_name(repo._snapshot(), name)
    except NotFoundError as error:
        # As for pack, diff and export. The status 1 is that of a refusal.
        raise PartlibError(error.cause, hint=error.hint) from None
    about = next(c for c in list_catalogs(repo) if c["name"] == name)
    with reading(repo) as (store, manifest):
        shipped = [store.source(e) for e in manifest.catalogs if e.name == name and e.shipped]
    try:
        repo.remove(name)
    except CheckError as error:
        summary = f"{error.cause}."
        if about["required_by"][1:]:
            summary += f" {listing(about['required_by'])} rest on {name}."
        print_report(error.report, summary, as_json)
        raise
    classes = counted(len(about["classes"]), "class", "classes")
    summary = f"Removed {name} {about['version']}: {classes}."
    if back := repo._snapshot().catalogs.get(name):
        summary += f" The shipped {name} {back['version']} is back in its place."
    if as_json:
        removed = {key: about[key] for key in ("name", "version", "classes")}
        print_json({"ok": True, **removed, "summary": summary})
    else:
        say(summary)
    for folder in shipped:
        note(f"It came with partlib. To have it back: partlib install {folder}")


def export(
    ctx: typer.Context,
    name: Annotated[str, typer.Argument(metavar="CATALOG|CLASS")],
    out: Annotated[
        str | None,
        typer.Option(
            metavar="PATH",
            help="For a catalog, a folder or a .zip; for a class, a .csv, .xlsx or .parquet file.",
        ),
    ] = None,
    where: Annotated[
        list[str] | None, typer.Option(metavar="EXPR", help="Only the rows that meet this.")
    ] = None,
    select: Annotated[
        list[str] | None, typer.Option(metavar="A,B", help="Only these columns.")
    ] = None,
    products: Annotated[bool, typer.Option("--products", help="Range over products.")] = False,
    force: ForceOption = False,
    as_json: JsonOption = False,
) -> None:
    """Write a catalog back to a folder, or a class to CSV, xlsx or Parquet."""
    from partlib.distribution.export import TABLE_SUFFIXES, export_catalog, export_class
    from partlib.distribution.output import file_name
    from partlib.query.find import joined

    repo = repository(ctx)
    snapshot = repo._snapshot()
    of_rows = bool(where or select or products)
    whole = name in snapshot.catalogs and not of_rows
    if name not in snapshot.catalogs and name not in snapshot.tree:
        hint = suggest(name, [*snapshot.catalogs, *repo], "catalogs and classes")
        raise PartlibError(f"there is no catalog or class {name}", hint=hint)
    path, is_folder = _destination(out or (f"{file_name(name)}/" if whole else "."))
    if is_folder and not whole:
        path, is_folder = path / f"{file_name(name)}.csv", False
    suffix = "" if is_folder else path.suffix.lower()
    if suffix in TABLE_SUFFIXES:
        query = export_class(
            repo,
            name,
            path,
            where=joined(where),
            select=[column.strip() for column in joined(select).split(",") if column.strip()],
            products=products,
            overwrite=force,
        )
        ranged = "products" if query.scope.products else "the standard's own sizes"
        summary = f"Wrote {counted(query.count, 'row')} of {query.cls.name} ({ranged}) to {path}."
        facts = {"class": query.cls.name, "rows": query.count, "range": query.scope.range}
    elif suffix in _OTHER_FORMATS or not whole:
        hint = f"For the rows of a class, end the name with {listing(TABLE_SUFFIXES, 'or')}."
        owner = snapshot.tree[name].catalog if name in snapshot.tree else name
        hint += f" All of the catalog {owner} goes to a folder or a .zip."
        raise PartlibError(f"cannot export {name} in this form", place=Place(str(path)), hint=hint)
    elif suffix == ".zip":
        from partlib.distribution.sources import installed

        with installed(repo, name) as found:
            _pack(repo, found, path, force, as_json)
        return
    else:
        files = export_catalog(repo, name, path, force)
        summary = f"Wrote the catalog {name} to {path}: {counted(len(files), 'file')}."
        facts = {"name": name, "files": files}
    if as_json:
        print_json({"ok": True, **facts, "path": str(path), "summary": summary})
    else:
        say(summary)


def _destination(chosen: str) -> tuple[Path, bool]:
    """Return where to write, and whether the user means a folder by it."""
    if chosen == "-":
        hint = "Name a file. `partlib find CLASS --csv` prints a table."
        raise PartlibError("this command does not write to standard output", hint=hint)
    return Path(chosen), chosen.endswith(("/", os.sep)) or Path(chosen).is_dir()


def _pack(
    repo: Repository, source: Source, out: Path, force: bool, as_json: bool, inside: bool = False
) -> None:
    from partlib.distribution.pack import pack as write
    from partlib.schema.problems import CheckError

    try:
        packed = write(repo, source, out, force, inside)
    except CheckError as error:
        print_report(error.report, f"Nothing was packed: {error.cause}.", as_json)
        raise
    files = counted(len(packed.files), "file")
    summary = f"Packed {packed.name} {packed.version} into {packed.path}: {files}."
    if as_json:
        facts = {**packed._asdict(), "path": str(packed.path), "summary": summary}
        print_json({**facts.pop("report").to_json(), **facts})
        return
    if left_out := [file for file in packed.left_out if not file.endswith(packed.path.name)]:
        note(f"Left out, as no part of a catalog: {listing(left_out)}.")
    print_report(packed.report, f"{summary}\nSHA-256 {packed.sha256}", as_json)


COMMANDS = {"pack": pack, "list": list_, "remove": remove, "export": export}
