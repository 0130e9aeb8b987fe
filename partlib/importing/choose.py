"""Choose the sheet and the tables to import, and say what was chosen and what was left out."""

from __future__ import annotations

from collections.abc import Sequence

from partlib.errors import PartlibError
from partlib.importing.blocks import Block, text_of
from partlib.importing.columns import Matcher, Piece, mapped
from partlib.importing.grid import Grid, Row
from partlib.importing.headings import parse_heading
from partlib.importing.layout import Finder, side_by_side
from partlib.importing.matrix import MatrixFinder, matrix_hint, matrix_pieces
from partlib.importing.notes import stated_units
from partlib.importing.omissions import (
    describe_block,
    leave_out_sheet,
    leave_out_table,
    title,
    warn_of_unused,
)
from partlib.importing.sources import open_grids
from partlib.importing.vocabulary import Vocabulary
from partlib.importing.workspace import Workspace
from partlib.schema.attributes import SUPPLIER
from partlib.text import fold, listing, suggest

_Table = tuple[Block, list[Piece]]


def choose(work: Workspace, vocabulary: Vocabulary, given: set[str]) -> list[Piece]:
    options = work.options
    matrix = [vocabulary.attribute(name, "--matrix") for name in options.matrix]
    matcher = Matcher(work, vocabulary, given | {attribute.name for attribute in matrix})
    renamed = {fold(header) for header in options.map}

    def recognise(cells: Sequence[str]) -> int:
        return vocabulary.recognise(cells) + sum(fold(cell) in renamed for cell in cells)

    def blocks_of(grid: Grid, rows: list[Row]) -> list[Block]:
        if matrix:
            return MatrixFinder(grid, rows, vocabulary, matrix[1], options.header).tables()
        return Finder(grid, rows, recognise, options.header).tables()

    sheets = [(grid, grid.outline(work)) for grid in open_grids(work, recognise)]
    blocks = [block for grid, rows in sheets for block in blocks_of(grid, rows)]
    bare = [(grid, rows) for grid, rows in sheets if all(b.grid is not grid for b in blocks)]
    _share_notes(blocks, [row for _, rows in bare for row in rows[:50]])
    _check_maps(work, blocks)
    tables: list[_Table] = []
    refusals = []
    for block in numbered(work, blocks):
        try:
            if matrix:
                pieces = matrix_pieces(matcher, block, matrix)
            else:
                pieces = [matcher.piece(block, levels) for levels in side_by_side(block)]
        except PartlibError as error:
            refusals.append(error)
        else:
            tables += [(block, pieces)] if pieces and pieces[0].columns else []
    if refusals:
        raise refusals[0]
    if not tables:
        raise _no_table(work, vocabulary, blocks)
    chosen = _fitting(work, vocabulary, tables, given)
    for block in blocks:
        if all(block is not taken for taken, _ in chosen):
            leave_out_table(work, block, chosen[0][0])
    for grid, rows in bare:
        leave_out_sheet(work, grid.sheet, rows, chosen[0][0])
    for block, pieces in chosen:
        describe_block(work, block)
        warn_of_unused(work, vocabulary, pieces)
    return [piece for _, pieces in chosen for piece in pieces]


def _share_notes(blocks: list[Block], cover: list[Row]) -> None:
    """Let each table know what is said around the others, and on a cover sheet."""
    rows = cover + [row for block in blocks for row in block.titles + block.notes]
    # A cover's "Currency, EUR" and "Prices, per 100" look like a table of two columns.
    rows += [row for b in blocks if b.grid.width < 3 for row in b.header + b.rows[:20]]
    said = [text for text in dict.fromkeys(map(text_of, rows)) if stated_units(text)]
    for block in blocks:
        own = {text_of(row) for row in block.header + block.rows[:20]}
        block.elsewhere = [text for text in said if text not in own]


def numbered(work: Workspace, blocks: list[Block]) -> list[Block]:
    """Return the table that ``--table`` names by its number or its title, or else all."""
    wanted = str(work.options.table or "all")
    if wanted == "all" or not blocks:
        return blocks
    found = [b for b in blocks if any(fold(text_of(row)) == fold(wanted) for row in b.titles)]
    if wanted.isdecimal() and 0 < int(wanted) <= len(blocks):
        found = [blocks[int(wanted) - 1]]
    if not found:
        tables = "; ".join(f"{n}, {title(block)}" for n, block in enumerate(blocks[:20], start=1))
        raise work.error(f"there is no table {wanted!r}", f"Give --table one of: {tables}.")
    return found


def name_sheet(work: Workspace, grid: Grid) -> None:
    if grid.sheet is not None:
        work.origin += f"[{grid.sheet}]"
        work.decide(f"sheet: {grid.sheet}")


def _fitting(
    work: Workspace, vocabulary: Vocabulary, tables: list[_Table], given: set[str]
) -> list[_Table]:
    """Keep the tables that come nearest to identifying parts, if that leaves no choice to make."""

    def lack(table: _Table) -> int:
        return len(set(vocabulary.missing(table[1][0].names | given)) - {SUPPLIER})

    def size(table: _Table) -> int:
        return len(table[1][0].names)

    least = min(map(lack, tables))
    fitting = [table for table in tables if lack(table) == least]
    fitting = [table for table in fitting if size(table) > 1] or fitting
    sheets = list(dict.fromkeys(block.grid.sheet for block, _ in fitting))
    if sheets[1:]:
        cause = (
            f"the sheets {listing(map(repr, sheets))} each have a table of {vocabulary.cls.name}"
        )
        hint = (
            f"Import each with a --class of its own, starting with --sheet '{sheets[0]}'. "
            f"A query on {vocabulary.cls.name} covers them all."
        )
        raise work.error(cause, hint)
    first = fitting[0][0]
    name_sheet(work, first.grid)
    if work.options.table is None and any(b.adds_title_to(first) for b, _ in fitting[1:]):
        found = "; ".join(title(block) for block, _ in fitting[:20])
        hint = (
            "Pick one with --table TITLE or --table NUMBER, or take them as one with --table all."
        )
        raise work.error(f"there are {len(fitting)} tables: {found}", hint)
    return fitting


def _check_maps(work: Workspace, blocks: list[Block]) -> None:
    tables = [{n: parse_heading(texts) for n, texts in b.levels.items()} for b in blocks]
    for wanted in work.options.map if blocks else ():
        if not any(mapped(wanted, headings) for headings in tables):
            texts = dict.fromkeys(
                h.text for headings in tables for h in headings.values() if h.text
            )
            raise work.error(
                f"--map: there is no column {wanted!r}", suggest(wanted, texts, "headers")
            )


def _no_table(work: Workspace, vocabulary: Vocabulary, blocks: list[Block]) -> PartlibError:
    cls = vocabulary.cls
    if work.options.matrix:
        across = work.options.matrix[1]
        hint = "--matrix takes ROWS,COLUMNS,CELLS in that order; --header LINE names the top row."
        return work.error(f"no row has values of {across} across it", hint)
    if not blocks:
        hint = (
            "Give the header's line with --header LINE. "
            "If there is none, give --header 0 and --map column1=ATTRIBUTE for each column."
        )
        return work.error("found no header with rows under it", hint)
    block = max(blocks, key=lambda block: len(block.rows))
    texts = [" ".join(levels) for levels in block.levels.values() if levels]
    hint = matrix_hint(vocabulary, block) or (
        f"Say what they are with --map 'HEADER=ATTRIBUTE': {cls.name} is identified by "
        f"{listing(cls.ids or cls.attributes)}. If the header is elsewhere, give --header LINE."
    )
    cause = f"no header names an attribute of {cls.name}: {listing(map(repr, texts)) or 'none'}"
    return work.error(cause, hint, block.line)
