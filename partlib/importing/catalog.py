"""Write imported rows as an ordinary catalog folder, and make sure that its name is free."""

from __future__ import annotations

import csv
import io
from pathlib import Path
from typing import Any

import tomli_w

from partlib.classes.files import FORMAT, MANIFEST
from partlib.classes.model import PartClass
from partlib.errors import PartlibError
from partlib.expr.sql import literal
from partlib.importing.products import Products
from partlib.importing.workspace import Workspace
from partlib.query.relation import ORIGIN
from partlib.query.snapshot import Snapshot
from partlib.query.store import Manifest
from partlib.text import listing

TABLE = "products.csv"


def check_name(name: str) -> None:
    if not name or name != name.strip() or not name.isprintable() or name[200:] or ":" in name:
        hint = "Use 1 to 200 printable characters, with no colon and no space at either end."
        raise PartlibError(f"{name!r} cannot name a class", hint=hint)


def check_free(snapshot: Snapshot, manifest: Manifest, name: str, replace: bool) -> None:
    """Allow a new name, or with ``replace``, that of a catalog with just this product class."""
    other = "Choose another name with --class."
    if name in snapshot.tree and snapshot.tree[name].catalog != name:
        cause = f"the class {name} belongs to the catalog {snapshot.tree[name].catalog}"
        raise PartlibError(f"{cause}, and an import cannot replace it", hint=other)
    entry = next((entry for entry in manifest.catalogs if entry.name == name), None)
    if entry is None:
        return
    classes = [cls for cls in snapshot.tree if cls.catalog == name]
    if entry.shipped or any(cls.name != name or not cls.product for cls in classes):
        held = f" with {listing((cls.name for cls in classes), most=4)}" if classes else ""
        raise PartlibError(
            f"{name} is a catalog{held}, and an import cannot replace it", hint=other
        )
    if not replace:
        hint = "To put these rows in its place, add --replace. To keep both, give another --class."
        raise PartlibError(f"there is a class {name} already", hint=hint)


def write_toml(path: Path, data: dict[str, Any]) -> None:
    kept = {key: value for key, value in data.items() if value}
    path.write_text(tomli_w.dumps(kept), "utf-8", errors="replace")


def write_catalog(work: Workspace, name: str, parent: PartClass, nonstandard: list[str]) -> Path:
    folder = work.scratch / "catalog"
    folder.mkdir()
    about = {"name": name, "version": "1.0.0", "format": FORMAT, "requires": {parent.catalog: "*"}}
    write_toml(folder / MANIFEST, about)
    form = {
        "class": name,
        "kind": "product",
        "parent": parent.name,
        "relations": [TABLE],
        "nonstandard": nonstandard,
        "tables": {TABLE: {"origin": work.origin}},
    }
    write_toml(folder / "products.toml", form)
    return folder


def write_rows(work: Workspace, folder: Path, products: Products, origin: str, kept: str) -> int:
    """Write the rows for which the SQL ``kept`` holds, each with the SQL ``origin`` as its line."""
    header = io.StringIO()
    csv.writer(header, lineterminator="\n").writerow([*products.headers, ORIGIN])
    cells = "".join(f"v{number}, " for number in range(len(products.names)))
    order = " ORDER BY line, piece" if "JOIN" in products.select or products.pieces[1:] else ""
    # The header is a prefix, as DuckDB would rename the column D after d.
    written: int = work.value(
        f"COPY (SELECT {cells}{origin} FROM ({products.select}) WHERE {kept}{order})"
        f" TO {literal(str(folder / TABLE))} (FORMAT csv, HEADER false, COMPRESSION none,"
        f" NEW_LINE '\\n', PREFIX {literal(header.getvalue())}, SUFFIX {literal(chr(10))})"
    )
    return written
