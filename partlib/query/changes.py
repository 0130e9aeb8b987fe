"""Change what a repository holds: refresh it, and check, install or remove a catalog."""

from __future__ import annotations

import dataclasses
import shutil
import warnings
from collections.abc import Collection, Iterable
from pathlib import Path
from typing import NamedTuple

from packaging.version import Version

from partlib.classes.files import (
    MANIFEST,
    CatalogFiles,
    LaterFormatError,
    catalog_files,
    is_inside,
    read_catalog,
)
from partlib.classes.package import travels
from partlib.errors import NotFoundError, PartlibError, PartlibWarning
from partlib.paths import shipped_catalogs
from partlib.query.build.catalog import build_catalog
from partlib.query.build.context import CatalogBuild
from partlib.query.build.layer import build_layer
from partlib.query.prebuilt import Prebuilt
from partlib.query.snapshot import Snapshot
from partlib.query.store import Entry, Manifest, Store, current_stamp, new_id
from partlib.schema.problems import CheckError, Problem, Report, Rule
from partlib.text import counted, suggest


class _Source(NamedTuple):
    """A catalog that is to be built, with the faults found in reading it."""

    entry: Entry
    files: CatalogFiles | None
    report: Report

    @property
    def needs(self) -> set[str]:
        return {*self.entry.depends, *(self.files.manifest.form.requires if self.files else ())}

    @property
    def classes(self) -> set[str]:
        return {doc.form.name for doc in self.files.classes} if self.files else set()


class Change:
    """A new state of the repository, put together one catalog at a time.

    Nothing shows until ``commit``. In a ``trial``, nothing is written at all.
    """

    def __init__(self, store: Store, manifest: Manifest, trial: bool = False) -> None:
        self.store, self.manifest, self.trial = store, manifest, trial
        self.snapshot = Snapshot(store.indexes)
        self.entries: list[Entry] = []

    def keep_all_but(self, name: str) -> list[Entry]:
        """Keep every catalog that does not rest on ``name``, and return those that do."""
        gone, dependents = {name}, []
        for entry in self.manifest.catalogs:
            if gone.intersection(entry.depends):
                gone.add(entry.name)
                dependents.append(entry)
            elif entry.name != name:
                self.keep(entry)
        return dependents

    def keep(self, entry: Entry) -> None:
        # A catalog is checked against the others as published, whatever a layer hides.
        self.store.load(self.snapshot, entry, layers=False)
        self.entries.append(entry)

    def read_shipped(self) -> dict[str, _Source]:
        top = shipped_catalogs()
        folders = sorted(path.parent.relative_to(top).as_posix() for path in top.rglob(MANIFEST))
        sources = (self.read(Entry("", folder, shipped=True)) for folder in folders)
        return {source.entry.name: source for source in sources}

    def read(self, entry: Entry) -> _Source:
        report = Report()
        try:
            files = read_catalog(self.store.source(entry), report)
        except LaterFormatError as error:
            if Path(entry.folder).is_absolute():
                raise
            # A later partlib installed it. It stays, and the other catalogs go on working.
            problem = Problem(Rule.STRUCTURE, MANIFEST, (), f"{error.cause}.", error.hint)
            files, report = None, Report(problems=[problem])
        return _Source(
            entry._replace(name=files.manifest.form.name) if files else entry, files, report
        )

    def build(
        self,
        source: _Source,
        at_origin: bool = False,
        trusted: bool = False,
        taken: Collection[str] = (),
    ) -> Report:
        entry, files, report = source
        index = new_id()
        build = CatalogBuild(self.snapshot, self.store.source(entry), index, at_origin, report)
        self.snapshot.attach(index, "BLOCK_SIZE 16384", in_memory=self.trial)
        if files:
            data = build_catalog(build, files, trusted, taken)
            data["layer"] = build_layer(build, files, installed=bool(entry.index_id))
            report.sort()
        else:
            about = {"name": entry.name, "version": "0"}
            data = {"catalog": about, "types": {}, "classes": [], "layer": []}
        if not self.trial:
            self.snapshot.detach(index)
            self.store.save_index(index, data)
        depends = sorted({*build.depends, *entry.depends} - {entry.name})
        built = entry._replace(
            index_id=index, depends=tuple(depends), problems=len(report.problems)
        )
        self.entries.append(built)
        return report

    def rebuild(self, dependents: Iterable[Entry], action: str) -> None:
        """Build catalogs again on what is now beneath them, refusing a change that breaks one."""
        for entry in dependents:
            report = self.build(self.read(entry))
            for warning in report.warnings:
                if warning.rule is Rule.REFERENCE:
                    warnings.warn(PartlibWarning(f"{entry.name}: {warning}"), stacklevel=2)
            if len(report.problems) > entry.problems:
                # Without a catalog that it requires, all its other faults only follow from that.
                unmet = [p for p in report.problems if p.message.startswith("the catalog requires")]
                report.problems = [
                    dataclasses.replace(p, hint=None) for p in unmet
                ] or report.problems
                cause = f"{action} would break the catalog {entry.name}, so nothing was changed"
                raise CheckError(f"{cause}. Remove or correct {entry.name} first", report)

    def commit(self) -> None:
        self.store.commit(self.manifest._replace(catalogs=tuple(self.entries)))


def refresh(store: Store, manifest: Manifest) -> None:
    """Build every index anew, from the shipped catalogs as they are now and the user's own.

    A user's catalog is never dropped here: one that no longer passes is kept, and marked.
    """
    change = Change(store, manifest._replace(stamp=current_stamp()))
    own = {s.entry.name: s for s in (change.read(e) for e in manifest.catalogs if not e.shipped)}
    shipped = change.read_shipped()
    waiting = {n: s for n, s in shipped.items() if n not in manifest.removed} | own
    taken = {name for source in own.values() for name in source.classes}
    cache = Prebuilt(store, change.manifest.stamp)
    prebuilt = cache.restore()
    as_shipped: set[str] = set()
    while waiting:
        ready = (name for name, source in waiting.items() if not source.needs & waiting.keys())
        source = waiting.pop(next(ready, next(iter(waiting))))
        name = source.entry.name
        if not source.entry.shipped:
            change.build(source)
        elif source.needs <= change.snapshot.catalogs.keys():
            if source.needs <= as_shipped and not source.classes & taken:
                as_shipped.add(name)
            if name in as_shipped and name in prebuilt:
                change.keep(prebuilt[name])
            else:
                change.build(source, trusted=True, taken=taken)
    if not prebuilt and as_shipped == shipped.keys():
        cache.save([entry for entry in change.entries if entry.shipped])
    change.commit()


def check(store: Store, manifest: Manifest, folder: Path, at_origin: bool = False) -> Report:
    """Check a catalog against the repository, in place of any that has its name."""
    change = Change(store, manifest, trial=True)
    source = change.read(Entry("", str(folder.absolute()), False))
    if source.files:
        change.keep_all_but(source.entry.name)
        change.build(source, at_origin)
    return source.report


def install(
    store: Store, manifest: Manifest, folder: Path, replace: bool = False, at_origin: bool = False
) -> Report:
    """Copy a catalog in, in place of any that has its name. The caller holds the write lock."""
    change = Change(store, manifest)
    _, files, report = change.read(Entry("", str(folder.absolute()), False))
    if files is None:
        raise CheckError(f"{folder} was not installed", report)
    name = files.manifest.form.name
    if not replace:
        _protect(change, files)
    dependents = change.keep_all_but(name)
    if report.ok:
        # The copy is what gets checked, so that an edit in the meantime cannot slip through.
        entry = Entry(name, new_id(), False)
        _copy(files, store.source(entry))
        report = change.build(change.read(entry), at_origin)
    else:
        change.build(_Source(Entry(name, str(folder.absolute()), False), files, report))
    if not report.ok:
        raise CheckError(f"{name} has {counted(len(report.problems), 'problem')}", report)
    change.rebuild(dependents, f"installing {name} {files.manifest.form.version}")
    change.commit()
    return report


def remove(store: Store, manifest: Manifest, name: str) -> None:
    """Take a catalog out. If it stood in for a shipped one, that one comes back."""
    entries = {entry.name: entry for entry in manifest.catalogs}
    if name not in entries:
        raise NotFoundError(f"there is no catalog {name}", hint=suggest(name, entries, "catalogs"))
    shipped = entries[name].shipped
    change = Change(store, manifest._replace(removed=manifest.removed + (name,) * shipped))
    dependents = change.keep_all_but(name)
    if name not in change.manifest.removed and (source := change.read_shipped().get(name)):
        change.build(source, trusted=True)
    change.rebuild(dependents, f"removing {name}")
    change.commit()


def _protect(change: Change, files: CatalogFiles) -> None:
    """Refuse to overwrite a newer version, or imported rows of which there is no other copy."""
    new = files.manifest.form
    for entry in change.manifest.catalogs:
        old = change.read(entry).files if entry.name == new.name and not entry.shipped else None
        if old is None:
            continue
        version = old.manifest.form.version
        imported = any(t.origin for doc in old.classes for t in doc.form.tables.values())
        if Version(version) > Version(new.version) or (imported and version == new.version):
            raise PartlibError(
                f"{new.name} {version} is installed, and this is {new.version}",
                hint="To put this one in its place, add --replace.",
            )


def _copy(files: CatalogFiles, target: Path) -> None:
    wanted = {MANIFEST, *(doc.file for doc in files.classes)}
    wanted.update(doc.beside(name) for doc in files.classes for name in doc.form.relations)
    wanted.update(filter(travels, catalog_files(files.folder)))
    for file in wanted:
        if is_inside(files.folder, file) and (files.folder / file).is_file():
            copy = (target / file).resolve()
            if copy.is_relative_to(target.resolve()):
                copy.parent.mkdir(parents=True, exist_ok=True)
                shutil.copyfile(files.folder / file, copy)
