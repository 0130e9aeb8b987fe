"""Show a table as the importer reads it: its cells, and what each column is taken for."""

from __future__ import annotations

from collections.abc import Iterable
from pathlib import Path
from typing import Any

from partlib.errors import PartlibError
from partlib.importing.choose import choose
from partlib.importing.columns import Piece
from partlib.importing.grid import Grid, letters, visible
from partlib.importing.options import Options
from partlib.importing.packs import PER_COLUMN
from partlib.importing.products import given_values
from partlib.importing.sources import open_grids
from partlib.importing.vocabulary import Vocabulary
from partlib.importing.workspace import Workspace, workspace
from partlib.query.snapshot import Snapshot

FIRST_ROWS = 100
WANTED_ROWS = 200


def preview(
    snapshot: Snapshot, file: Path, parent: str, options: Options, wanted: Iterable[int] = ()
) -> dict[str, Any] | None:
    """Return the first rows, and those on the lines ``wanted``; None if no cell can be read.

    Where no table is recognised, the cells come as they stand, for the user to say what they are.
    """
    vocabulary = Vocabulary(snapshot, snapshot.tree[parent])
    with workspace(snapshot, file, options, None) as work:
        try:
            pieces = choose(work, vocabulary, set(given_values(work, vocabulary)))
            return _describe(work, pieces[0].block.grid, pieces, wanted)
        except PartlibError:
            pass
        try:
            grid = next(iter(open_grids(work, vocabulary.recognise)), None)
        except PartlibError:
            return None
        return _describe(work, grid, [], wanted) if grid else None


def _describe(
    work: Workspace, grid: Grid, pieces: list[Piece], wanted: Iterable[int]
) -> dict[str, Any]:
    blocks = [piece.block for piece in pieces]
    headers = {row.line for block in blocks for row in block.header}
    taken = {column.index: column for piece in pieces for column in piece.columns}
    names = {i: [PER_COLUMN] for piece in pieces if piece.basis for i in piece.basis.columns}
    names |= {index: column.names for index, column in taken.items()}

    def role(line: int) -> str:
        if not blocks or any(b.first <= line <= b.last and line not in b.skipped for b in blocks):
            return "data"
        return "header" if line in headers else "other"

    cells = "".join(f", c{index}" for index in range(grid.width))
    among = work.among("line", sorted(set(wanted))[:WANTED_ROWS])
    rows = work.rows(
        f"SELECT line{cells} FROM {grid.source}"
        f" WHERE position < {FIRST_ROWS} OR {among} ORDER BY position"
    )
    return {
        "sheet": grid.sheet,
        "lines": work.value(f"SELECT count(*) FROM {grid.source}"),
        "columns": [
            {
                "label": grid.header[index] if grid.header else letters(index),
                "attributes": names.get(index, []),
                "unit": taken[index].unit if index in taken else None,
            }
            for index in range(grid.width)
        ],
        "rows": [
            {"line": line, "role": role(line), "cells": [visible(c or "")[:200] for c in row]}
            for line, *row in rows
        ],
    }
