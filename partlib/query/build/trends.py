"""Warn of values that break a smooth trend along a size series."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from partlib.query.build.context import ClassBuild
from partlib.query.join import Join
from partlib.query.relation import Table
from partlib.schema import trends
from partlib.schema.dependencies import closure
from partlib.schema.problems import Rule, describe
from partlib.text import listing, show

MAX_ROWS = 50_000

_CODE = re.compile(r"(\D*)(\d+(?:\.\d+)?)(.*)", re.ASCII | re.DOTALL)
_MEASURE = re.compile(r"( ?[-x×] ?\d+(\.\d+)?)?", re.ASCII)


class _Row(NamedTuple):
    line: int
    keys: tuple[Any, ...]
    values: tuple[Any, ...]


def check_trends(build: ClassBuild) -> None:
    for table in build.own:
        if 3 <= table.rows <= MAX_ROWS:
            _TableCheck(build, table).run()


class _TableCheck:
    def __init__(self, build: ClassBuild, table: Table) -> None:
        self.build, self.table, self.cls = build, table, build.cls
        self.line = build.place(table)[1]
        self.irregular = next(i.irregular for i in self.cls.tables if i.file == table.file)
        self.reported: set[tuple[int, str]] = set()

    def run(self) -> None:
        for keys, names in self._series().items():
            join = Join((self.table.factor,))
            if not join.columns.issuperset(keys):
                join = self.build.relation.join
            sql = f"{join.project([self.line, *keys, *names])} LIMIT {self.table.rows + 1}"
            faulty = self.build.faulty[self.table.file]
            rows = sorted(
                (
                    _Row(row[0], row[1 : len(keys) + 1], row[len(keys) + 1 :])
                    for row in self.build.snapshot.rows(sql)
                    if row[0] not in faulty
                ),
                key=lambda row: row.line,
            )
            # Keys from other tables that repeat a row are not the series that it belongs to.
            if len(rows) <= self.table.rows:
                self._check(keys, names, rows)

    def _series(self) -> dict[tuple[str, ...], list[str]]:
        """Group the numeric columns by the attributes that fix them, as few as will do."""
        cls, filled = self.cls, self.build.relation.filled
        own = [name for name in self.table.attributes if name in cls.attributes]
        numeric = [name for name in own if cls.attributes[name].kind.numeric]
        fds = [fd for fd in cls.fds if filled.issuperset(fd.inputs)]
        plain = tuple(n for n in own if n in cls.ids or n not in numeric) or (own[0],)
        found: dict[tuple[str, ...], list[str]] = {}
        for name in numeric:
            options = set()
            for fd in fds:
                keys = [key for key in fd.inputs if key != name]
                if name in closure(keys, fds) and name not in cls.ids:
                    for key in reversed(fd.inputs):
                        if name in closure(rest := [k for k in keys if k != key], fds):
                            keys = rest
                    options.add(tuple(cls.ordered(keys)))
            # One dimension is not the size of another in its own table, nor of its own size.
            sized = [keys for keys in options if not set(keys) <= set(numeric) - {own[0]}]
            for option in sorted(sized or options) or [plain]:
                found.setdefault(option, []).extend([name] * (name not in option))
        return found

    def _check(self, keys: tuple[str, ...], names: list[str], rows: list[_Row]) -> None:
        suspects: dict[tuple[_Row, int], tuple[str, float]] = {}
        borne_out = set()
        for axis, along in enumerate(keys):
            for series in _along(rows, axis):
                self._check_sizes(along, axis, series)
                series.sort(key=lambda item: item[0])
                if len({size for size, _ in series}) < len(series):
                    continue
                self._check_copies(keys, names, [row for _, row in series])
                for column, name in enumerate(names):
                    given = [(x, row) for x, row in series if row.values[column]]
                    if len({row.values[column] > 0 for _, row in given}) > 1:
                        continue
                    points = [(x, abs(row.values[column])) for x, row in given]
                    resolution = 10.0 ** -self.table.decimals.get(name, 0)
                    for position, expected in trends.judge(points, resolution):
                        if expected is None:
                            borne_out.add((given[position][1], column))
                        else:
                            suspects[given[position][1], column] = along, expected
        for (row, column), (along, expected) in suspects.items():
            if (row, column) not in borne_out:
                name, value = names[column], row.values[column]
                about = show(float(f"{expected if value > 0 else -expected:.3g}"))
                where = describe(zip(keys, row.keys, strict=True))
                trend = f"the trend along {along} suggests about {about}"
                message = f"{name} is {show(value)} for {where}, but {trend}."
                self._warn([row.line], name, value, message)

    def _check_copies(self, keys: Sequence[str], names: list[str], rows: list[_Row]) -> None:
        for position in trends.copied([row.values for row in rows]):
            pair = rows[position - 1 : position + 1]
            both = " and ".join(describe(zip(keys, row.keys, strict=True)) for row in pair)
            message = f"{both} have the same {listing(names)}: one row may be a copy of the other."
            self._warn([row.line for row in pair], names[0], pair[0].values[0], message)

    def _check_sizes(self, name: str, axis: int, series: list[tuple[float, _Row]]) -> None:
        if (
            self.cls.product
            or name not in self.table.columns
            or isinstance(series[0][1].keys[axis], str)
        ):
            return
        for position in trends.misplaced([size for size, _ in series]):
            before, size, after = (show(x) for x, _ in series[position - 1 : position + 2])
            message = f"{name} {size} stands between {before} and {after} in a rising series."
            self._warn([series[position][1].line], name, series[position][0], message)

    def _warn(self, lines: list[int], name: str, value: float, message: str) -> None:
        confirmed = self.irregular.get(name, [])
        if isinstance(confirmed, str) or value in confirmed or (lines[0], name) in self.reported:
            return
        self.reported.add((lines[0], name))
        hint = "Compare it with the source."
        if not self.build.catalog.at_origin:
            hint += f" If it is right, give the table irregular = {{ {name} = [{show(value)}] }}."
        self.build.warn(Rule.TREND, self.table, sorted(lines), message, hint, {name: value})


def _along(rows: list[_Row], axis: int) -> Iterator[list[tuple[float, _Row]]]:
    """Yield each series of rows that differ only in one key, with that key as a number."""
    groups: dict[tuple[Any, ...], list[tuple[float, _Row]]] = {}
    sizes = _sizes({row.keys[axis] for row in rows})
    for row in rows:
        if row.keys[axis] in sizes:
            size, series = sizes[row.keys[axis]]
            rest = row.keys[:axis] + row.keys[axis + 1 :]
            groups.setdefault((*rest, series), []).append((size, row))
    yield from (series for series in groups.values() if len(series) >= 3)


def _sizes(keys: set[Any]) -> dict[Any, tuple[float, object]]:
    """Return the size that each key states, and what tells its series from the others."""
    sizes: dict[Any, tuple[float, object]]
    sizes = {key: (key, None) for key in keys if type(key) in (int, float)}
    families: dict[str, list[re.Match[str]]] = {}
    for key in keys:
        if isinstance(key, str) and (code := _CODE.fullmatch(key)):
            families.setdefault(code[1], []).append(code)
    for prefix, codes in families.items():
        numbers = [code[2][:20] for code in codes]
        # In M27-3 the rest goes with the size. In M8x1 beside M8x0.75 it names a series.
        follows = len(set(numbers)) == len(codes) and all(_MEASURE.fullmatch(c[3]) for c in codes)
        # 6205 is no magnitude: it is size 05 of the series 62, and 6305 is not its neighbour.
        numbered = all(number.isdigit() and number[2:] for number in numbers)
        for code, number in zip(codes, numbers, strict=True):
            series = prefix, number[:-2] if numbered else "", "" if follows else code[3]
            sizes[code.string] = float(number), series
    return {key: found for key, found in sizes.items() if found[0] > 0}
