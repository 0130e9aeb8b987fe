"""Join a class's table to what the class has so far, and report each row that has no partner.

Of the columns that the two share, some are keys and some only repeat a dimension that the keys
fix. A repeated one is compared with the standard and then left out of the join, so that an empty
cell there means "as in the standard".
"""

from __future__ import annotations

from collections.abc import Sequence

from partlib.expr.sql import quote, to_sql
from partlib.expr.tree import apply
from partlib.query.build.amend import add_nonstandard, fill_gaps
from partlib.query.build.context import ClassBuild, Draft, Lines, matching
from partlib.query.explain import Absence, Explainer
from partlib.query.join import Factor, Join, column_list, equals
from partlib.query.relation import Table
from partlib.schema.dependencies import closure
from partlib.schema.problems import Rule, describe
from partlib.text import listing, show

MAX_EXPLAINED = 200
"""Finding near values takes queries, so rows past this many are reported without them."""


def attach(build: ClassBuild, draft: Draft) -> None:
    shared = build.cls.ordered(build.relation.filled.intersection(draft.table.attributes))
    repeated = _repeated(build, shared)
    keys = [name for name in shared if name not in repeated]
    _report_blanks(build, draft, keys)
    if keys:
        offered = build.factor(f"SELECT DISTINCT {column_list(keys)} FROM {draft.source}", keys)
        partners = _partners(build, offered, repeated)
        if partners.rows < offered.rows and set(build.cls.nonstandard) & set(keys):
            draft = add_nonstandard(build, draft, keys, partners)
            partners = _partners(build, offered, repeated)
        if partners.rows < offered.rows:
            _report_strays(build, draft.table, draft.source, partners, keys, build.tables)
        for name in repeated:
            _compare(build, draft, partners, keys, name)
    build.tables.append(_store(build, draft, repeated))


def report_dangling(build: ClassBuild) -> None:
    """Report the rows of earlier tables that a later one, or an amendment, leaves out."""
    if len(build.own) < 2 and not any(table.amended for table in build.tables):
        return
    for table in build.own:
        others = [other for other in build.tables if other != table]
        keys = build.cls.ordered(n for t in others for n in t.attributes if n in table.columns)
        if keys:
            _report_blanks(build, Draft(table, table.source), keys)
            partners = build.factor(build.relation.join.around(keys).project(keys), keys)
            if partners.rows or not any(build.faulty.values()):
                _report_strays(build, table, table.source, partners, keys, others)


def _repeated(build: ClassBuild, shared: list[str]) -> list[str]:
    inherited = build.inherited.filled
    fds = build.cls.parent.fds if build.cls.parent else ()
    sound = [fd for fd in fds if inherited.issuperset(fd.inputs)]
    keys = set(shared)
    for name in reversed(shared):
        rest = keys - {name}
        if (
            rest
            and name in inherited
            and name not in build.cls.ids
            and name in closure(rest, sound)
        ):
            keys = rest
    return [name for name in shared if name not in keys]


def _partners(build: ClassBuild, offered: Factor, repeated: list[str]) -> Factor:
    keys = list(offered.columns)
    join = build.relation.join.around([*keys, *repeated]).joined(offered)
    # An FDS allows an empty cell beside a value, which must not count as a second partner.
    values = "".join(f", max({quote(name)}) AS {quote(name)}" for name in repeated)
    select = join.project([*keys, *repeated])
    if repeated:
        select = f"SELECT {column_list(keys)}{values} FROM ({select}) GROUP BY ALL"
    return build.factor(select, [*keys, *repeated])


def _fresh(build: ClassBuild, table: Table, found: Lines) -> Lines:
    """Leave out the lines that have a reported fault already."""
    known = build.faulty[table.file]
    fresh = {values: [n for n in lines if n not in known] for values, lines in found.items()}
    return {values: lines for values, lines in fresh.items() if lines}


def _report_blanks(build: ClassBuild, draft: Draft, keys: Sequence[str]) -> None:
    table = draft.table
    needed = build.cls.ordered({*keys, *build.cls.ids} & set(table.columns))
    if not needed:
        return
    tests = [f"{quote(name)} IS NULL" for name in needed]
    line = build.place(table)[1]
    listed = ", ".join(f"{test} AS {quote(name)}" for name, test in zip(needed, tests, strict=True))
    blank = f"(SELECT {listed}, {quote(line)} FROM {draft.source} WHERE {' OR '.join(tests)})"
    for flags, lines in _fresh(build, table, build.group(blank, needed, line)).items():
        names = [name for name, flag in zip(needed, flags, strict=True) if flag]
        identifying = set(names) & set(build.cls.ids)
        purpose = "identify the part" if identifying else "join the row to the other tables"
        message = f"no {listing(names, 'or')} is given, which is needed to {purpose}."
        rule = Rule.IDS if identifying else Rule.JOIN
        build.fault(rule, table, lines, message, "Fill it in.", dict.fromkeys(names))
        build.faulty[table.file].update(lines)


def _report_strays(
    build: ClassBuild,
    table: Table,
    source: str,
    partners: Factor,
    keys: list[str],
    others: list[Table],
) -> None:
    complete = " AND ".join(f"t.{quote(name)} IS NOT NULL" for name in keys)
    strays = (
        f"(SELECT t.* FROM {source} t ANTI JOIN {partners.source} p"
        f" ON {matching(keys, 't', 'p')} WHERE {complete})"
    )
    found = build.group(strays, keys, build.place(table)[1])
    if source == table.source:
        found = _fresh(build, table, found)
    explainer = Explainer(build.snapshot, Join(tuple(t.factor for t in others)).around(keys))
    for number, (row, lines) in enumerate(found.items()):
        values = dict(zip(keys, row, strict=True))
        absences = explainer.absences(values) if number < MAX_EXPLAINED else []
        for absence in absences:
            message = f"{_holder(build, others, absence.attribute)} has {absence.text}."
            hints = [absence.hint, _nonstandard_hint(build, absence, keys)]
            hint = " ".join(filter(None, hints)) or None
            build.fault(Rule.JOIN, table, lines, message, hint, values)
        if not absences:
            message = f"{_holder(build, others, keys[-1])} has no row with {describe(values)}."
            build.fault(Rule.JOIN, table, lines, message, None, values)
        build.faulty[table.file].update(lines)


def _holder(build: ClassBuild, tables: list[Table], name: str) -> str:
    """Name what has the last word on an attribute: a table of this class, or the standard."""
    own = [t.file for t in tables if t.owner == build.cls.name and name in t.columns]
    return own[-1] if own or not build.cls.parent else build.cls.parent.authority


def _nonstandard_hint(build: ClassBuild, absence: Absence, keys: list[str]) -> str | None:
    cls, name = build.cls, absence.attribute
    if name in cls.nonstandard:
        lost = closure(keys, cls.fds) - closure({*keys} - {name}, cls.fds) - {*keys}
        if needed := [other for other in cls.ids if other in lost]:
            way = "a column or --set" if build.catalog.at_origin else "a column"
            return f"A nonstandard {name} needs its {listing(needed)} too: give it by {way}."
        return None
    if not cls.product or not (cls.attributes[name].kind.numeric or absence.suffixed):
        return None
    way = (
        f"add --nonstandard {name}" if build.catalog.at_origin else f'say nonstandard = ["{name}"]'
    )
    return f"If the vendor does sell it, {way}."


def _compare(build: ClassBuild, draft: Draft, partners: Factor, keys: list[str], name: str) -> None:
    table, attribute, x = draft.table, build.cls.attributes[name], quote(name)
    line = build.place(table)[1]
    pairs = f"{draft.source} t JOIN {partners.source} p ON {matching(keys, 't', 'p')}"
    sides = [attribute._replace(name=side).ref() for side in "tp"]
    differs = to_sql(apply("\\=", *sides), lambda ref: f"{ref.key}.{x}")
    gaps = f"t.{x} IS NOT NULL AND p.{x} IS NULL"
    if build.snapshot.rows(f"SELECT 1 FROM {pairs} WHERE {gaps} LIMIT 1") and not fill_gaps(
        build, draft, keys, name
    ):
        differs = f"({differs}) OR {gaps}"
    fds = build.cls.fds
    cause = list(keys)
    for key in reversed(keys):
        if name in closure(set(cause) - {key}, fds):
            cause.remove(key)
    listed = "".join(f", t.{quote(column)}" for column in [*cause, line])
    wrong = f'(SELECT t.{x}, p.{x} AS "!standard"{listed} FROM {pairs} WHERE {differs})'
    found = build.group(wrong, [name, "!standard", *cause], line)
    for number, ((value, expected, *row), lines) in enumerate(found.items()):
        where = dict(zip(cause, row, strict=True))
        message = (
            f"{name} is {show(value)}, but {_holder(build, [], name)} gives "
            f"{show(expected) or 'none'} for {describe(where)}."
        )
        values = {**where, name: value}
        hint = _elsewhere(build, values) if number < MAX_EXPLAINED else None
        hint = hint or "Correct the cell, or leave it empty to take the standard's value."
        build.fault(Rule.JOIN, table, lines, message, hint, values)
        build.faulty[table.file].update(lines)


def _elsewhere(build: ClassBuild, values: dict[str, object]) -> str | None:
    """Point to another series of the same part that has these dimensions."""
    snapshot = build.snapshot
    for cls in snapshot.tree:
        identity = cls.own_identity
        if (
            identity
            and cls not in build.cls.chain
            and snapshot.layout(cls).filled.issuperset(values)
            and set(identity.attributes) <= set(build.cls.ids)
            and len(identity.attributes) >= len(build.cls.ids) - 1
            and all(cls.attributes[n].kind is build.cls.attributes[n].kind for n in values)
            and snapshot.value(snapshot.relation(cls).join.where(*equals(values)).count())
        ):
            return f"{cls.name} has that value: if the parts follow it, make it their parent."
    return None


def _store(build: ClassBuild, draft: Draft, repeated: list[str]) -> Table:
    """Store the table as a set, warning of rows that say the same thing twice."""
    table = draft.table
    values = [n for n in table.columns if n not in repeated and not n.startswith("!")]
    marks = [name for name in table.columns if name.startswith("!")]
    firsts = "".join(f", min({quote(name)}) AS {quote(name)}" for name in marks)
    select = f"SELECT {column_list(values)}{firsts} FROM {draft.source} GROUP BY ALL"
    stored = build.store(table, values + marks, select)
    if stored.rows < table.rows:
        line = build.place(table)[1]
        query = f"SELECT list({quote(line)}) FROM {draft.source}"
        for (lines,) in build.snapshot.rows(
            f"{query} GROUP BY {column_list(values)} HAVING count(*) > 1"
        ):
            first, *again = sorted(set(lines) - build.faulty[table.file]) or [0]
            if again:
                message = f"the row repeats line {first}, and counts once."
                build.warn(Rule.STRUCTURE, table, again, message, None, {"repeats": first})
    return stored
