"""What a worker can do. A job takes and returns plain data, and works on a design of its own."""

from __future__ import annotations

import tempfile
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Any

from partlib.errors import PartlibError
from partlib.fdl.design import Design
from partlib.fdl.engine.entries import cell_for
from partlib.fdl.engine.network import slots_below
from partlib.fdl.engine.slots import find_slot, split_path
from partlib.fdl.model import Model, check_model, is_saved, read_model
from partlib.fdl.saving import dumps, reopen
from partlib.fdl.search.result import UndecidedError
from partlib.fdl.syntax.source import tidy
from partlib.query.repository import Repository
from partlib.service import limits
from partlib.service.faults import describe
from partlib.service.notices import gathering
from partlib.service.workers.catalog_jobs import CatalogJobs, Data

if TYPE_CHECKING:
    from partlib.dialogue import Dialogue, Outcome


class Jobs(CatalogJobs):
    def __init__(self, repo: Repository, progress: Callable[[str], None]) -> None:
        self._repo, self._progress = repo, progress

    def solve(self, source: Data, options: Data) -> Data:
        result = self._design(source).solve(progress=self._progress, **options)
        if result.designs[limits.ROWS :]:
            result.notes.append(f"Only the first {limits.ROWS:,} designs are listed.")
            del result.designs[limits.ROWS :]
        return result.to_json() | {"slots": result.slots, "remarks": result.remarks}

    def check(self, source: Data) -> Data:
        text, path, model = tidy(source["model"]), source["path"], None
        errors = check_model(path, self._repo, text)
        with suppress(PartlibError):
            model = None if is_saved(text) else Model(text, str(path), path, self._repo)
        return {
            "ok": not errors,
            "problems": [describe(error) for error in errors],
            "classes": model.classes if model else [],
            "default": model._default if model else None,
        }

    def options(self, source: Data, path: str, options: Data) -> Data:
        """Leave out the slot's own value, to find what could take its place."""
        design = self._design(source)
        state = design._state
        if cell := cell_for(find_slot(state, state.root, split_path(path))):
            state.clear(cell)
        try:
            values, certain = design.options(path, **options), True
        except UndecidedError:
            values, certain = design.options(path, pending=True, **options), False
        return {"values": values[: limits.ROWS], "count": len(values), "certain": certain}

    def tree(self, source: Data, timeout: float) -> Data:
        design = self._design(source)
        share = min(timeout, limits.ANSWER_SECONDS / 3 / len(design.branches))
        return {"branches": [branch._asdict() for branch in design.tree(share)]}

    def compare(self, source: Data, names: tuple[str, str]) -> Data:
        design, units = self._design(source), dict[str, str | None]()
        found = [difference._asdict() for difference in design.compare(*names)]
        with gathering():  # The comparison has given these warnings.
            for name in names:
                design.switch(name)
                cells = ((path, cell_for(held)) for path, held in slots_below(design._state.root))
                units |= {path: cell.unit for path, cell in cells if cell}
        return {"differences": [each | {"unit": units.get(each["subject"])} for each in found]}

    def bill(self, source: Data, options: Data) -> Data:
        from partlib.fdl.documents.bom import bill

        design = self._design(source)
        result = design.solve(**options)
        items = [asdict(item) | {"total": item.total} for item in bill(design, result)]
        return {"items": items, "trust": result.trust}

    def design_file(self, source: Data, options: Data, name: str) -> bytes:
        from partlib.service.papers import write_paper

        design = self._design(source)
        result = design.solve(**options)
        return _made(name, lambda path: write_paper(design, result, path, self._repo))

    def part_file(self, identifier: str, form: str) -> bytes:
        from partlib.geometry.drawing import draw

        return _made(f"part.{form}", draw(identifier, repo=self._repo).save)

    def outcome(self, options: Data, **asked: Any) -> Data:
        from partlib.dialogue.files import kinds_for
        from partlib.service.papers import DIALOGUE_FILES

        outcome = self._conclude(options, asked)[1]
        kinds = kinds_for(outcome)
        files = [name for name, kind in DIALOGUE_FILES.items() if kind in kinds]
        return outcome.to_json() | {"files": files}

    def outcome_file(self, name: str, options: Data, **asked: Any) -> bytes:
        from partlib.dialogue.answers import answers_text
        from partlib.dialogue.files import kinds_for, write_outcome
        from partlib.dialogue.saving import as_design
        from partlib.service.papers import DIALOGUE_FILES

        kind, (dialogue, outcome) = DIALOGUE_FILES[name], self._conclude(options, asked)
        if kind == "answers":
            return answers_text(dialogue).encode(errors="replace")
        if not outcome.result:
            raise outcome.result.error()
        if kind == "design":
            return dumps(as_design(outcome, self._repo)).encode(errors="replace")
        if kind not in kinds_for(outcome):
            raise PartlibError(f"this design has no {kind}", hint="Only a shaft has one.")
        return _made(name, lambda path: write_outcome(outcome, kind, path, self._repo))

    def _conclude(self, options: Data, asked: Mapping[str, Any]) -> tuple[Dialogue, Outcome]:
        from partlib.dialogue import Dialogue, find_topic

        topic = find_topic(asked["topic"], self._repo)
        dialogue = Dialogue(topic, self._repo, asked["language"], asked["answers"])
        return dialogue, dialogue.result(**options)

    def _design(self, source: Mapping[str, Any]) -> Design:
        """``source`` has a saved design's ``text`` or a ``model``, as if it lay at ``path``."""
        if "model" not in source:
            return reopen(source["text"], source["path"], self._repo)
        model = read_model(tidy(source["model"]), str(source["path"]), source["path"], self._repo)
        return model.create(source["class"])


def _made(name: str, write: Callable[[Path], object]) -> bytes:
    with tempfile.TemporaryDirectory(prefix="partlib-") as scratch:
        write(Path(scratch, name))
        return Path(scratch, name).read_bytes()
