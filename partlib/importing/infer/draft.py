"""Write a draft catalog for the tables of a file, and check it before the user sees it."""

from __future__ import annotations

import csv
import os
import re
import shutil
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from itertools import count
from pathlib import Path
from typing import Any

from partlib.classes.files import FORMAT, MANIFEST
from partlib.errors import PartlibError, Place
from partlib.expr.tree import Kind
from partlib.importing.blocks import text_of
from partlib.importing.catalog import check_name, write_toml
from partlib.importing.infer.discover import Rows, Schema, discover
from partlib.importing.infer.generalize import lifted, shared_schemas
from partlib.importing.infer.tables import Typed, read_tables
from partlib.importing.options import Options
from partlib.importing.workspace import Progress, Workspace, workspace
from partlib.query.repository import Repository
from partlib.schema.attributes import SUPPLIER, Attribute
from partlib.schema.dependencies import Dependency, closure
from partlib.schema.problems import CheckError, Problem, Report
from partlib.text import counted


@dataclass
class Inference(Report):
    """``classes`` has each class as its TOML file does, and ``suspects`` likely typing errors."""

    classes: list[dict[str, Any]] = field(default_factory=list)
    suspects: list[Problem] = field(default_factory=list)
    decisions: list[str] = field(default_factory=list)

    def to_json(self) -> dict[str, Any]:
        suspects = [suspect.to_json() for suspect in self.suspects]
        more = {"classes": self.classes, "suspects": suspects, "decisions": self.decisions}
        return {**super().to_json(), **more}


def infer_class(
    repo: Repository,
    file: str | os.PathLike[str],
    out: str | os.PathLike[str],
    *,
    name: str | None = None,
    progress: Progress | None = None,
    **reading_options: Any,
) -> Inference:
    """Draft a catalog in the new folder ``out``, with a standard class for each table of the file.

    Tables with the same headers become subclasses of one parent, which has what they share.
    """
    path, target, snapshot = Path(file), Path(out), repo._snapshot()
    taken = {*repo, *snapshot.catalogs}
    if target.exists() and (not target.is_dir() or any(target.iterdir())):
        hint = "Give --out a new or an empty folder."
        raise PartlibError("there is something here already", place=Place(str(target)), hint=hint)
    if name is not None:
        check_name(name)
        if name in taken:
            raise PartlibError(f"the name {name} is taken", hint="Give another with --class.")
    with workspace(snapshot, path, Options(**reading_options), progress) as work:
        families = read_tables(work)
        rows = sum(len(table.rows) for family in families for table in family)
        found = Inference(
            rows, work.report.problems, work.report.warnings, decisions=work.decisions
        )
        found.sort()
        if not found.ok:
            raise CheckError(f"{work.origin} has {counted(len(found.problems), 'problem')}", found)
        families = [kept for family in families if (kept := [t for t in family if t.rows])]
        if not families:
            raise work.error("the table has no rows with values", "Check --sheet and --header.")
        work.progress("finding dependencies", 0.5)
        drafter = _Drafter(work, found, taken, name or _free(_slug(path.stem), taken))
        drafter.write(families)
        work.progress("checking the draft", 0.8)
        checked = repo.check(drafter.folder)
        if not checked.ok:
            raise CheckError("the table gives no draft that passes the check", checked)
        found.warnings += checked.warnings
        shutil.copytree(drafter.folder, target, dirs_exist_ok=True)
    return found


class _Drafter:
    def __init__(self, work: Workspace, found: Inference, taken: set[str], name: str) -> None:
        self.work, self.found, self.taken, self.name = work, found, taken, name
        self.folder = work.scratch / "draft"
        self.files = {MANIFEST.removesuffix(".toml")}

    def write(self, families: list[list[Typed]]) -> None:
        self.folder.mkdir()
        write_toml(
            self.folder / MANIFEST, {"name": self.name, "version": "0.1.0", "format": FORMAT}
        )
        for family in families:
            name = self.name if len(families) == 1 or family[1:] else _label(family[0], self.name)
            if family[1:]:
                self._family(self._claim(name), family)
            else:
                table, schema = family[0], self._discover(family[0])
                form = _declared(table.attributes, schema.fds + schema.mds) | _identity(
                    schema.key, family
                )
                self._class(self._claim(name), form, table, schema)

    def _family(self, name: str, tables: list[Typed]) -> None:
        """Tell the tables apart by a new attribute, and give their parent what they share."""
        telling = _free("variant", {attribute.name for attribute in tables[0].attributes})
        schemas = [self._discover(table) for table in tables]
        shared = list(shared_schemas([schema.fds + schema.mds for schema in schemas]))
        attributes = [Attribute(telling, Kind.STRING), *tables[0].attributes]
        one_key = all(schema.key and schema.key == schemas[0].key for schema in schemas)
        identity = _identity((telling, *schemas[0].key), tables) if one_key else {}
        self._class(name, _declared(attributes, [lifted(s, telling) for s in shared]) | identity)
        for table, schema in zip(tables, schemas, strict=True):
            child = self._claim(_label(table, name))
            own = [md for md in schema.mds if not any(map(md.same_as, shared))]
            for fd in schema.fds:
                fixed = closure(fd.inputs, (s for s in shared if not s.multivalued))
                own.append(fd._replace(outputs=tuple(n for n in fd.outputs if n not in fixed)))
            form = {"parent": name} | _declared([], [s for s in own if s.outputs])
            form |= {} if one_key else _identity(schema.key, [table])
            marked = replace(table, attributes=attributes, rows=[(child, *r) for r in table.rows])
            self._class(child, form, marked, schema._replace(tables=[*schema.tables, (telling,)]))

    def _discover(self, table: Typed) -> Schema:
        schema = discover(table)
        self.found.suspects += schema.suspects
        if not schema.key:
            self.work.origin = table.origin
            message = "no columns that are filled in every row tell the rows apart."
            self.work.warn([table.block.line], message, "The draft has no ids: add them.")
        return schema

    def _claim(self, name: str) -> str:
        name = _free(name, self.taken)
        self.taken.add(name)
        return name

    def _file(self, stem: str) -> str:
        stem = _free(_slug(stem), self.files)
        self.files.add(stem)
        return stem

    def _class(
        self,
        name: str,
        form: dict[str, Any],
        table: Typed | None = None,
        schema: Schema | None = None,
    ) -> None:
        about: dict[str, Any] = {"class": name, "kind": "standard", "parent": form.get("parent")}
        stem = self._file(name)
        if table and schema:
            about["title"] = "; ".join(map(text_of, table.block.titles))
            about["note"] = f"Drafted from {table.origin}. Its schemas are true of those rows only."
            about["relations"], rows = [], Rows(table)
            for number, names in enumerate(schema.tables):
                file = self._file(f"{stem}_{names[-1]}") if number else stem
                about["relations"].append(f"{file}.csv")
                _write_table(self.folder / f"{file}.csv", rows, names)
        written = {key: value for key, value in (about | form).items() if value}
        write_toml(self.folder / f"{stem}.toml", written)
        self.found.classes.append(written)


def _write_table(path: Path, rows: Rows, names: tuple[str, ...]) -> None:
    firsts: dict[object, int] = {}
    for values, number in zip(rows.tuples(names), rows.numbers, strict=True):
        firsts.setdefault(values, number)
    columns = [rows.names.index(name) for name in names]
    with path.open("w", encoding="utf-8", newline="") as out:
        writer = csv.writer(out, lineterminator="\n")
        writer.writerow(names)
        writer.writerows([rows.table.rows[n][c] for c in columns] for n in firsts.values())


def _declared(attributes: list[Attribute], schemas: list[Dependency]) -> dict[str, Any]:
    forms = {
        a.name: {"type": a.type, "unit": a.unit, "aliases": list(a.aliases)} for a in attributes
    }
    return {
        "fds": [str(schema) for schema in schemas if not schema.multivalued],
        "mds": [str(schema) for schema in schemas if schema.multivalued],
        "attributes": {n: {k: v for k, v in form.items() if v} for n, form in forms.items()},
    }


def _identity(key: tuple[str, ...], tables: list[Typed]) -> dict[str, Any]:
    """Join the key's values with a sign that none of them holds."""
    fields = [name for name in key if name != SUPPLIER]
    columns = [n for n, attribute in enumerate(tables[0].attributes) if attribute.name in key]
    used = set("".join(row[n] or "" for table in tables for row in table.rows for n in columns))
    sign = next((sign for sign in "/×;~" if sign not in used), "|")
    designation = sign.join(f"{{{name}}}" for name in fields) if fields[1:] else None
    return {"ids": list(key), "designation": designation} if fields else {}


def _label(table: Typed, name: str) -> str:
    block = table.block
    if block.titles:
        return _slug(text_of(block.titles[0]))
    return f"{name}_{_slug(block.grid.sheet or str(block.line))}"


def _slug(text: str) -> str:
    return "_".join(re.findall(r"[^\W_]+", text.lower()))[:60] or "table"


def _free(name: str, taken: Iterable[str]) -> str:
    numbered = (name if number == 1 else f"{name}_{number}" for number in count(1))
    return next(candidate for candidate in numbered if candidate not in taken)
