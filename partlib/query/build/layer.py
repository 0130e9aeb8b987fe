"""Check the rules of an in-house layer, and resolve the parts that they name."""

from __future__ import annotations

import re
from typing import Any

from partlib.classes.binding import bind_condition
from partlib.classes.files import CatalogFiles, OverrideForm, SelectionForm
from partlib.classes.model import PartClass
from partlib.errors import PartlibError
from partlib.expr.printer import to_text
from partlib.expr.sql import quote
from partlib.expr.tree import Kind, Value, refs
from partlib.query.build.context import CatalogBuild
from partlib.query.join import Condition, given
from partlib.query.layers import LEFT_OUT, apply_rules, layered
from partlib.query.parts import Part, find_parts
from partlib.query.slips import unknown_values
from partlib.query.values import read_value
from partlib.schema.attributes import CURRENCY, PRICE, SUPPLIER
from partlib.schema.problems import Rule
from partlib.text import listing, show


def build_layer(
    catalog: CatalogBuild, files: CatalogFiles, installed: bool
) -> list[dict[str, Any]]:
    """Return the rules, as ``query.layers`` reads them.

    Once a layer is ``installed``, a part that has been withdrawn beneath it is only a warning,
    so that the layer never holds up an upgrade.
    """
    form = files.manifest.form
    rules = (
        _RuleReader(catalog, files, rule, installed).read() for rule in [*form.keep, *form.override]
    )
    return [rule for rule in rules if rule]


class _RuleReader:
    def __init__(
        self, catalog: CatalogBuild, files: CatalogFiles, form: SelectionForm, installed: bool
    ) -> None:
        self.catalog, self.snapshot, self.manifest, self.form = (
            catalog,
            catalog.snapshot,
            files.manifest,
            form,
        )
        self.misses = catalog.report.warnings if installed else catalog.report.problems

    def read(self) -> dict[str, Any] | None:
        form, slips = self.form, []
        try:
            cls = self._class()
            if form.where:
                tests = [test for _, test in bind_condition(self.snapshot.tree, cls, form.where)]
                slips = list(unknown_values(self.snapshot, cls, tests))
            rule: dict[str, Any] = {
                "catalog": self.manifest.form.name,
                "class": cls.name,
                "reason": form.reason,
                "where": form.where,
                "parts": self._parts(cls) if form.parts else None,
            }
            if isinstance(form, OverrideForm):
                rule["values"] = {n: self._value(cls, n, v) for n, v in self._priced(form).items()}
        except PartlibError as error:
            problem = self.manifest.problem(
                Rule.STRUCTURE, form.reason, f"{error.cause}.", error.hint
            )
            self.catalog.report.problems.append(problem)
            return None
        self.catalog.depends.update(above.catalog for above in cls.chain)
        self._try(cls, rule)
        self.catalog.report.warnings += [
            self.manifest.problem(Rule.REFERENCE, form.where or "", *slip) for slip in slips
        ]
        return rule

    def _class(self) -> PartClass:
        form = self.form
        if not (form.where or form.parts):
            raise PartlibError("the rule selects nothing", hint="Give it where, or parts.")
        names = {form.class_name} if form.class_name else {t.partition(":")[0] for t in form.parts}
        if len(names) != 1:
            raise PartlibError("a rule is about one class", hint='Give it class = "NAME".')
        cls = self.snapshot.tree[names.pop()]
        if form.parts and not cls.identity:
            raise PartlibError(f"{cls.name} has no IDS", hint="Select its rows with where.")
        return cls

    def _parts(self, cls: PartClass) -> list[dict[str, Any]]:
        parts = []
        for text, part in find_parts(self.snapshot, self.form.parts, cls.name).items():
            if isinstance(part, Part):
                self.catalog.depends.update(source.catalog for source in part.sources)
                values = {name: part.values.get(name) for name in (*cls.ids, SUPPLIER)}
                parts.append({name: value for name, value in values.items() if value is not None})
            else:
                self.misses.append(
                    self.manifest.problem(Rule.REFERENCE, text, f"{part.cause}.", part.hint)
                )
        return parts

    def _priced(self, form: OverrideForm) -> dict[str, Value]:
        """Take ``"17 JPY"`` apart. A bare price would change its meaning with the list beneath."""
        values = dict(form.values)
        if match := re.fullmatch(r"(.+?) *([A-Z]{3})", str(values.get(PRICE))):
            values |= {PRICE: match[1], CURRENCY: match[2]}
        return values

    def _value(self, cls: PartClass, name: str, given: Value) -> Value:
        attribute = self.snapshot.tree.attribute(cls, name)
        if name in (*cls.ids, SUPPLIER) or attribute.target or "!" in name:
            raise PartlibError(f"{name} identifies a part, so it cannot be overridden")
        value = read_value(self.snapshot, attribute, given)
        if attribute.kind is Kind.INTEGER and value != int(value):
            raise PartlibError(f"{name} takes a whole number, not {show(value)}")
        if attribute.values and value not in attribute.values:
            raise PartlibError(f"{name} takes {listing(attribute.values, 'or')}, not {show(value)}")
        return value

    def _try(self, cls: PartClass, rule: dict[str, Any]) -> None:
        """Report a rule that reaches no row, and warn of an override that breaks a CRS."""
        snapshot, reached, broken = self.snapshot, set[str](), set[str]()
        for below in snapshot.tree.family(cls):
            if not snapshot.layout(below).tables:
                continue
            member = apply_rules(snapshot, layered(snapshot, below), [rule], explained=True)
            for mark in (d.name for d in member.join.derived if d.name not in member.overridden):
                test = f"{quote(mark)} IS {'NULL' if mark == LEFT_OUT else 'NOT NULL'}"
                join = member.join.where(Condition(frozenset([mark]), test))
                if not snapshot.value(join.count()):
                    continue
                reached.add(mark.partition("!")[0])
                for text in below.crs:
                    for written, bound in bind_condition(
                        snapshot.tree, below, text, member.relation.decimals
                    ):
                        names = {str(ref.key) for ref in refs(bound)}
                        if names & member.overridden.keys() and names <= join.columns:
                            holds = join.compile(bound)
                            fails = holds._replace(sql=f"({holds.sql}) IS NOT TRUE")
                            if snapshot.value(join.where(*given(names), fails).count()):
                                broken.add(to_text(written))
        unreached = [name for name in rule.get("values", [""]) if name not in reached]
        if unreached and rule["parts"] != []:
            message = (
                f"the rule selects no part of {cls.name}"
                + f" that has {listing(unreached)}" * any(unreached)
            )
            self.misses.append(
                self.manifest.problem(Rule.REFERENCE, self.form.reason, f"{message}.")
            )
        priced = any(CURRENCY in snapshot.layout(c).filled for c in snapshot.tree.family(cls))
        if priced and PRICE in reached and CURRENCY not in rule["values"]:
            message = "the price has no currency, so it takes that of whatever list is beneath."
            hint = f'Write it with its own, as in price = "{show(rule["values"][PRICE])} JPY".'
            self.catalog.report.warnings.append(
                self.manifest.problem(Rule.REFERENCE, self.form.reason, message, hint)
            )
        for text in sorted(broken):
            message = f"with this override, {text} no longer holds."
            self.catalog.report.warnings.append(
                self.manifest.problem(Rule.CRS, self.form.reason, message)
            )
