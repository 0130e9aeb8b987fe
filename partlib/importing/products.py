"""Put the pieces of a table and the values of ``--set`` together as one table of products."""

from __future__ import annotations

from dataclasses import dataclass, replace

from partlib.classes.model import PartClass
from partlib.errors import PartlibError
from partlib.expr.sql import literal
from partlib.expr.tree import Kind
from partlib.importing.assemble import Faults, Reader, Reading, read_cells
from partlib.importing.cells.currency import CurrencyRule, currency_of
from partlib.importing.cells.designations import DesignationRule
from partlib.importing.cells.numbers import ROW_UNIT, NumberRule
from partlib.importing.cells.rule import CellError, CellRule, narrow
from partlib.importing.cells.text import FlagRule, TextRule
from partlib.importing.columns import Piece, takes_row_unit
from partlib.importing.grid import NUMBER, letters
from partlib.importing.vocabulary import Vocabulary
from partlib.importing.workspace import Workspace
from partlib.schema.attributes import CURRENCY, PRICE, SUPPLIER, Attribute
from partlib.schema.problems import Problem, Rule
from partlib.schema.units import conversion, same_unit
from partlib.text import show


@dataclass
class Products:
    """``select`` gives ``line``, ``piece``, and ``v0``, ``v1``, ... for the ``headers``."""

    select: str
    names: list[str]
    headers: list[str]
    pieces: list[Piece]
    faults: list[Faults]
    sources: list[str]
    """For each piece, the SQL of its rows as written, but with ditto marks filled in."""


def given_values(work: Workspace, vocabulary: Vocabulary) -> dict[str, str]:
    """Read the values of ``--set`` by the same rules as cells."""
    values: dict[str, str] = {}
    for word, value in work.options.values.items():
        attribute = vocabulary.attribute(word, "--set")
        rule = _plain_rule(vocabulary, attribute, verbatim=True)
        if isinstance(rule, NumberRule):
            rule.mark = work.options.decimal or (None if "," in show(value) else ".")
        try:
            found = rule.read(NUMBER * (type(value) in (int, float)) + show(value))
        except CellError as error:
            cause = f"--set: {attribute.name} is {value!r}, {error.cause}"
            raise PartlibError(cause, hint=error.hint) from None
        if not found:
            raise PartlibError(f"--set: {word} has no value", hint=f"Write --set {word}=VALUE.")
        values.update(found)
    return values


def make_products(
    work: Workspace, vocabulary: Vocabulary, pieces: list[Piece], given: dict[str, str]
) -> Products:
    cls = vocabulary.cls
    units = _stored_units(pieces, given)
    readings = [_reading(work, vocabulary, piece, units, given) for piece in pieces]
    faults = read_cells(work, readings)
    rows = []
    for piece, reading, found in zip(pieces, readings, faults, strict=True):
        _describe(work, piece, reading)
        reading.tell_notes()
        sources = {
            name: [(sql, f"column {letters(reader.index)}") for sql, reader in columns]
            for name, columns in reading.values.items()
        }
        for column in (column for column in piece.columns if column.sign):
            code = heading_currency(work, column.sign, given)
            sources.setdefault(CURRENCY, []).append((literal(code), "the table's heading"))
        for name, value in given.items():
            sources.setdefault(name, []).append((literal(value), "--set"))
        for name, several in sources.items():
            found += _disagreements(work, reading, cls.attributes[name], several)
        rows.append({n: f"coalesce({', '.join(s for s, _ in v)})" for n, v in sources.items()})
        if CURRENCY in sources:
            rows[-1][CURRENCY] = _with_usual_currency(work, reading, rows[-1][CURRENCY], sources)
    for name, value in given.items():
        work.decide(f"every row: {name} is {value}")
    names = cls.ordered(name for row in rows for name in row)
    selects = []
    for number, (row, reading) in enumerate(zip(rows, readings, strict=True)):
        listed = "".join(f", {row.get(name, 'NULL')} AS v{n}" for n, name in enumerate(names))
        selects.append(f"SELECT line, {number} AS piece{listed} FROM {reading.joined}")
    headers = [
        f"{name} [{unit}]"
        if (unit := units.get(name) or cls.attributes[name].unit)
        and cls.attributes[name].kind.numeric
        else name
        for name in names
    ]
    return Products(
        " UNION ALL ".join(selects), names, headers, pieces, faults, [r.source for r in readings]
    )


def _stored_units(pieces: list[Piece], given: dict[str, str]) -> dict[str, str]:
    """Keep a column in its own unit where it has just one, and with it the decimals it prints."""
    seen: dict[str, set[str | None]] = {}
    for piece in pieces:
        for column in piece.columns:
            for name in column.names:
                seen.setdefault(name, set()).add(column.unit if piece.unit_column is None else None)
    alone = {name: units.pop() for name, units in seen.items() if len(units) == 1}
    return {name: unit for name, unit in alone.items() if unit and name not in given}


def _plain_rule(vocabulary: Vocabulary, attribute: Attribute, verbatim: bool) -> CellRule:
    name = attribute.name
    if attribute.kind.numeric:
        return NumberRule(attribute)
    if attribute.kind is Kind.BOOLEAN:
        return FlagRule(name)
    if name == CURRENCY and not attribute.values:
        return CurrencyRule()
    return TextRule(name, vocabulary.known(name), is_code(vocabulary.cls, attribute), verbatim)


def is_code(cls: PartClass, attribute: Attribute) -> bool:
    return attribute.name in cls.ids and attribute.name != SUPPLIER and not attribute.target


def _reading(
    work: Workspace,
    vocabulary: Vocabulary,
    piece: Piece,
    units: dict[str, str],
    given: dict[str, str],
) -> Reading:
    cls, options = vocabulary.cls, work.options
    verbatim = {vocabulary.attribute(name, "--verbatim").name for name in options.verbatim}
    down = {vocabulary.attribute(name, "--fill-down").name for name in options.fill_down}
    currencies = {given.get(CURRENCY, "")} | {narrow(c.sign).upper() for c in piece.columns}
    for column in (column for column in piece.columns if column.names == [CURRENCY]):
        currencies.update(narrow(row.cells[column.index]).upper() for row in piece.block.rows)
    readers = []
    for column in piece.columns:
        attribute = column.attribute
        rule: CellRule
        sql = f"c{column.index}" if column.constant is None else literal(column.constant)
        if attribute is None:
            known = {name: vocabulary.known(name) for name in cls.attributes}
            rule = DesignationRule(column.templates, cls.attributes, known, vocabulary.prefixes)
        elif attribute.kind.numeric:
            target = units.get(attribute.name)
            rule = NumberRule(attribute, column.unit, target, column.per, column.sign, currencies)
            if attribute.name == PRICE:
                sql += f" || '{ROW_UNIT}' || {piece.basis.sql}" if piece.basis else ""
            elif takes_row_unit(piece.block, piece.unit_column, column):
                sql += f" || '{ROW_UNIT}' || coalesce(c{piece.unit_column}, '')"
        elif attribute.name == CURRENCY and not attribute.values:
            rule = CurrencyRule(currencies)
        else:
            rule = _plain_rule(vocabulary, attribute, attribute.name in verbatim)
        fill = bool(down.intersection(column.names))
        readers.append(Reader(column.index, sql, rule, fill, column.constant is not None))
    return Reading(work, piece.block, readers, piece.needed, piece.aids)


def _describe(work: Workspace, piece: Piece, reading: Reading) -> None:
    for column, reader in zip(piece.columns, reading.readers, strict=True):
        meaning = column.attribute.name if column.attribute else column.templates[0]
        declared = column.attribute.unit if column.attribute else None
        if declared and column.unit and not same_unit(column.unit, declared):
            change = conversion(column.unit, declared)
            factor = "" if change.offset else f" (×{show(change.factor)})"
            meaning += f", from {column.unit} to {declared}{factor}"
        elif declared:
            meaning += f", in {declared}" if ROW_UNIT not in reader.sql else ", in each row's unit"
        if column.per != 1:
            meaning += (
                f", divided by {column.per:f}" if column.per > 1 else f", times {1 / column.per:f}"
            )
        if column.names == [PRICE] and piece.basis:
            meaning += f", {piece.basis}"
        if column.index == piece.needed:
            work.decide(f"{'top row' if reader.header_cell else 'cells'}: {meaning}")
        else:
            heading = f" {column.heading!r}" if column.heading else ""
            work.decide(f"column {letters(column.index)}{heading}: {meaning}")
        rule = reader.rule
        if isinstance(rule, NumberRule) and declared and not column.unit:
            foreign = [unit for unit in rule.cell_units if not same_unit(unit, declared)]
            if foreign and work.rows(f"FROM {reader.distinct} WHERE plain LIMIT 1"):
                message = f"{rule.label} has cells in {foreign[0]}; bare ones count as {declared}."
                work.warn([piece.block.line], message, f"If not, give --unit {rule.label}=UNIT.")


def heading_currency(work: Workspace, sign: str, given: dict[str, str]) -> str:
    try:
        code = currency_of(sign, [given.get(CURRENCY, "")])
    except CellError as error:
        raise work.error(f"the prices are in {sign}, {error.cause}", error.hint) from None
    work.decide(f"{PRICE}: {sign} is {code}" if sign != code else f"{PRICE}: in {code}")
    return code


def _with_usual_currency(
    work: Workspace, reading: Reading, sql: str, sources: dict[str, list[tuple[str, str]]]
) -> str:
    """Lists often print the sign on the first price only. It holds for all if no other is there."""
    if [reader.rule.label for _, reader in reading.values.get(CURRENCY, [])] != [PRICE]:
        return sql
    priced = f"{sources[PRICE][0][0]} IS NOT NULL"
    found = {
        code for (code,) in work.rows(f"SELECT DISTINCT {sql} FROM {reading.joined} WHERE {priced}")
    }
    if None not in found or len(found) != 2:
        return sql
    (code,) = found - {None}
    work.decide(f"{PRICE}: one with no sign is in {code}, like the others")
    return f"coalesce({sql}, {literal(code)})"


def _disagreements(
    work: Workspace, reading: Reading, attribute: Attribute, sources: list[tuple[str, str]]
) -> Faults:
    """Report the rows for which two columns, or a column and ``--set``, say different things."""
    faults, name = [], attribute.name
    problem = Problem(Rule.TYPE, work.origin, (), "", "Correct one of them, or leave one out.")
    for number, (a, here) in enumerate(sources):
        for b, there in sources[number + 1 :]:
            x, y = (f"TRY_CAST({s} AS DOUBLE)" if attribute.kind.numeric else s for s in (a, b))
            for first, second, lines in work.rows(
                f"SELECT {a}, {b}, list(line ORDER BY line) FROM {reading.joined}"
                f" WHERE {x} <> {y} GROUP BY 1, 2"
            ):
                message = f"{name} is {first} by {here}, but {second} by {there}."
                faults.append(
                    replace(problem, lines=tuple(lines), message=message, values={name: first})
                )
    return faults
