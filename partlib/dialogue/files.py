"""The files that a finished dialogue can leave, told apart by their endings."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

from partlib.dialogue.outcome import Outcome
from partlib.errors import PartlibError, Place
from partlib.text import listing

if TYPE_CHECKING:
    from partlib.query.repository import Repository

ENDINGS = {
    "answers": (".toml",),
    "design": (".design",),
    "bom": (".csv", ".xlsx"),
    "report": (".html",),
    "drawing": (".svg", ".dxf", ".stl", ".step"),
    "program": (".nc",),
}


def kind_of(path: Path, kinds: list[str]) -> str:
    """Return which of ``kinds`` a file's name asks for."""
    kind = next((kind for kind in ENDINGS if path.suffix.lower() in ENDINGS[kind]), None)
    if kind in kinds:
        return kind
    cause = "the name does not say which format to write"
    if kind:
        cause = "only a shaft is drawn or turned here" if kinds[1:] else "there is no design yet"
    hint = f"End the name in {listing([e for kind in kinds for e in ENDINGS[kind]], 'or')}."
    raise PartlibError(cause, place=Place(str(path)), hint=hint)


def kinds_for(outcome: Outcome | None) -> list[str]:
    """Return what can be written now. Only a design that states a shaft is drawn."""
    if not (outcome and outcome.result):
        return ["answers"]
    shaft = any(path.rpartition("!")[2] == "elements" for path in outcome.result.values)
    return [kind for kind in ENDINGS if shaft or kind not in ("drawing", "program")]


def write_outcome(outcome: Outcome, kind: str, path: Path, repo: Repository) -> None:
    design, result, plan = outcome.design, outcome.result, outcome.plan
    assert design and plan
    if kind == "design":
        from partlib.dialogue.saving import as_design

        as_design(outcome, repo).save(path)
    elif kind == "bom":
        from partlib.fdl.documents.bom import write_bom

        write_bom(design, result, path)
    elif kind == "report":
        from partlib.fdl.documents.report import write_report

        write_report(design, result, path, plan.inputs, plan.require, outcome.cautions)
    else:
        from partlib.geometry.drawing import draw_design

        draw_design(design, result, as_shaft=True).save(path)
