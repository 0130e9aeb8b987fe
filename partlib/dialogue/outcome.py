"""Solve what the answers describe, and say the result in the terms of the questions."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from partlib.dialogue.blame import Sources
from partlib.dialogue.forms import line_of, said
from partlib.dialogue.phrases import phrase
from partlib.dialogue.plan import Plan
from partlib.dialogue.replies import Asked
from partlib.errors import PartlibError
from partlib.fdl.engine.slots import split_path
from partlib.fdl.model import SHIPPED, Model, load
from partlib.fdl.search.result import Result, Status
from partlib.fdl.syntax.source import read_source
from partlib.schema.units import conversion

if TYPE_CHECKING:
    from partlib.fdl.design import Design
    from partlib.query.repository import Repository


@dataclass
class Outcome:
    """``result`` is that of any search. While a question is open there is no design or plan."""

    result: Result
    design: Design | None = None
    plan: Plan | None = None
    summary: list[dict[str, Any]] = field(default_factory=list)
    """What the tree shows of the design: ``slot``, ``text``, ``value`` and ``unit``."""
    cautions: list[str] = field(default_factory=list)
    conflicting: list[dict[str, Any]] = field(default_factory=list)
    """The answers in conflict, as in the history. A ``repair`` is a reply that gives a design,
    and may be proved the ``nearest`` such."""

    def to_json(self) -> dict[str, Any]:
        """Return the object that ``solve`` prints, with the dialogue's keys added."""
        data = self.result.to_json()
        data.update(summary=self.summary, cautions=self.cautions)
        if "conflict" in data:
            data["conflict"] |= {"answers": self.conflicting}
        return data


def unfinished(asked: Asked) -> Outcome:
    name, language = asked.question.id, asked.language
    note = phrase("unanswered", language, name, said(asked.question.text, language))
    return Outcome(Result(Status.INCOMPLETE, missing=[name], notes=[note]))


def conclude(plan: Plan, repo: Repository, language: str, options: Mapping[str, Any]) -> Outcome:
    assert plan.model
    design = _model(plan.model, repo).create(plan.class_name)
    sources = Sources(plan, design)
    result = design.solve(
        inputs=plan.inputs,
        require=list(plan.require),
        minimize=plan.minimize,
        maximize=plan.maximize,
        **options,
    )
    outcome = Outcome(result, design, plan)
    if result:
        outcome.summary = list(_summary(plan, result, language))
        outcome.cautions = [said(note.text, language) for note in plan.notes]
    elif result.conflict:
        outcome.conflicting = sources.blame(result)
    return outcome


def _model(path: Path, repo: Repository) -> Model:
    """Checking the classes that are not asked for would take longer than the search."""
    if path.parent == SHIPPED:
        return Model(read_source(path), str(path), path, repo)
    return load(path, repo)


def _summary(plan: Plan, result: Result, language: str) -> Iterator[dict[str, Any]]:
    """A tree that names nothing to show gets every part and slot."""
    best = result.designs[0]
    for slot in () if plan.shown else (*best.identifiers, *result.slots):
        yield from _line(result, slot, slot, None)
    for shown, file in plan.shown:
        try:
            yield from _line(result, shown.slot, said(shown.text, language), shown.unit)
        except PartlibError as error:
            place = line_of(file.path, "slot", shown.slot)
            cause = f"cannot show {shown.slot}: {error.cause}"
            raise PartlibError(cause, place=place, hint=error.hint) from None


def _line(result: Result, slot: str, text: str, unit: str | None) -> Iterator[dict[str, Any]]:
    best, path = result.designs[0], "!".join(split_path(slot))
    value, own = best.identifiers.get(path) or best[path], result.units.get(path)
    if value is None:
        return
    if not own and path not in best.identifiers:
        part, _, attribute = path.rpartition("!")
        with suppress(PartlibError):
            own = best.parts[part].units.get(attribute)
    if unit and own:
        value = conversion(own, unit)(float(value))
    yield {"slot": path, "text": text, "value": value, "unit": unit or own}
