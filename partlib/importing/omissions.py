"""Account for every line, column, table and sheet that is not imported."""

from __future__ import annotations

from collections import Counter

from partlib.importing.blocks import Block, filled, is_plainly_note, likeness, text_of
from partlib.importing.cells.amounts import amount
from partlib.importing.columns import Piece
from partlib.importing.grid import Row, letters
from partlib.importing.matrix import matrix_hint
from partlib.importing.notes import stated_units
from partlib.importing.vocabulary import Vocabulary
from partlib.importing.workspace import Workspace
from partlib.schema.attributes import PRICE
from partlib.text import listing, nearest


def title(block: Block) -> str:
    name = f"{text_of(block.titles[-1])[:60]!r} " if block.titles else ""
    sheet = f" of {block.grid.sheet!r}" if block.grid.sheet else ""
    return f"{name}on line {block.line or block.first or 1}{sheet}"


def describe_block(work: Workspace, block: Block) -> None:
    """Say where the header is, and account for every line that is not read as data."""
    if block.header:
        lines = [row.line for row in block.header]
        work.decide(f"header: line{'s' * bool(lines[1:])} {listing(lines)}")
    if words := sorted(row.line for row in block.titles + block.notes):
        work.decide(f"titles and notes: line{'s' * bool(words[1:])} {listing(words)}")
    for text in filter(stated_units, block.grid.titles):
        work.decide(f"units: the file says {text[:80]!r}")
    titles = {text_of(row) for row in block.titles}
    for row in block.titles + block.notes:
        text = text_of(row)
        if stated_units(text):
            work.decide(f"units: line {row.line} says {text[:80]!r}")
        elif row.line < block.line and likeness(row, block) > 1:
            message = f"{text[:80]!r} stands above the header, and is skipped."
            work.warn([row.line], message, "If it is a part, move it under the header.")
        elif text not in titles and (row.line < block.last or not is_plainly_note(row, block)):
            message = f"{text[:80]!r} is skipped as a note."
            work.warn([row.line], message, "If it says something of the rows, give that a column.")


def leave_out_table(work: Workspace, block: Block, chosen: Block) -> None:
    below = block.grid is chosen.grid and block.line > chosen.line
    if work.options.table is None and (below or _has_parts(block.rows, chosen)):
        header = text_of(block.header[0]) if block.header else ""
        where = "" if block.grid is chosen.grid else f" {title(block)}"
        message = f"the table{where} with the header {header[:80]!r} is left out."
        hint = "Its columns do not identify parts of this class."
        work.warn([] if where else [block.line], message, hint)
    else:
        work.decide(f"left out: the table {title(block)}")


def leave_out_sheet(work: Workspace, name: str | None, rows: list[Row], chosen: Block) -> None:
    if _has_parts(rows, chosen):
        message = f"the sheet {name!r} is left out: it has rows like these, but no header."
        work.warn([], message, "Give it a header, and import it with --sheet.")
    elif any(map(filled, rows)):
        work.decide(f"left out: the sheet {name!r}, which has no table")


def _has_parts(rows: list[Row], chosen: Block) -> bool:
    return any(likeness(row, chosen) > 1 for row in rows[:40])


def warn_of_unused(work: Workspace, vocabulary: Vocabulary, pieces: list[Piece]) -> None:
    block, cls = pieces[0].block, vocabulary.cls
    used = Counter(column for row in block.rows for column in filled(row))
    free = cls.attributes.keys() - pieces[0].names
    for index, heading in pieces[0].unused.items():
        if not (heading.text or used[index]):
            continue
        if _is_derived(vocabulary, block, index, heading.text):
            work.decide(f"left out: column {letters(index)} {heading.text!r}, which partlib adds")
            continue
        name = repr(heading.text) if heading.text else f"{letters(index)}, which has no header,"
        meant = nearest(" ".join(heading.names), sorted(free)) if heading.text else None
        if PRICE in free and _has_money(block, index):
            meant = PRICE
        option = f"--map '{heading.text or f'column{index + 1}'}={meant or 'ATTRIBUTE'}'"
        hint = matrix_hint(vocabulary, block) if not work.options.matrix else None
        message = f"the column {name} is not imported: it is matched to no attribute of {cls.name}."
        work.warn([block.line], message, hint or f"To keep it, give {option}.")
    read = {column.index for piece in pieces for column in piece.columns}
    if idle := [row.line for row in block.rows if filled(row) and read.isdisjoint(filled(row))]:
        message = "the row is skipped: it has nothing in the columns that are imported."
        work.warn(idle, message, "If it is a part, move its cells under their headers.")


def _has_money(block: Block, index: int) -> bool:
    return any((found := amount(row.cells[index])) and found.currency for row in block.rows[:5])


def _is_derived(vocabulary: Vocabulary, block: Block, index: int, heading: str) -> bool:
    """Say whether a column is one that ``export`` and ``find`` work out from the others."""
    cells = {row.cells[index] for row in block.rows}
    if heading == "nonstandard":
        return cells <= {"true", "false"}
    classes = {cell.lstrip("'").partition(":")[0] for cell in cells}
    return heading == "id" and all(name in vocabulary.snapshot.tree for name in classes)
