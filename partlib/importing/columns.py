"""Decide which attribute each column holds, and in what unit."""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from decimal import Decimal

from partlib.errors import PartlibError
from partlib.importing.blocks import Block
from partlib.importing.cells.basis import PER
from partlib.importing.cells.designations import DesignationRule, fields, shortened
from partlib.importing.cells.rule import is_ditto, narrow
from partlib.importing.grid import letters
from partlib.importing.headings import Heading, measure, parse_heading, trailers
from partlib.importing.measures import convertible, noted_unit, price_terms
from partlib.importing.packs import (
    PER_COLUMN,
    UNIT_HEADERS,
    Basis,
    find_basis,
    mapped_basis,
    pack_column,
    priced_pack,
    without_pack,
)
from partlib.importing.threads import pitch_forms
from partlib.importing.vocabulary import Match, Vocabulary
from partlib.importing.workspace import Workspace
from partlib.schema.attributes import PRICE, SUPPLIER, Attribute
from partlib.schema.units import conversion, is_unit
from partlib.text import fold, listing

_DESIGNATION_HEADERS = ("designation", "呼び方", "製品の呼び方", "呼称")


@dataclass
class Column:
    """Column ``index`` holds ``attribute``, or several in the form of the ``templates``.

    In a cross table, ``constant`` is the header cell that stands for every row.
    """

    index: int
    heading: str
    attribute: Attribute | None = None
    templates: list[str] = field(default_factory=list)
    unit: str | None = None
    sign: str = ""
    per: Decimal = Decimal(1)
    constant: str | None = None

    @property
    def names(self) -> list[str]:
        return [self.attribute.name] if self.attribute else fields("".join(self.templates[:1]))


@dataclass
class Piece:
    """The part of a block that gives one product a row.

    In a cross table, that is only where the column ``needed`` has a value.
    """

    block: Block
    columns: list[Column]
    unused: dict[int, Heading] = field(default_factory=dict)
    unit_column: int | None = None
    needed: int | None = None
    basis: Basis | None = None

    @property
    def aids(self) -> list[int | None]:
        """The columns that help to read others."""
        return [self.unit_column, *(self.basis.columns if self.basis else ())]

    @property
    def names(self) -> set[str]:
        return {name for column in self.columns for name in column.names}


class Matcher:
    """``given`` has the attributes that come from elsewhere than the columns."""

    def __init__(self, work: Workspace, vocabulary: Vocabulary, given: set[str]) -> None:
        self.work, self.vocabulary, self.given = work, vocabulary, given
        attribute = vocabulary.attribute
        self.units = {attribute(n, "--unit").name: u for n, u in work.options.units.items()}

    def piece(self, block: Block, levels: dict[int, tuple[str, ...]]) -> Piece:
        headings = {index: parse_heading(texts) for index, texts in levels.items()}
        piece = Piece(block, [], dict(headings))
        per = self._per_column(headings)
        for wanted, target in self.work.options.map.items():
            for index in mapped(wanted, headings):
                piece.unused.pop(index, None)
                if target.strip() not in ("", "-") and (index, target.strip()) != (per, PER_COLUMN):
                    column = self._mapped(block, index, headings[index], target, per is not None)
                    piece.columns.append(column)
        taken = piece.names
        matches = {index: self.vocabulary.match(h) for index, h in piece.unused.items()}
        for index, match in matches.items():
            rivals = [m for m in matches.values() if m is not match and m.names == match.names]
            if not match.names or taken.issuperset(match.names):
                continue
            if not match.exact and any(rival.exact for rival in rivals):
                continue
            if match.names[1:]:
                text = headings[index].text
                cause = f"the column {text!r} may be {listing(match.names, 'or')}"
                raise self._error(block, cause, f"Say which: --map '{text}={match.names[0]}'.")
            heading, attribute = piece.unused.pop(index), self._attribute(match)
            piece.columns.append(
                self.column(
                    block, index, heading.text, attribute, match.remarks, by_row=per is not None
                )
            )
        self._refuse_twins(piece)
        self._find_pitch(piece)
        self._find_designation(piece)
        by_row = unit_column(block, piece.unused)
        if by_row is not None and any(takes_row_unit(block, by_row, c) for c in piece.columns):
            piece.unit_column = by_row
            del piece.unused[by_row]
        self._find_basis(piece, per)
        piece.columns.sort(key=lambda column: column.index)
        return piece

    def column(
        self,
        block: Block,
        index: int,
        text: str,
        attribute: Attribute,
        remarks: tuple[str, ...],
        mapped: bool = False,
        by_row: bool = False,
    ) -> Column:
        """Take the unit from --unit, else from the header, else from a title or a note.

        With ``by_row``, another column says what a price is for.
        """
        column, name = Column(index, text, attribute), attribute.name
        if not attribute.kind.numeric:
            return column
        if by_row and name == PRICE:
            remarks = tuple(map(without_pack, remarks))
        symbol = attribute.symbol or ""
        said = measure([r for r in remarks if not self._names(r, attribute) and r != symbol])
        if name == PRICE:
            stated = [r for r in remarks if PER.search(r) or not self._names(r, attribute)]
            option = self.units.get(name)
            column.sign, column.per = price_terms(self.work, block, text, stated, option, by_row)
            if option is not None:
                return column
        fitting = [unit for unit in said.units if convertible(unit, attribute.unit)]
        unknown = [word for word in said.unknown if word != attribute.unit]
        # An upper level, such as "Dimensions (mm)", may reach over a column that it does not mean.
        unknown += [u for u in said.units if not fitting and (attribute.unit or u in remarks[-1:])]
        if name in self.units:
            column.unit = self.units[name]
            if not attribute.unit:
                raise PartlibError(f"--unit: {name} has no unit", hint="Leave the option out.")
            conversion(column.unit, attribute.unit)
        elif unknown and not mapped:
            ways = [f"--unit {name}=UNIT"] * bool(attribute.unit) + [f"--map '{text}={name}'"]
            raise self._error(
                block,
                f"the column {text!r} is {name}, but what {unknown[0]!r} means for it is unclear",
                f"Give {' or '.join(ways)} to take its numbers as they stand.",
            )
        else:
            column.unit = (
                fitting[-1] if fitting else noted_unit(self.work, block, name, attribute.unit)
            )
        return column

    def _find_basis(self, piece: Piece, per: int | None) -> None:
        """Look for what each row's price is for, unless the column ``per`` is known to say it."""
        price = next((column for column in piece.columns if column.names == [PRICE]), None)
        if price and per is not None:
            piece.unused.pop(per, None)
            piece.basis = mapped_basis(piece.block, piece.unused, per, price.heading)
        elif per is not None:
            cause = f"--map: a column is {PER_COLUMN}, but no column gives the {PRICE}"
            raise self._error(piece.block, cause, f"Add --map 'HEADER={PRICE}'.")
        elif price and PRICE not in self.units:
            piece.basis = find_basis(self.work, piece.block, piece.unused, price.heading, price.per)

    def _per_column(self, headings: dict[int, Heading]) -> int | None:
        """Return the column that --map, or a header such as "Price/box", gives the basis to."""
        attributes = self.vocabulary.cls.attributes
        for wanted, target in self.work.options.map.items():
            if (
                target.strip() == PER_COLUMN
                and PER_COLUMN not in attributes
                and PRICE in attributes
            ):
                if PRICE in self.units:
                    cause = f"--map '{wanted}={target}' and --unit both say what a price is for"
                    raise PartlibError(cause, hint="Leave one out.")
                return next(iter(mapped(wanted, headings)), None)
        chosen = [w for w, target in self.work.options.map.items() if target.strip() == PRICE]
        prices = [headings[index] for wanted in chosen for index in mapped(wanted, headings)] or [
            h for h in headings.values() if self.vocabulary.match(h).names == [PRICE]
        ]
        packs = [priced_pack(heading) for heading in prices]
        if not packs or not all(packs) or PRICE in self.units:
            return None
        index = pack_column(headings, packs[0])
        taken = {i for wanted in self.work.options.map for i in mapped(wanted, headings)}
        return None if index in taken else index

    def _names(self, remark: str, attribute: Attribute) -> bool:
        return self.vocabulary.match(parse_heading([remark])).names == [attribute.name] and (
            not convertible(remark, attribute.unit)
        )

    def _attribute(self, match: Match) -> Attribute:
        return self.vocabulary.cls.attributes[match.names[0]]

    def _mapped(
        self, block: Block, index: int, heading: Heading, target: str, by_row: bool
    ) -> Column:
        cls = self.vocabulary.cls
        if "{" in target:
            for name in fields(target) or [target]:
                if self.vocabulary.attribute(name, "--map").name != name:
                    raise PartlibError(f"--map: write the name of {name} in full")
            return Column(index, heading.text, templates=[target])
        if target == "designation" and target not in cls.attributes and cls.identity:
            return Column(index, heading.text, templates=self._templates(set(cls.ids)))
        attribute = self.vocabulary.attribute(target, "--map")
        remarks = self.vocabulary.match(heading).remarks or with_trailer(heading).remarks
        return self.column(
            block, index, heading.text, attribute, remarks, mapped=True, by_row=by_row
        )

    def _refuse_twins(self, piece: Piece) -> None:
        for name in sorted(piece.names):
            twins = [c for c in piece.columns if c.attribute and c.attribute.name == name]
            if twins[1:]:
                both = listing(f"{letters(c.index)} ({c.heading!r})" for c in twins)
                hint = f"Pick one: --map column{twins[0].index + 1}={name}."
                raise self._error(piece.block, f"the columns {both} each give {name}", hint)

    def _templates(self, optional: set[str]) -> list[str]:
        identity = self.vocabulary.cls.identity
        assert identity
        forms = shortened(identity.template, optional)
        supplied = SUPPLIER in self.vocabulary.cls.attributes
        return forms + [f"{identity.template}@{{{SUPPLIER}}}"] * supplied

    def _find_pitch(self, piece: Piece) -> None:
        for column in piece.columns:
            if column.attribute and (
                forms := pitch_forms(
                    self.vocabulary, piece.block, column.index, column.attribute.name
                )
            ):
                column.attribute, column.templates = None, forms

    def _find_designation(self, piece: Piece) -> None:
        """Where identifying attributes are missing, look for a column that spells them."""
        cls, vocabulary = self.vocabulary.cls, self.vocabulary
        if not cls.identity or not set(vocabulary.missing(piece.names | self.given)) - {SUPPLIER}:
            return
        known = {name: vocabulary.known(name) for name in cls.ids}
        sizes = {c.index: c for c in piece.columns if c.attribute and known.get(c.attribute.name)}
        for index in [*piece.unused, *sizes]:
            have = self.given | {n for c in piece.columns if c.index != index for n in c.names}
            needed = set(vocabulary.missing(have)) - {SUPPLIER}
            rule = DesignationRule(
                self._templates(set(cls.ids)), cls.attributes, known, vocabulary.prefixes
            )
            cells = [row.cells[index] for row in piece.block.rows[:30] if row.cells[index]]
            read = [rule.readings(cell) for cell in cells if not is_ditto(cell)]
            good = [set(found[0]) for unknown, found in read if found and not unknown]
            good = [names for names in good if len(names) > 1 and any(known.get(n) for n in names)]
            text = sizes[index].heading if index in sizes else piece.unused[index].text
            if fold(text) in _DESIGNATION_HEADERS or 2 * len(good) > len(read):
                usual = max(good, key=good.count, default=needed)
                optional = set(cls.ids) - (needed & usual)
                templates = sorted(self._templates(optional), key=lambda t: set(fields(t)) != usual)
                piece.columns = [column for column in piece.columns if column.index != index]
                piece.columns.append(Column(index, text, templates=templates))
                piece.unused.pop(index, None)
                return

    def _error(self, block: Block, cause: str, hint: str) -> PartlibError:
        return self.work.error(cause, hint, block.line)


def mapped(wanted: str, headings: dict[int, Heading]) -> list[int]:
    """Return the columns that the left side of ``--map`` means: a header, or ``column3``."""
    for same in (str.strip, lambda text: narrow(text).replace(":", " "), fold):
        for whole in (True, False):
            found = [
                index
                for index, heading in headings.items()
                if same(heading.text if whole else " ".join(heading.names)) == same(wanted)
            ]
            if found and wanted.strip():
                return found
    number = re.fullmatch(r"column ?(\d+)", wanted.strip(), re.IGNORECASE)
    return [int(number[1]) - 1] if number and int(number[1]) - 1 in headings else []


def with_trailer(heading: Heading) -> Heading:
    """Move a unit that ends the name, as in ``length_mm``, to the remarks."""
    found = (
        [pair for pair in trailers(heading.names[-1]) if pair[1][1:] or not pair[1].isascii()]
        if heading.names
        else []
    )
    if not found:
        return heading
    return Heading(
        heading.text, (*heading.names[:-1], found[0][0]), (*heading.remarks, found[0][1])
    )


def takes_row_unit(block: Block, by_row: int | None, column: Column) -> bool:
    if by_row is None or column.unit or not column.attribute:
        return False
    units = {narrow(row.cells[by_row]) for row in block.rows}
    return any(convertible(unit, column.attribute.unit) for unit in units if unit)


def unit_column(block: Block, headings: dict[int, Heading]) -> int | None:
    """Return the column that gives each row's unit, as one of "pcs" and "box" does not."""
    for index, heading in headings.items():
        cells = {narrow(row.cells[index]) for row in block.rows if not is_ditto(row.cells[index])}
        if fold(heading.text) in UNIT_HEADERS and any(map(is_unit, cells)):
            return index
    return None
