"""Load two versions of a catalog side by side, and pair their classes."""

from __future__ import annotations

import filecmp
import posixpath
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any, NamedTuple

import duckdb

from partlib.classes.files import MANIFEST, CatalogFiles
from partlib.classes.model import ClassTree, PartClass
from partlib.distribution.diff.definitions import Edit, catalog_edits, class_edits
from partlib.distribution.diff.parts import PartsDiff
from partlib.distribution.sources import Source, installed, source
from partlib.errors import PartlibError
from partlib.query.changes import Change
from partlib.query.member import Member
from partlib.query.repository import Repository, reading
from partlib.query.snapshot import Snapshot
from partlib.query.store import Entry, Manifest, Store
from partlib.schema.problems import CheckError, Problem
from partlib.text import counted


class ClassDiff(NamedTuple):
    """``status`` is added, removed or changed. A class that was renamed goes by its new name."""

    name: str
    status: str
    edits: list[Edit]
    parts: PartsDiff


class CatalogDiff(NamedTuple):
    """``old`` and ``new`` are the two ``catalog.toml``. ``classes`` are those that differ."""

    old: dict[str, Any]
    new: dict[str, Any]
    edits: list[Edit]
    classes: list[ClassDiff]
    warnings: list[Problem]


class _Beside(Snapshot):
    """A snapshot in the database of another, so that one query can read the tables of both."""

    def __init__(self, index_folder: Path, host: Snapshot) -> None:
        super().__init__(index_folder)
        self._host, self._attached = host, host._attached

    def cursor(self) -> duckdb.DuckDBPyConnection:
        return self._host.cursor()


class _Version(NamedTuple):
    source: Source
    snapshot: Snapshot
    name: str

    @property
    def classes(self) -> dict[str, PartClass]:
        return {cls.name: cls for cls in self.snapshot.tree if cls.catalog == self.name}

    def member(self, cls: PartClass | None) -> Member | None:
        relation = self.snapshot.relation(cls)
        return Member(cls, relation, relation.join) if cls and relation.tables else None


@contextmanager
def diff_catalogs(repo: Repository, old: str | None, new: str) -> Iterator[CatalogDiff]:
    """Compare two folders, packages or installed catalogs. The repository is not changed.

    With no ``old``, it is the installed catalog that has the name of ``new``.
    """
    with ExitStack() as stack:
        store, manifest = stack.enter_context(reading(repo))
        host = Snapshot(store.indexes)

        def load(name: str, only_installed: bool = False) -> _Version:
            found = stack.enter_context((installed if only_installed else source)(repo, name))
            beside = _Beside(store.indexes, host)
            return _load(store, manifest, repo._snapshot().tree, beside, found, name)

        after = load(new)
        if old is None and (after.source.entry or after.name not in repo._snapshot().catalogs):
            hint = "Name both versions: partlib diff OLD NEW."
            raise PartlibError(f"there is no other {after.name} to compare {new} with", hint=hint)
        before = load(after.name, only_installed=True) if old is None else load(old)
        about = [version.snapshot.catalogs[version.name] for version in (before, after)]
        edits = [*catalog_edits(*about), *_other_files(before, after)]
        warnings = [*before.source.warnings, *after.source.warnings]
        yield CatalogDiff(about[0], about[1], edits, list(_classes(host, before, after)), warnings)


def _load(
    store: Store, manifest: Manifest, tree: ClassTree, snapshot: Snapshot, found: Source, label: str
) -> _Version:
    if found.entry in manifest.catalogs and found.entry and not found.entry.problems:
        for entry in manifest.catalogs[: manifest.catalogs.index(found.entry) + 1]:
            store.load(snapshot, entry, layers=False)
        return _Version(found, snapshot, found.entry.name)
    change = Change(store, manifest, trial=True)
    change.snapshot = snapshot
    read = change.read(Entry("", str(found.folder), False))
    if read.files:
        change.manifest = _without_rivals(manifest, tree, read.files)
        change.keep_all_but(read.entry.name)
        change.build(read)
    if not read.report.ok:
        # Faulty rows drop out of a join, and would pass for withdrawn parts.
        cause = f"cannot compare {label}, which has {counted(len(read.report.problems), 'problem')}"
        raise PartlibError(cause, hint=CheckError(cause, read.report).hint)
    return _Version(found, snapshot, read.entry.name)


def _without_rivals(manifest: Manifest, tree: ClassTree, files: CatalogFiles) -> Manifest:
    """Leave out the catalogs that have the same classes, as the other version may, renamed."""
    gone = {tree[doc.form.name].catalog for doc in files.classes if doc.form.name in tree}
    for entry in manifest.catalogs:
        if gone.intersection(entry.depends):
            gone.add(entry.name)
    return manifest._replace(catalogs=tuple(e for e in manifest.catalogs if e.name not in gone))


def _classes(host: Snapshot, old: _Version, new: _Version) -> Iterator[ClassDiff]:
    for before, after in _pairs(old.classes, new.classes):
        parts = PartsDiff(host, old.member(before), new.member(after))
        if before and after:
            edits = list(class_edits(before, after))
            if edits or any(parts.counts.values()):
                yield ClassDiff(after.name, "changed", edits, parts)
        elif only := before or after:
            yield ClassDiff(only.name, "removed" if before else "added", [], parts)


def _pairs(
    old: dict[str, PartClass], new: dict[str, PartClass]
) -> Iterator[tuple[PartClass | None, PartClass | None]]:
    """Pair classes by name, and then the only one gone from a parent with the only one come.

    So two price lists of one vendor compare part by part, whatever they were imported as.
    """

    def place(cls: PartClass) -> object:
        return (cls.parent.name, cls.identity) if cls.product and cls.parent else cls

    gone = [cls for name, cls in old.items() if name not in new]
    come = [cls for name, cls in new.items() if name not in old]
    for name, cls in new.items():
        before = old.get(name)
        earlier = [other for other in gone if place(other) == place(cls)]
        if not before and len(earlier) == 1 == sum(place(other) == place(cls) for other in come):
            gone.remove(before := earlier[0])
        yield before, cls
    yield from ((cls, None) for cls in gone)


def _other_files(old: _Version, new: _Version) -> Iterator[Edit]:
    """Compare as text the files that neither define nor fill a class, such as a licence."""

    def others(version: _Version) -> set[str]:
        classes = version.classes.values()
        tables = {posixpath.normpath(table.file) for cls in classes for table in cls.tables}
        return set(version.source.files) - {MANIFEST, *tables, *(cls.file for cls in classes)}

    before, after = others(old), others(new)
    for file in sorted(before | after):
        if file not in before or file not in after:
            yield Edit("added" if file in after else "removed", "file", file)
        elif not filecmp.cmp(old.source.folder / file, new.source.folder / file, shallow=False):
            yield Edit("changed", "file", file)
