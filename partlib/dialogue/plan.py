"""Turn answers into a problem, and remember which answer gave each piece of it."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from partlib.dialogue.forms import NONE, YES, Effects, Note, Shown, holds, said
from partlib.dialogue.replies import Asked, Value
from partlib.dialogue.topics import File
from partlib.errors import PartlibError, Place
from partlib.fdl.engine.slots import split_path
from partlib.fdl.model import SHIPPED
from partlib.text import show


class Step(NamedTuple):
    """A question with its answer."""

    number: int
    file: File
    asked: Asked
    value: Value

    @property
    def binds(self) -> bool:
        """Whether the answer is a value, and not one that leaves the matter open."""
        option = self.asked.option(self.value)
        return not option.free if option else self.value != NONE

    @property
    def given(self) -> object:
        """The answer as a slot takes it."""
        if self.asked.question.kind == "yes_no":
            return self.value == YES
        return self.asked.written(self.value)

    def to_json(self) -> dict[str, Any]:
        question = self.asked.question
        return {
            "number": self.number,
            "id": question.id,
            "text": said(question.text, self.asked.language),
            "answer": self.asked.spoken(self.value),
        }


@dataclass
class Plan:
    """``inputs`` and ``require`` come with the ids of the questions that led to them."""

    steps: Mapping[str, Step]
    title: str
    model: Path | None = None
    class_name: str | None = None
    inputs: dict[str, object] = field(default_factory=dict)
    set_by: dict[str, list[str]] = field(default_factory=dict)
    require: dict[str, list[str]] = field(default_factory=dict)
    minimize: str | None = None
    maximize: str | None = None
    shown: list[tuple[Shown, File]] = field(default_factory=list)
    notes: list[Note] = field(default_factory=list)

    def apply(self, effects: Effects, file: File, because: list[str]) -> None:
        """A later model, class, goal or value takes the place of an earlier one."""
        if effects.model:
            name = effects.model.removeprefix("partlib/")
            self.model = (file.path.parent if name == effects.model else SHIPPED) / name
            self.class_name = None
        self.class_name = effects.class_name or self.class_name
        for slot, value in effects.set.items():
            self.give(slot, value, because)
        for text in effects.require:
            self.require.setdefault(text, []).extend(because)
        if effects.minimize or effects.maximize:
            self.minimize, self.maximize = effects.minimize, effects.maximize

    def give(self, slot: str, value: object, because: list[str]) -> None:
        path = "!".join(split_path(slot))
        self.inputs[path], self.set_by[path] = value, because

    def take(self, step: Step) -> None:
        question = step.asked.question
        if option := step.asked.option(step.value):
            self.apply(option, step.file, [question.id])
        if step.binds:
            if question.slot:
                self.give(question.slot, step.given, [question.id])
            # Only a number gets into a constraint's text.
            for text in question.require:
                self.require[text.replace("{}", f"({show(step.value)})")] = [question.id]


def make_plan(files: Sequence[File], steps: Mapping[str, Step]) -> Plan:
    """``files`` are in the order entered, so a branch has the last word over its topic."""
    plan = Plan(steps, files[0].tree.topic)
    values = {name: step.value for name, step in steps.items()}
    ends = [index for index, (_, tree) in enumerate(files) if tree.branch and tree.branch.end]
    for index, file in enumerate(files):
        tree = file.tree
        plan.apply(tree, file, [tree.branch.question] if tree.branch else [])
        for step in steps.values():
            if step.file is file:
                plan.take(step)
        if index >= max(ends, default=0):
            for case in tree.case:
                if holds(case.when, values):
                    plan.apply(case, file, list(case.when))
            plan.shown += [(shown, file) for shown in tree.show if holds(shown.when, values)]
            plan.notes += [note for note in tree.note if holds(note.when, values)]
    if plan.model is None:
        hint = 'Add model = "FILE.fdl" to the tree, or to the option that was chosen.'
        place = Place(str(files[-1].path))
        raise PartlibError("these answers lead to no model", place=place, hint=hint)
    return plan
