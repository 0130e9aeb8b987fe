"""A repository's folder.

::

    partlib-repository.json   which catalogs are in, each with its source and its index
    sources/<id>/             the text of a catalog that the user added
    index/<id>.duckdb, .json  its tables and classes, which can always be rebuilt

Only the first file ever changes, and by a rename. So a write is all or nothing, and a reader
needs no lock. Writers take turns.
"""

from __future__ import annotations

import hashlib
import json
import os
import re
import shutil
import sys
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO, Any, NamedTuple, TypeVar

import duckdb

from partlib.classes.model import PartClass
from partlib.errors import PartlibError, Place
from partlib.paths import shipped_catalogs
from partlib.query.relation import Relation
from partlib.query.snapshot import Snapshot

FORMAT = 1
INDEX_FORMAT = 3
"""Raise it when the index's tables or JSON change: every repository then rebuilds its own."""
LOCK_SECONDS = 600

_OURS = re.compile(r"[0-9a-f]{32}")
_PAUSES = [0.01 * 2**n for n in range(9)] if sys.platform == "win32" else []
_T = TypeVar("_T")


class Entry(NamedTuple):
    """One catalog. ``folder`` is under the shipped catalogs, or else under ``sources``."""

    name: str
    folder: str
    shipped: bool
    index_id: str = ""
    depends: tuple[str, ...] = ()
    problems: int = 0
    """How many checks it has failed since the catalogs beneath it changed."""


class Manifest(NamedTuple):
    """``stamp`` says what the indexes were built from; ``removed`` names shipped catalogs."""

    stamp: str = ""
    catalogs: tuple[Entry, ...] = ()
    removed: tuple[str, ...] = ()


def new_id() -> str:
    return os.urandom(16).hex()


def current_stamp() -> str:
    """Return a digest of the shipped catalogs and of the formats that an index depends on."""
    digest = hashlib.sha256(f"{INDEX_FORMAT} {duckdb.__version__}".encode())
    top = str(shipped_catalogs())
    for folder, folders, names in os.walk(top):
        folders.sort()
        for name in sorted(names):
            digest.update(f"\0{folder[len(top) :]}/{name}\0".encode())
            digest.update(Path(folder, name).read_bytes())
    return digest.hexdigest()


class Store:
    def __init__(self, path: Path) -> None:
        self.path = path
        self.manifest = path / "partlib-repository.json"
        self.sources = path / "sources"
        self.indexes = path / "index"

    def source(self, entry: Entry) -> Path:
        return (shipped_catalogs() if entry.shipped else self.sources) / entry.folder

    def read_text(self) -> str | None:
        try:
            return _patiently(lambda: self.manifest.read_text("utf-8", errors="replace"))
        except FileNotFoundError:
            return None
        except OSError as error:
            raise self._unusable(error) from None

    def parse(self, text: str | None) -> Manifest:
        if text is None:
            # The list is lost, or there is none yet. Whatever sources there are belong in it.
            found = [p for p in self._ours(self.sources) if (p / "catalog.toml").is_file()]
            found.sort(key=lambda path: path.stat().st_mtime)
            return Manifest(catalogs=tuple(Entry("", path.name, False) for path in found))
        place = Place(str(self.manifest))
        try:
            data = json.loads(text)
            if data["format"] > FORMAT:
                cause = (
                    f"the repository has format {data['format']}, and this partlib reads {FORMAT}"
                )
                raise PartlibError(cause, place=place, hint="Upgrade partlib.")
            # Other keys are passed over, so that a later partlib may add some within the format.
            listed = (Entry(*(entry[key] for key in Entry._fields)) for entry in data["catalogs"])
            entries = (entry._replace(depends=tuple(entry.depends)) for entry in listed)
            return Manifest(data["stamp"], tuple(entries), tuple(data["removed"]))
        except (ValueError, KeyError, TypeError):
            hint = f"Delete this file; the list is made again from {self.sources}."
            raise PartlibError("the list of catalogs is damaged", place=place, hint=hint) from None

    def load(self, snapshot: Snapshot, entry: Entry, layers: bool = True) -> None:
        """Add a built catalog to a snapshot. OSError or ValueError if its index is gone."""
        lease = (self.indexes / f"{entry.index_id}.json").open("rb")
        snapshot.hold(lease)
        _claim(lease, alone=False)
        (self.indexes / f"{entry.index_id}.duckdb").stat()
        data = json.load(lease)
        snapshot.catalogs[entry.name] = data["catalog"]
        snapshot.tree.types.update({n: (entry.name, form) for n, form in data["types"].items()})
        snapshot.layers += data["layer"] if layers else []
        for item in data["classes"]:
            cls = PartClass.from_json(item["class"], snapshot.tree)
            snapshot.add(cls, Relation.from_json(item["relation"]))

    def save_index(self, index: str, data: dict[str, Any]) -> None:
        (self.indexes / f"{index}.json").write_text(json.dumps(data), "utf-8")
        self.flush_index(index)

    def flush_index(self, index: str) -> None:
        _flush(self.indexes.glob(f"{index}.*"))

    def commit(self, manifest: Manifest) -> None:
        """Make a new list of catalogs the current one, after all that it names is on disk."""
        before = {entry.folder for entry in self.parse(self.read_text()).catalogs}
        for entry in manifest.catalogs:
            if not entry.shipped and entry.folder not in before:
                _flush([*self.source(entry).rglob("*"), self.source(entry)])
        data = {
            "format": FORMAT,
            **manifest._asdict(),
            "catalogs": [entry._asdict() for entry in manifest.catalogs],
        }
        draft = self.manifest.with_suffix(".new")
        draft.write_text(json.dumps(data, indent=1, ensure_ascii=False), "utf-8")
        _flush([self.sources, self.indexes, draft])
        _patiently(lambda: draft.replace(self.manifest))
        _flush([self.path])

    @contextmanager
    def writing(self) -> Iterator[None]:
        """Wait for other writers. Afterwards, sweep away what the manifest does not name."""
        import filelock

        try:
            for folder in (self.sources, self.indexes):
                folder.mkdir(parents=True, exist_ok=True)
            with filelock.FileLock(self.path / "partlib-repository.lock", timeout=LOCK_SECONDS):
                try:
                    yield
                finally:
                    self._sweep()
        except filelock.Timeout:
            raise PartlibError(
                f"another process has been writing for the limit of {LOCK_SECONDS} s",
                place=Place(str(self.path)),
                hint="Try again when it has finished.",
            ) from None
        except (OSError, duckdb.IOException) as error:
            raise self._unusable(error) from None

    def _sweep(self) -> None:
        catalogs = self.parse(self.read_text()).catalogs
        named = {name for entry in catalogs for name in (entry.folder, entry.index_id)}
        for path in self._ours(self.sources):
            if path.name not in named:
                shutil.rmtree(path, ignore_errors=True)
        for index in {path.name[:32] for path in self._ours(self.indexes)} - named:
            # An index that some snapshot still reads is left for a later writer.
            with suppress(OSError):
                description = self.indexes / f"{index}.json"
                with description.open("ab") as lease:
                    _claim(lease, alone=True)
                    if sys.platform != "win32":
                        description.unlink()
                description.unlink(missing_ok=True)
                for path in self.indexes.glob(f"{index}.*"):
                    path.unlink()

    def _ours(self, folder: Path) -> list[Path]:
        """List what partlib wrote in a folder. Anything else there is never touched."""
        paths = folder.iterdir() if folder.is_dir() else []
        return [path for path in paths if _OURS.fullmatch(path.name.partition(".")[0])]

    def _unusable(self, error: Exception) -> PartlibError:
        return PartlibError(
            f"cannot use the repository: {error}",
            place=Place(str(self.path)),
            hint="Name a writable folder with --repo or PARTLIB_REPO.",
        )


def _patiently(action: Callable[[], _T]) -> _T:
    """Windows refuses to replace a file that is being read, and to read one being replaced."""
    for pause in _PAUSES:
        with suppress(PermissionError):
            return action()
        time.sleep(pause)
    return action()


def _claim(lease: IO[bytes], alone: bool) -> None:
    """Lock an index against sweeping. On Windows, having the file open does that."""
    if sys.platform != "win32":
        import fcntl

        fcntl.flock(lease, (fcntl.LOCK_EX if alone else fcntl.LOCK_SH) | fcntl.LOCK_NB)


def _flush(paths: Iterable[Path]) -> None:
    for path in paths:
        if sys.platform == "win32" and path.is_dir():
            continue
        descriptor = os.open(path, os.O_RDWR if sys.platform == "win32" else os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)
