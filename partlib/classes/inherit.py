"""Make a class from its file, holding it to the rules of inheritance."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import Any

from partlib.classes.binding import bind_condition
from partlib.classes.curves import declare_curve
from partlib.classes.files import AttributeForm, CatalogFiles, ClassForm, Document, is_inside
from partlib.classes.model import ClassTree, PartClass, TableInfo
from partlib.classes.shapes import shape_faults
from partlib.errors import PartlibError
from partlib.expr.tree import Kind, Value
from partlib.schema.attributes import BASE_TYPES, CURRENCY, PRICE, Attribute
from partlib.schema.dependencies import Dependency, parse_dependency
from partlib.schema.identity import Identity
from partlib.schema.problems import Report, Rule
from partlib.schema.units import same_unit
from partlib.text import listing, show, suggest

MAX_DEPTH = 50

_RESERVED = re.compile(r"[!,|{}\[\]]|->|^\*$")
_IMPLIED_CURRENCY = Attribute(CURRENCY, Kind.STRING, aliases=("通貨", "Währung"))


class ClassReader:
    """Makes a class from its file. A faulty declaration is reported and left out."""

    def __init__(
        self, files: CatalogFiles, doc: Document[ClassForm], tree: ClassTree, report: Report
    ) -> None:
        self.files, self.doc, self.form, self.tree, self.report = files, doc, doc.form, tree, report

    def read(self) -> PartClass | None:
        form = self.form
        if not self._has_place():
            return None
        cls = PartClass(
            form.name,
            self.files.manifest.form.name,
            self.doc.file,
            product=form.kind == "product",
            parent=self.tree[form.parent] if form.parent else None,
            title=form.title,
            title_ja=form.title_ja,
            source=form.source,
            note=form.note,
            tables=tuple(self._tables()),
        )
        declared = [
            key
            for key in ("attributes", "fds", "mds", "crs", "ids", "designation", "curves", "shape")
            if getattr(form, key)
        ]
        if cls.product and declared:
            self._fault(
                declared[0],
                f"the product class {cls.name} declares {listing(declared)}.",
                "A product class has only rows. Put a standard class of your own in between.",
            )
        if cls.product and not form.relations:
            self._fault("kind", f"the product class {cls.name} has no rows.", "Add relations.")
            return None
        if not (cls.product or declared or form.relations):
            message = f"{cls.name} adds no attribute, schema or table."
            self.report.warnings.append(self.doc.problem(Rule.STRUCTURE, "class", message))
        cls.own_attributes = self._attributes(cls.parent)
        if not cls.product:
            cls.own_identity = self._identity(cls)
            cls.own_fds = tuple(self._dependencies(cls, form.fds, multivalued=False))
            cls.own_mds = tuple(self._dependencies(cls, form.mds, multivalued=True))
            cls.own_crs = tuple(self._constraints(cls))
            for name, curve in form.curves.items():
                try:
                    declare_curve(self.tree, cls, name, curve)
                except PartlibError as error:
                    self._fault(name, f"in the curve {name}: {error.cause}.", error.hint)
            if form.shape:
                cls.own_shape = form.shape.model_dump(exclude_defaults=True)
                for near, fault in shape_faults(self.tree, cls):
                    self._fault(near, f"in the shape: {fault.cause}.", fault.hint)
        if form.nonstandard and not cls.product:
            self._fault("nonstandard", "only a product class may have nonstandard values.")
        elif self._all_known(cls, form.nonstandard, "nonstandard"):
            cls.nonstandard = tuple(form.nonstandard)
        return cls if len(cls.tables) == len(set(form.relations)) else None

    def _fault(
        self, near: str, message: str, hint: str | None = None, rule: Rule = Rule.STRUCTURE
    ) -> None:
        self.report.problems.append(self.doc.problem(rule, near, message, hint))

    def _has_place(self) -> bool:
        name, parent = self.form.name, self.form.parent
        if not parent:
            if self.form.kind == "standard":
                return True
            hint = 'Add parent = "..." with the standard class that it follows.'
            self._fault("kind", f"the product class {name} has no parent.", hint)
        elif parent not in self.tree:
            if parent not in self.files.unreadable:
                hint = suggest(parent, (cls.name for cls in self.tree), "classes")
                self._fault("parent", f"there is no class {parent}.", hint)
        elif self.tree[parent].product:
            hint = "A product class has no subclasses. Name a standard class."
            self._fault("parent", f"the parent {parent} is a product class.", hint)
        elif len(self.tree[parent].chain) >= MAX_DEPTH:
            self._fault("parent", f"classes nest deeper than the limit of {MAX_DEPTH} levels.")
        else:
            return True
        return False

    def _tables(self) -> Iterator[TableInfo]:
        for name in self.form.tables.keys() - set(self.form.relations):
            self._fault(name, f"[tables] describes {name}, which is not among the relations.")
        for name in dict.fromkeys(self.form.relations):
            file = self.doc.beside(name)
            if name.startswith("/") or not is_inside(self.files.folder, file):
                self._fault(name, f"{name} lies outside the catalog.", "Put it beside this file.")
            elif meant := self.files.misspelling(file):
                hint = "Spell it so, with / between folders, and every system will find it."
                self._fault(name, f"{name} is spelled {meant} in the catalog's folder.", hint)
            elif not (self.files.folder / file).is_file():
                self._fault(name, f"there is no file {name} beside {self.doc.file}.")
            else:
                described = self.form.tables.get(name)
                yield TableInfo(file, **(described.model_dump() if described else {}))

    def _attributes(self, parent: PartClass | None) -> dict[str, Attribute]:
        inherited = parent.attributes if parent else {}
        own = {}
        for name, form in self.form.attributes.items():
            if name in inherited and inherited[name] != _IMPLIED_CURRENCY:
                self._fault(
                    name,
                    f"{self.form.name} redefines the attribute {name}.",
                    "It is inherited. Remove it here, or give it another name.",
                )
            elif (
                not name or name != name.strip() or not name.isprintable() or _RESERVED.search(name)
            ):
                hint = "A name has no space at either end, and none of ! , | { } [ ] ->"
                self._fault(name, f"{name!r} cannot name an attribute.", hint)
            else:
                own[name] = self._attribute(name, form)
        if PRICE in own and CURRENCY not in {**inherited, **own}:
            own[CURRENCY] = _IMPLIED_CURRENCY
        return own

    def _attribute(self, name: str, form: AttributeForm) -> Attribute:
        fields: dict[str, Any] = form.model_dump(exclude_defaults=True)
        if form.type in self.tree.types:
            named = self.tree.types[form.type][1]
            if form.unit and named.get("unit") and not same_unit(form.unit, named["unit"]):
                self._fault(
                    name, f"{name} is in {form.unit}, but a {form.type} is in {named['unit']}."
                )
            fields = {**named, **fields, "type": named["type"], "domain": form.type}
        elif form.type not in BASE_TYPES:
            fields["type"] = "string"
            if form.type in self.tree and any(
                cls.identity for cls in self.tree.family(self.tree[form.type])
            ):
                fields["target"] = form.type
            elif form.type in self.tree:
                message = f"{name} holds identifiers of {form.type}, which has no IDS."
                self._fault(name, message, f"Give {form.type} ids.", Rule.REFERENCE)
            elif form.type not in self.files.unreadable:
                known = [*BASE_TYPES, *self.tree.types, *(cls.name for cls in self.tree)]
                hint = suggest(form.type, known, "types")
                self._fault(name, f"{name} has the unknown type {form.type}.", hint)
        kind = Kind(fields.pop("type"))
        if "values" in fields:
            fields["values"] = self._values(name, kind, fields["values"])
        return Attribute(name, kind, aliases=tuple(fields.pop("aliases", ())), **fields)

    def _values(self, name: str, kind: Kind, values: list[Value]) -> tuple[Value, ...] | None:
        allowed: dict[Kind, tuple[type, ...]] = {
            Kind.STRING: (str,),
            Kind.BOOLEAN: (bool,),
            Kind.INTEGER: (int,),
            Kind.REAL: (int, float),
        }
        wrong = [value for value in values if type(value) not in allowed[kind]]
        if wrong or not values:
            cause = f"{show(wrong[0])} is not of type {kind}" if wrong else "there are none"
            hint = "Text goes in quotes; numbers go without."
            self._fault(name, f"among the values of {name}, {cause}.", hint)
            return None
        return tuple(values)

    def _all_known(
        self, cls: PartClass, names: Any, near: str, rule: Rule = Rule.STRUCTURE
    ) -> bool:
        unknown = [name for name in names if name not in cls.attributes]
        for name in unknown:
            hint = suggest(name, cls.attributes, "attributes")
            self._fault(near, f"{near!r} names {name}, which {cls.name} does not have.", hint, rule)
        return not unknown

    def _identity(self, cls: PartClass) -> Identity | None:
        ids, inherited = self.form.ids, cls.parent and cls.parent.identity
        if inherited and (ids or self.form.designation):
            self._fault(
                "ids" if ids else "designation",
                f"{cls.name} declares an IDS, but inherits one from {inherited.owner}.",
                "A chain of classes has at most one. Remove ids and designation here.",
                Rule.IDS,
            )
        elif self.form.designation and not ids:
            self._fault("designation", "a designation needs ids.", "Add them.", Rule.IDS)
        elif ids and self._all_known(cls, ids, "ids"):
            identity = Identity(cls.name, tuple(dict.fromkeys(ids)), self.form.designation)
            try:
                identity.verify()
            except PartlibError as error:
                self._fault("designation", error.cause, error.hint, Rule.IDS)
                return identity._replace(designation=None)
            return identity
        return None

    def _dependencies(
        self, cls: PartClass, texts: list[str], multivalued: bool
    ) -> Iterator[Dependency]:
        inherited = (cls.parent.mds if multivalued else cls.parent.fds) if cls.parent else ()
        for text in texts:
            try:
                dependency = parse_dependency(text, multivalued)
            except PartlibError as error:
                self._fault(text, error.cause, error.hint)
                continue
            if any(dependency.same_as(other) for other in inherited):
                self._redefined(text)
            elif self._all_known(cls, dependency.attributes, text):
                yield dependency

    def _constraints(self, cls: PartClass) -> Iterator[str]:
        inherited = {"".join(text.split()) for text in cls.parent.crs} if cls.parent else set()
        for text in self.form.crs:
            if "".join(text.split()) in inherited:
                self._redefined(text)
                continue
            try:
                bind_condition(self.tree, cls, text)
            except PartlibError as error:
                self._fault(text, f"in the CRS {text!r}: {error.cause}.", error.hint)
            else:
                yield text

    def _redefined(self, text: str) -> None:
        message = f"{self.form.name} redefines the schema {text!r}."
        self._fault(text, message, "It is inherited and binds this class already. Remove it here.")
