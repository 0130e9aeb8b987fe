"""Describe a design as the structured spreadsheet shows it."""

from __future__ import annotations

import re
from collections.abc import Mapping
from functools import lru_cache
from typing import Any

from partlib.expr.tree import Apply, Kind
from partlib.fdl.design import Design
from partlib.fdl.engine.entries import cell_for
from partlib.fdl.engine.network import Cell, Given, Instance, Relation, Test
from partlib.fdl.engine.prices import with_prices
from partlib.fdl.engine.running import mark_of
from partlib.fdl.search.conflict import located
from partlib.query.part import Part
from partlib.service.faults import describe

_COMMENT = re.compile(r"""(?:[^%'"]|'[^']*'|"[^"]*")*%+(.*)""")


def plain(value: Any) -> Any:
    if type(value) is tuple:
        return [plain(item) for item in value]
    return str(value) if isinstance(value, Part) else value


def describe_design(design: Design) -> dict[str, Any]:
    """A part that several slots share has one panel, under its shortest path."""
    state = design._state
    with with_prices(state):
        paths = shortest_paths(state.root)
        panels = [_panel(design, instance, paths) for instance in paths]
        pending = located(dict.fromkeys(rule.origin for rule in state.pending()))
    name = state.root.class_name
    return {
        "class": name,
        "panels": panels,
        "pending": pending,
        "violations": [describe(error) for error in design.violations],
        "history": [change.text for change in design.history],
        "can_redo": bool(design.undone),
        "branch": design.current_branch,
        "branches": design.branches,
        "goals": [goal.origin.text for goal in state.objectives],
        "configs": [c.id for c in design._library.configs if c.class_name == name],
    }


def values_in(sheet: Mapping[str, Any]) -> dict[str, Any]:
    return {slot["path"]: slot["value"] for panel in sheet["panels"] for slot in panel["slots"]}


def shortest_paths(root: Instance) -> dict[Instance, str]:
    """Return each instance's shortest path, its own if that is one. Assemblies precede parts."""
    paths = level = {root: ""}
    while level:
        below: dict[Instance, str] = {}
        for owner, path in level.items():
            for name, held in owner.slots.items():
                if not isinstance(held, Instance) or held in paths:
                    continue
                if held not in below or held.path == within(path, name):
                    below[held] = within(path, name)
        paths, level = paths | below, below
    ordered, stack = {}, [root]
    while stack:
        owner = stack.pop()
        path = ordered[owner] = paths[owner]
        parts = [(n, held) for n, held in owner.slots.items() if isinstance(held, Instance)]
        stack += [held for name, held in parts[::-1] if paths[held] == within(path, name)]
    return ordered


def within(path: str, name: str) -> str:
    return f"{path}!{name}" if path else name


def _panel(design: Design, instance: Instance, paths: dict[Instance, str]) -> dict[str, Any]:
    path, slots, parts = paths[instance], [], []
    notes = _notes(design, instance)
    if path and (pin := cell_for(instance)):
        slots.append(_slot(path, path, pin, None, None) | {"whole": True, "choice": True})
    for name, held in instance.slots.items():
        if isinstance(held, Cell):
            slots.append(_slot(name, within(path, name), held, *notes.get(name, (None, None))))
        else:
            parts.append({"name": name, "path": within(path, name), "panel": paths[held]})
    return {
        "path": path,
        "class": instance.class_name,
        "catalog": instance.row is not None,
        "databases": len(instance.databases),
        "parts": parts,
        "slots": slots,
    }


def _notes(design: Design, owner: Instance) -> dict[str, tuple[str | None, str | None]]:
    """Return the titles of a catalog's attributes, or the comments that follow parameters."""
    if owner.row:
        cls = design._state.catalogs.snapshot.tree[str(owner.row.source)]
        return {name: (a.title, a.title_ja) for name, a in cls.attributes.items()}
    return {
        parameter.name: (comment, None)
        for cls in owner.classes[::-1]
        if (comments := _comments(design._recipe.texts.get(cls.place.file, "")))
        for parameter in cls.slots
        if (comment := comments.get(parameter.place.line))
    }


@lru_cache(32)
def _comments(text: str) -> dict[int | None, str]:
    found = ((n, _COMMENT.match(line)) for n, line in enumerate(text.split("\n"), 1) if "%" in line)
    return {number: comment for number, match in found if match and (comment := match[1].strip())}


def _slot(
    name: str, path: str, cell: Cell, note: str | None, note_ja: str | None
) -> dict[str, Any]:
    source, mark = cell.source, mark_of(cell)
    return {
        "name": name,
        "path": path,
        "type": cell.domain or cell.kind.value,
        "unit": cell.unit,
        "value": plain(cell.value),
        "source": source and (source.value if isinstance(source, Given) else "computed"),
        "mark": mark,
        "pinned": cell.pinned,
        "choice": mark != "^" and is_choice(cell),
        "whole": False,
        "note": note,
        "note_ja": note_ja,
    }


def is_choice(cell: Cell) -> bool:
    """Say whether the slot's declaration, or a table, gives it finitely many values."""
    tests = [rule for rule in cell.rules if isinstance(rule, Test)]
    signs = {test.expr.op for test in tests if test.own and isinstance(test.expr, Apply)}
    bounded = signs & {">", ">="} and signs & {"<", "=<"}
    stepped = cell.kind is Kind.INTEGER or any(test.step for test in tests)
    tabled = any(isinstance(r, Relation) and (r.pin or not r.marks.get(cell)) for r in cell.rules)
    return bool(cell.kind is Kind.BOOLEAN or "or" in signs or (bounded and stepped) or tabled)
