"""The part of a design that changes its structure. Each operation is one step, or nothing.

A path that begins with ``#name`` is in a floating class, and ``""`` is the design itself.
"""

from __future__ import annotations

import os
import re
import warnings
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any, cast

from partlib.errors import PartlibError, PartlibWarning
from partlib.fdl.arguments import by_path
from partlib.fdl.branching import Branching
from partlib.fdl.engine.network import Cell, Instance
from partlib.fdl.engine.slots import split_path
from partlib.fdl.engine.state import State
from partlib.fdl.syntax.source import with_line

if TYPE_CHECKING:
    from partlib.fdl.analysis.system import System
    from partlib.fdl.design import Design

_FIXED = re.compile(r"""\s*(#[^(]+?)\s*\(\s*(["'])(.*)\2\s*\)\s*""")


class Restructuring(Branching):
    _firing: list[str] | None = None
    """While operators fire, the notices of the step that they belong to."""

    def add_part(self, path: str, content: str, position: int | None = None) -> None:
        """Add a slot for ``"#class"``, ``'#class("identifier")'``, or a part that has a path."""
        self._change("add_part", path, **_content(content), position=position)

    def assemble(self, path: str, content: str) -> None:
        """Add a part, and merge each of its slots with its owner's of the same name."""
        self._change("assemble", path, **_content(content))

    def add_parameter(
        self, path: str, type: str, conditions: str = "", position: int | None = None
    ) -> None:
        """Add a parameter. Its ``conditions`` are written as in a class: ``unit('mm'), > 0``."""
        self._change("add_parameter", path, type=type, text=conditions or None, position=position)

    def delete_slot(self, path: str) -> None:
        """Delete a slot, the constraints that name it, and whatever no other slot holds."""
        self._change("delete_slot", path)

    def merge(self, first: str, second: str) -> None:
        """Make one of two parts, at every depth, or of two parameters. The first's values win."""
        self._change("merge", first, **_content(second))

    def swap(self, path: str, content: str) -> None:
        """Give a part's connections to another part, or to a new one that takes its place."""
        self._change("swap", path, **_content(content))

    def add_scons(self, path: str, conditions: str) -> None:
        """Add conditions to a parameter, unless they would leave it no value."""
        self._change("add_scons", path, text=conditions)

    def renew_scons(self, path: str, conditions: str) -> None:
        """Replace a parameter's conditions, its default among them."""
        self._change("renew_scons", path, text=conditions)

    def add_constraint(self, part: str, constraint: str) -> None:
        """Add a constraint or an operator, unless that is proved to leave no design."""
        from partlib.fdl.structure.contradiction import refusing_contradiction

        with refusing_contradiction(cast("Design", self), constraint):
            self._change("add_constraint", part, text=constraint)

    def delete_constraint(self, part: str, position: int) -> None:
        """Delete the constraint at this position among those that ``structure`` lists."""
        from partlib.fdl.structure.stating import pick
        from partlib.fdl.structure.view import constraint_texts

        text = pick(constraint_texts(*self._subject(part)), position, "constraint")
        self._change("delete_constraint", part, text=text)

    def add_local(self, part: str, clause: str) -> None:
        """Add a fact or a rule, after the others of its predicate."""
        self._change("add_local", part, text=clause)

    def delete_local(self, part: str, position: int) -> None:
        """Delete the fact or rule at this position among those that ``structure`` lists."""
        from partlib.fdl.structure.stating import pick
        from partlib.fdl.structure.view import local_texts

        text = pick(local_texts(self._subject(part)[1]), position, "local clause")
        self._change("delete_local", part, text=text)

    def create_floating_class(self, source: str, name: str) -> None:
        """Make a class that can be changed, from a part, which joins it, or from a ``#class``."""
        self._change("create_floating_class", source, name=name.removeprefix("#"))

    def create_settled_class(self, floating: str, name: str) -> None:
        """Make an ordinary class of what a floating class is now."""
        source = "#" + floating.removeprefix("#")
        self._change("create_settled_class", source, name=name.removeprefix("#"))

    def write_class(self, name: str, path: str | os.PathLike[str]) -> None:
        """Write a settled class to a new file, which a model can ``use``."""
        from partlib.fdl.saving import write_whole
        from partlib.fdl.structure.classes import library_text

        file = Path(path)
        text = library_text(cast("Design", self), name.removeprefix("#"), file.resolve().parent)
        write_whole(file, text, overwrite=False)

    def structure(self, part: str = "") -> dict[str, Any]:
        """Return a part's class, history, constraints, parameters and parts, as plain data."""
        from partlib.fdl.structure.view import outline

        state, instance = self._subject(part)
        return outline(state, self._library, instance)

    @contextmanager
    def _posed(
        self,
        paths: Iterable[str],
        inputs: Mapping[str, object] | None = None,
        *options: Any,
        **more: Any,
    ) -> Iterator[tuple[System, dict[str, Cell]]]:
        """An analysis is of one structure: the one that its inputs lead to."""
        if self._fixed or not self._state.operators:
            with super()._posed(paths, inputs, *options, **more) as posed:
                yield posed
            return
        from partlib.fdl.structure.operators import waiting
        from partlib.fdl.structure.variants import built

        with built(cast("Design", self), by_path(inputs), {}) as absent:
            for error in absent.values():
                raise error
            if waiting(self._state, self._library):
                text = "this holds for the present structure only, which operators may yet change"
                warnings.warn(PartlibWarning(text), stacklevel=4)
            with super()._posed(paths, None, *options, **more) as posed:
                yield posed

    def _subject(self, part: str) -> tuple[State, Instance]:
        from partlib.fdl.structure.classes import sample_of
        from partlib.fdl.structure.edit import Edit

        state = self._state
        if part.startswith("#"):
            name, _, part = part[1:].partition("!")
            state = sample_of(self._library, name)
        with state.step(keep=False):
            return state, Edit(state, self._library, None).part(part)

    def _change(self, op: str, path: str, **arguments: Any) -> None:
        from partlib.fdl.process.actions import FIELDS
        from partlib.fdl.structure.classes import said

        given = {key: x for key, x in ({"path": path} | arguments).items() if x is not None}
        for key, kind in FIELDS[op].items():
            value = given.get(key.rstrip("?"))
            if type(value) is not kind and not (value is None and key[-1] == "?"):
                wanted = "a whole number" if kind is int else "text"
                raise PartlibError(f"{op} needs {wanted}, not {value!r:.60}")
        action = {"op": op, **given, "path": "!".join(split_path(path))}
        try:
            cast("Design", self)._do(said(action), action)
        except PartlibError as error:
            if op == "add_constraint" and error.exit_status > 1:
                raise with_line(error, {"added constraint": given["text"].strip()}) from None
            raise


def _content(content: str) -> dict[str, str]:
    if not isinstance(content, str):
        raise PartlibError(f"{content!r:.60} is not a path or a class", hint='Write "#class".')
    if fixed := _FIXED.fullmatch(content):
        return {"other": _content(fixed[1])["other"], "identifier": fixed[3]}
    if content.startswith("#"):
        return {"other": "#" + content[1:].strip("'\" ")}
    name, colon, _ = content.partition(":")
    return {"other": f"#{name}", "identifier": content} if colon else {"other": content}
