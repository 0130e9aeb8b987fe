"""The repository: the shipped catalogs, and those that the user added."""

from __future__ import annotations

import os
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from partlib.errors import NotFoundError, PartlibError, PartlibWarning
from partlib.paths import default_repository
from partlib.query.catalog_class import CatalogClass
from partlib.query.parts import Part, find_part
from partlib.query.snapshot import Snapshot
from partlib.query.store import Manifest, Store, current_stamp
from partlib.schema.problems import CheckError, Report
from partlib.text import counted, suggest


def open_repository(path: Repository | str | os.PathLike[str] | None = None) -> Repository:
    """Open the repository in ``path``, else in PARTLIB_REPO, else in the user's data folder.

    It is built on first use.
    """
    if isinstance(path, Repository):
        return path
    if not isinstance(path, str | os.PathLike | None):
        raise PartlibError(f"{path!r:.80} is not a repository", hint="Give the path of a folder.")
    repository = Repository(Path(path or default_repository()).expanduser().absolute())
    repository._snapshot()
    return repository


class Repository:
    """Each call sees the latest committed state, whichever process wrote it."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._store = Store(path)
        self._lock = threading.Lock()
        self._current: tuple[str | None, Manifest, Snapshot] | None = None

    def __repr__(self) -> str:
        return f"<Repository {self.path}>"

    def __getitem__(self, name: str) -> CatalogClass:
        return CatalogClass(self._snapshot, name)

    def __contains__(self, name: object) -> bool:
        return name in self._snapshot().tree

    def __iter__(self) -> Iterator[str]:
        """Iterate over the names of the classes."""
        return iter([cls.name for cls in self._snapshot().tree])

    def part(self, identifier: str | Part) -> Part:
        """Return the part ``CLASS:DESIGNATION``, or the product ``CLASS:DESIGNATION@SUPPLIER``."""
        text = str(identifier) if isinstance(identifier, Part) else identifier
        return find_part(self._snapshot(), text)

    def check(self, catalog: str | os.PathLike[str]) -> Report:
        """Check a catalog folder or a package against the repository, and store nothing."""
        from partlib.classes.package import opened
        from partlib.query import changes

        with opened(Path(catalog)) as (folder, remarks), reading(self) as (store, manifest):
            report = changes.check(store, manifest, folder)
        report.warnings[:0] = remarks
        return report

    def install(self, catalog: str | os.PathLike[str], *, replace: bool = False) -> Report:
        """Add or upgrade a catalog, from a folder or a package.

        If it has faults, CheckError lists them and nothing is stored. ``replace`` allows a step
        back to an older version.
        """
        from partlib.classes.package import opened
        from partlib.query import changes

        with opened(Path(catalog)) as (folder, remarks), writing(self) as (store, manifest):
            try:
                report = changes.install(store, manifest, folder, replace)
            except CheckError as error:
                cause = error.cause.replace(str(folder), os.fspath(catalog))
                raise CheckError(cause, error.report) from None
        report.warnings[:0] = remarks
        return report

    def remove(self, catalog: str) -> None:
        """Take a catalog or an imported class out, unless another catalog rests on it."""
        from partlib.query import changes

        with writing(self) as (store, manifest):
            snapshot = self._state(locked=True)[1]
            changes.remove(store, manifest, catalog_name(snapshot, catalog))

    def _snapshot(self) -> Snapshot:
        """Return the current state, for partlib's own layers."""
        return self._state()[1]

    def _state(self, locked: bool = False) -> tuple[Manifest, Snapshot]:
        # A writer may sweep an index away between two steps of reading; then read again.
        state = self._load() or self._load() or self._load()
        if state is None and not locked:
            with self._store.writing():
                return self._state(locked=True)
        if state is None:
            from partlib.query import changes

            changes.refresh(self._store, self._store.parse(self._store.read_text()))
            state = self._load()
        if state is None:
            cause = f"the repository in {self.path} changed while it was being built"
            raise PartlibError(cause, hint="Try again, once no upgrade of partlib is under way.")
        return state

    def _load(self) -> tuple[Manifest, Snapshot] | None:
        """Return the committed state, or None if its indexes need to be built."""
        store = self._store
        with self._lock:
            text = store.read_text()
            if self._current is None or self._current[0] != text:
                manifest, snapshot = store.parse(text), Snapshot(store.indexes)
                if manifest.stamp != current_stamp():
                    return None
                try:
                    for entry in manifest.catalogs:
                        store.load(snapshot, entry)
                except (OSError, ValueError):
                    return None
                self._current = text, manifest, snapshot
                _warn_of_faults(store, manifest)
            return self._current[1:]


@contextmanager
def reading(repository: Repository) -> Iterator[tuple[Store, Manifest]]:
    """Hold the current state, so that no writer sweeps its indexes away."""
    manifest, _held = repository._state()
    yield repository._store, manifest


@contextmanager
def writing(repository: Repository) -> Iterator[tuple[Store, Manifest]]:
    """Take the write lock, and only then read the state, so that no other write is lost."""
    with repository._store.writing():
        yield repository._store, repository._state(locked=True)[0]
        repository._state(locked=True)


def catalog_name(snapshot: Snapshot, name: str) -> str:
    """Return the installed catalog that ``name`` means: itself, or an imported class's."""
    if name in snapshot.catalogs:
        return name
    if name not in snapshot.tree:
        hint = suggest(name, snapshot.catalogs, "catalogs")
        raise NotFoundError(f"there is no catalog {name}", hint=hint)
    cls = snapshot.tree[name]
    alone = all(other is cls for other in snapshot.tree if other.catalog == cls.catalog)
    if alone and any(table.origin for table in cls.tables):
        return cls.catalog
    hint = f"It belongs to the catalog {cls.catalog}: name that, if you mean all of it."
    raise PartlibError(f"{name} is a class, not a catalog", hint=hint)


def _warn_of_faults(store: Store, manifest: Manifest) -> None:
    for entry in manifest.catalogs:
        if entry.problems:
            message = (
                f"the catalog {entry.name} has {counted(entry.problems, 'problem')} since "
                "partlib or the standards beneath it changed. Rows that no longer join are left "
                f"out of every answer. To list them: partlib check {store.source(entry)}"
            )
            warnings.warn(PartlibWarning(message), stacklevel=2)
