"""Take recorded steps again. What no longer works is reported and stays on record."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any, NamedTuple

from partlib.errors import NotFoundError, PartlibError
from partlib.fdl.engine.history import Action, Line, common
from partlib.fdl.engine.violation import ViolationError
from partlib.fdl.process.actions import perform

if TYPE_CHECKING:
    from partlib.fdl.design import Design


class Drift(NamedTuple):
    """A way in which a design is not as it was saved.

    ``kind`` is ``model``, ``catalog``, ``withdrawn``, ``skipped``, ``violated`` or ``moved``.
    """

    kind: str
    subject: str
    was: Any
    now: Any
    text: str


def follow(design: Design, line: Line) -> list[Drift]:
    """Bring a design to the end of ``line``, and return what could not be done again."""
    history = design._history
    before = history.lines[history.current]
    try:
        return _follow(design, line)
    except BaseException:
        _follow(design, before)
        raise


def _follow(design: Design, line: Line) -> list[Drift]:
    history, lost = design._history, list[Drift]()
    history.retract(common(tuple(history.steps), line.taken))
    for step in line.taken[len(history) :]:
        with history.step(step):
            for action in step.actions:
                # What a later step has replaced is no loss.
                lost = [d for d in lost if d.subject not in action.get("values", ())]
                lost += _again(design, action, step.text)
    history.undone = line.undone
    return lost


def _again(design: Design, action: Action, text: str) -> Iterator[Drift]:
    try:
        _insist(design, action)
        return
    except PartlibError as caught:
        error = caught
    values = action.get("values", {})
    if len(values) > 1:
        for path, value in values.items():
            yield from _again(design, action | {"values": {path: value}}, f"set {path} = {value}")
        return
    path, was = next(iter(values.items()), (action.get("path", text), action.get("identifier")))
    if isinstance(error, NotFoundError) and was:
        # Left alone, the slot would keep an earlier part, which nobody has chosen either.
        opened = {key: value for key, value in action.items() if key != "identifier"}
        yield from _again(design, opened | ({"values": {path: None}} if values else {}), text)
        yield Drift("withdrawn", path, was, None, f"{path}: {was} was withdrawn, and is open again")
    else:
        yield Drift("skipped", path, was, None, f"the step '{text}' is left out: {error.cause}")


def _insist(design: Design, action: Action) -> None:
    """A value that now violates a constraint is entered all the same, so that the user sees it."""
    state = design._state
    try:
        with state.step():
            perform(design, action, [])
    except ViolationError:
        with state.step(), state.tolerating():
            perform(design, action, [])
