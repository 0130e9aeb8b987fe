"""Warn of what breaks no rule, but is more likely a slip than meant."""

from __future__ import annotations

from partlib.classes.files import CatalogFiles, catalog_files
from partlib.expr.sql import quote
from partlib.query.build.context import CatalogBuild, ClassBuild
from partlib.query.join import column_list
from partlib.query.member import Member
from partlib.query.relation import Table
from partlib.schema.attributes import CURRENCY, SUPPLIER
from partlib.schema.problems import Problem, Rule
from partlib.text import counted, listing


def check_doubts(build: ClassBuild) -> None:
    for table in build.own:
        _gaps(build, table)
        _currencies(build, table)
    if build.cls.product and build.own:
        _unstated(build)
        _listed_twice(build)


def check_unused(catalog: CatalogBuild, files: CatalogFiles) -> None:
    """Name each CSV that no class reads, whose rows would otherwise be left out in silence."""
    folder = files.folder
    named = (doc.beside(name) for doc in files.classes for name in doc.form.relations)
    used = {(folder / file).resolve() for file in named if "\0" not in file}
    for file in catalog_files(folder) if catalog.report.ok else ():
        if file.lower().endswith(".csv") and (folder / file).resolve() not in used:
            hint = "Add it to the relations of a class, or take it out of the folder."
            message = "no class reads this table."
            catalog.report.warnings.append(Problem(Rule.STRUCTURE, file, (), message, hint))


def _gaps(build: ClassBuild, table: Table) -> None:
    """An empty cell that an FDS would fill is still "not given", so filters leave its row out."""
    line = build.place(table)[1]
    for fd in build.cls.fds:
        for name in fd.outputs:
            if not fd.inputs or not {*fd.inputs, name} <= {*table.columns}:
                continue
            x, keys = quote(name), column_list(fd.inputs)
            rows = (
                f"(SELECT * FROM {table.source} WHERE {x} IS NULL) t SEMI JOIN"
                f" (SELECT * FROM {table.source} WHERE {x} IS NOT NULL) s USING ({keys})"
            )
            for lines in build.group(rows, [], line).values():
                message = f"{name} is empty, but given for the same {listing(fd.inputs)}."
                hint = f"Fill it in: a filter on {name} leaves this row out."
                build.warn(Rule.FDS, table, lines, message, hint)


def _currencies(build: ClassBuild, table: Table) -> None:
    if CURRENCY in table.columns:
        odd = f"NOT regexp_full_match({quote(CURRENCY)}::VARCHAR, '[A-Z]{{3}}')"
        rows = f"(SELECT * FROM {table.source} WHERE {odd})"
        for (text,), lines in build.group(rows, [CURRENCY], build.place(table)[1]).items():
            message = f"the currency {text!r} is not a code, and counts as a currency of its own."
            build.warn(Rule.TYPE, table, lines, message, "Write it in three capitals, as JPY.")


def _unstated(build: ClassBuild) -> None:
    """A list that leaves out an identifying column offers every value that the standard has."""
    stated = {name for table in build.own for name in table.columns}
    join = build.relation.join
    keys = [name for name in build.cls.ids if name in stated]
    for name in build.cls.ids:
        if name in stated or name not in build.relation.filled:
            continue
        groups = f"GROUP BY {column_list(keys)}" if keys else ""
        rows = join.project([*keys, name])
        if build.snapshot.rows(f"SELECT 1 FROM ({rows}) {groups} HAVING count(*) > 1 LIMIT 1"):
            message = f"no table gives {name}, so each row offers every {name} of the standard."
            build.warn(Rule.IDS, build.own[0], [], message, f"Add a column {name}.")


def _listed_twice(build: ClassBuild) -> None:
    snapshot, cls = build.snapshot, build.cls
    ours = Member(cls, build.relation, build.relation.join)
    names = ours.identifying
    if cls.identity is None or not names or SUPPLIER not in names:
        return
    suppliers = ours.join.around([SUPPLIER])
    for other in snapshot.tree.family(snapshot.tree[cls.identity.owner]):
        if not other.product or other is cls or not snapshot.layout(other).filled >= {*names}:
            continue
        theirs = snapshot.relation(other).join
        sellers = theirs.around([SUPPLIER])
        shared = f"({suppliers.project([SUPPLIER])}) INTERSECT ({sellers.project([SUPPLIER])})"
        both = f"({ours.join.project(names)}) INTERSECT ({theirs.project(names)})"
        if snapshot.rows(shared) and (number := snapshot.value(f"SELECT count(*) FROM ({both})")):
            message = f"{other.name} has {counted(number, 'product')} of these too."
            hint = f"find lists them twice. If this list supersedes {other.name}, replace that one."
            build.warn(Rule.IDS, build.own[0], [], message, hint)
