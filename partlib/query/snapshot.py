"""A view of a repository at one moment: its classes, their relations, and DuckDB over them."""

from __future__ import annotations

import os
import shutil
import threading
import weakref
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import IO, Any

import duckdb

from partlib.classes.model import ClassTree, PartClass
from partlib.errors import PartlibError, Place
from partlib.expr.sql import literal
from partlib.query.relation import Relation, database_name

_MAKERS: weakref.WeakKeyDictionary[duckdb.DuckDBPyConnection, int] = weakref.WeakKeyDictionary()
"""The thread that made each connection."""


def interrupt(thread: int) -> None:
    """Stop the queries of another thread, in which they raise ``duckdb.InterruptException``."""
    for reference in _MAKERS.keyrefs():
        if (cursor := reference()) is not None and _MAKERS.get(cursor) == thread:
            with suppress(duckdb.Error):  # It is closed.
                cursor.interrupt()


class Snapshot:
    """Later writes to the repository do not change it. Safe to share between threads."""

    def __init__(self, index_folder: Path) -> None:
        self.tree = ClassTree()
        self.catalogs: dict[str, dict[str, Any]] = {}
        """Each catalog's ``catalog.toml``, by name."""
        self.layers: list[dict[str, Any]] = []
        """The rules of the in-house layers, which ``query.layers`` applies."""
        self._folder = index_folder
        self._relations: dict[str, Relation] = {}
        self._attached: set[str] = set()
        self._leases: list[IO[bytes]] = []
        self._lock = threading.RLock()
        self._local = threading.local()
        self._database: duckdb.DuckDBPyConnection | None = None
        weakref.finalize(self, _release, self._leases)

    def add(self, cls: PartClass, relation: Relation) -> None:
        self.tree.add(cls)
        self._relations[cls.name] = relation

    def hold(self, lease: IO[bytes]) -> None:
        """Keep an index from being swept away while this snapshot lives."""
        self._leases.append(lease)

    def layout(self, cls: PartClass) -> Relation:
        """Return a class's relation, to look at its shape. It opens no file."""
        return self._relations[cls.name]

    def relation(self, cls: PartClass | None) -> Relation:
        """Return a class's relation, ready to be queried."""
        relation = self._relations[cls.name] if cls else Relation([])
        for table in relation.tables:
            if table.index_id not in self._attached:
                self.attach(table.index_id, "READ_ONLY")
        return relation

    def attach(self, index: str, options: str, in_memory: bool = False) -> None:
        path = ":memory:" if in_memory else str(self._folder / f"{index}.duckdb")
        with self._lock:
            # Not ATTACH IF NOT EXISTS: DuckDB 2.0 can spin for ever in it, once another
            # connection that had the file attached is gone.
            if index in self._attached:
                return
            try:
                self.execute(f"ATTACH {literal(path)} AS {database_name(index)} ({options})")
            except duckdb.Error as error:
                raise PartlibError(
                    f"cannot open the repository's index: {error}",
                    place=Place(path),
                    hint=f"Delete the folder {self._folder}; it is rebuilt from the catalogs.",
                ) from None
            self._attached.add(index)

    def detach(self, index: str) -> None:
        self.execute(f"DETACH {database_name(index)}")
        self._attached.discard(index)

    def cursor(self) -> duckdb.DuckDBPyConnection:
        """Return a new connection, with temporary tables of its own."""
        with self._lock:
            if self._database is None:
                self._database = self._connect()
            cursor = self._database.cursor()
        _MAKERS[cursor] = threading.get_ident()
        cursor.execute("SET enable_progress_bar = false")
        return cursor

    def execute(self, sql: str) -> duckdb.DuckDBPyConnection:
        """Run SQL on this thread's connection. Values go into the text, through ``literal``.

        Binding them as parameters would import pandas, which takes longer than most commands.
        """
        if not hasattr(self._local, "cursor"):
            self._local.cursor = self.cursor()
        cursor: duckdb.DuckDBPyConnection = self._local.cursor
        return cursor.execute(sql)

    def rows(self, sql: str) -> list[tuple[Any, ...]]:
        return self.execute(sql).fetchall()

    def value(self, sql: str) -> Any:
        return self.rows(sql)[0][0]

    def stream(self, sql: str) -> Iterator[tuple[Any, ...]]:
        """Yield rows as they come, while other queries run."""
        with self.cursor() as cursor:
            cursor.execute(sql)
            while rows := cursor.fetchmany(2048):
                yield from rows

    def _connect(self) -> duckdb.DuckDBPyConnection:
        import tempfile

        spill = Path(tempfile.gettempdir(), f"partlib-{os.urandom(12).hex()}")
        weakref.finalize(self, shutil.rmtree, spill, ignore_errors=True)
        return duckdb.connect(
            config={
                "autoinstall_known_extensions": False,
                "autoload_known_extensions": False,
                "python_enable_replacements": False,
                "temp_directory": str(spill),
            }
        )


def _release(leases: list[IO[bytes]]) -> None:
    for lease in leases:
        lease.close()
