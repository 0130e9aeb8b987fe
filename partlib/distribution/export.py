"""Export a catalog as the folder that it came from, or a class as one table."""

from __future__ import annotations

import shutil
import warnings
from collections.abc import Sequence
from functools import lru_cache
from pathlib import Path

from partlib.classes.files import MANIFEST
from partlib.classes.package import travels
from partlib.distribution.output import exists_error, new_file, new_folder
from partlib.distribution.parquet import write_parquet
from partlib.distribution.sources import installed
from partlib.distribution.tables import Guards, verify_fits_sheet, write_table
from partlib.errors import NotFoundError, PartlibError, PartlibWarning, Place
from partlib.expr.tree import Kind
from partlib.importing.cells.text import TextRule
from partlib.importing.products import is_code
from partlib.query.find import Query
from partlib.query.repository import Repository
from partlib.query.snapshot import Snapshot
from partlib.text import counted, listing

TABLE_SUFFIXES = (".csv", ".xlsx", ".parquet")
MAX_ROWS = 100_000_000
MAX_SORTED_ROWS = 2**20


def export_catalog(repo: Repository, name: str, out: Path, overwrite: bool = False) -> list[str]:
    """Write an installed catalog to the folder ``out``, and return its files."""
    with installed(repo, name) as source, new_folder(out, overwrite, MANIFEST) as draft:
        if out.is_dir() and any(out.iterdir()):
            _verify_replaceable(out, source.files)
            if not overwrite:
                raise exists_error(out)
        for file in source.files:
            (draft / file).parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(source.folder / file, draft / file)
        return source.files


def export_class(
    repo: Repository,
    name: str,
    out: Path,
    *,
    where: str | None = None,
    select: Sequence[str] = (),
    products: bool = False,
    overwrite: bool = False,
) -> Query:
    """Write the rows that ``find`` would give to a .csv, .xlsx or .parquet file."""
    snapshot, suffix = repo._snapshot(), out.suffix.lower()
    query = Query(snapshot, _class_name(snapshot, name), where, select=select, products=products)
    headings = query.headings
    if not query.count:
        raise NotFoundError("no row matches, so nothing was written", hint=query.why_empty())
    if suffix == ".xlsx":
        verify_fits_sheet(query.count, len(headings))
    if query.count > MAX_ROWS:
        raise PartlibError(
            f"{counted(query.count, 'row')} are over an export's limit of {MAX_ROWS:,}",
            hint=f"Narrow them with --where, or export the catalog {query.cls.catalog} to a "
            "folder, which keeps its small tables.",
        )
    units = {headings[name]: a.unit for name, a in query.attributes.items() if a.unit}
    if suffix == ".parquet":
        with new_file(out, overwrite) as draft:
            write_parquet(snapshot, _sql(query), headings, units, draft)
    else:
        headers = [f"{h} [{units[h]}]" if h in units else h for h in headings.values()]
        rows = snapshot.stream(_sql(query))
        write_table(out, headers, rows, overwrite=overwrite, guards=_guards(query))
    if query.layers:
        message = (
            f"the rows of {query.cls.name} are as your in-house layers have them. For the "
            f"publisher's own, export the catalog {query.cls.catalog} to a folder."
        )
        warnings.warn(PartlibWarning(message), stacklevel=2)
    return query


def _guards(query: Query) -> Guards:
    """Ask the importer's own rules which text they would not read back as it is."""
    columns = {n: query.attributes.get(name) for n, name in enumerate(query.headings)}
    return {
        number: lru_cache(4096)(TextRule(a.name, None, is_code(query.cls, a)).alters)
        for number, a in columns.items()
        if a and a.kind is Kind.STRING
    }


def _sql(query: Query) -> str:
    if query.count <= MAX_SORTED_ROWS:
        return query.sql(query.headings)
    # A sort would hold every row at once.
    members = [member.where(query.where) for member in query.scope.members]
    return query.scope.union(members, list(query.headings), tuples=True)


def _class_name(snapshot: Snapshot, name: str) -> str:
    if name in snapshot.tree or name not in snapshot.catalogs:
        return name
    classes = [cls.name for cls in snapshot.tree if cls.catalog == name]
    if len(classes) == 1:
        return classes[0]
    hint = f"Export it to a folder or a .zip, or name a class: {listing(classes, 'or')}."
    raise PartlibError(f"{name} is a catalog, and a table holds one class", hint=hint)


def _verify_replaceable(folder: Path, files: list[str]) -> None:
    """Refuse to replace a folder that is no catalog, or that holds anything besides one."""
    paths = (path for path in folder.rglob("*") if not path.is_dir() or path.is_symlink())
    names = (path.relative_to(folder).as_posix() for path in paths)
    if not (folder / MANIFEST).is_file():
        cause = "this folder exists already, and is not empty"
    elif other := next((n for n in names if n not in files and not travels(n)), None):
        cause = f"this folder exists already, and holds {other}, which replacing it would lose"
    else:
        return
    raise PartlibError(cause, place=Place(str(folder)), hint="Name a new or an empty folder.")
