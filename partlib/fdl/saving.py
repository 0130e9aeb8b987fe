"""Save a design, and open it again with a report of what has changed since."""

from __future__ import annotations

import hashlib
import os
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

from partlib.errors import PartlibError, PartlibWarning, Place
from partlib.expr.python import close
from partlib.fdl.engine.entries import cell_for
from partlib.fdl.engine.network import Cell, Given, Relation, slots_below
from partlib.fdl.engine.state import State
from partlib.fdl.model import SHIPPED, Model, _snapshot, is_saved
from partlib.fdl.process import notation
from partlib.fdl.process.actions import plain
from partlib.fdl.process.replay import Drift, follow
from partlib.fdl.syntax.fence import require_inside
from partlib.fdl.syntax.printer import quantity_text, value_text
from partlib.fdl.syntax.source import MAX_BYTES, read_source
from partlib.query.part import Part
from partlib.text import counted, listing

if TYPE_CHECKING:
    from partlib.fdl.design import Design
    from partlib.query.repository import Repository

_MOST_WARNINGS = 20


def dumps(design: Design, folder: Path | None = None) -> str:
    """Return the text that ``save`` would write into ``folder``."""
    state, history = design._state, design._history
    models: list[dict[str, Any]] = [
        {"file": _relative(path, folder)} if path else {"name": name, "text": text.split("\n")}
        for name, path, text in design._recipe.sources
    ]
    units = {c.label: c.unit for c in _cells(state) if c.unit and c.source is Given.INPUT}
    parts = models, _versions(state), history.current, history.lines, _values(state), units
    digests = sorted(_digests(design).values())
    return notation.write(notation.Saved(design._recipe.class_name, *parts, digests))


def save(design: Design, path: Path) -> None:
    require_inside(path)
    old = read_source(path) if path.is_file() else ""
    if old.strip() and not is_saved(old):
        hint = "Choose another name, such as one that ends in .design."
        raise PartlibError("this file is not a saved design", place=Place(str(path)), hint=hint)
    if notation.is_newer(old):
        cause, hint = "a later partlib saved this design", "Choose another name, or upgrade."
        raise PartlibError(cause, place=Place(str(path)), hint=hint)
    write_whole(path, dumps(design, path.resolve().parent))


def write_whole(path: Path, text: str, overwrite: bool = True) -> None:
    """Replace a file in one move, once all its text is on the disk."""
    from partlib.distribution.output import new_file

    require_inside(path)
    if not overwrite and path.exists():
        hint = "Choose another name, or delete the file."
        raise PartlibError("this exists already", place=Place(str(path)), hint=hint)
    try:
        data = text.encode()
    except UnicodeEncodeError:
        raise PartlibError(
            "a name or a value is not valid Unicode", place=Place(str(path))
        ) from None
    if len(data) > MAX_BYTES:
        cause = f"the file would pass the limit of {MAX_BYTES:,} bytes"
        raise PartlibError(cause, place=Place(str(path)), hint="Delete some branches.")
    with new_file(path, overwrite) as draft:
        draft.write_bytes(data)


def reopen(text: str, path: str | os.PathLike[str], repo: Repository | None = None) -> Design:
    """Return the design that ``text`` holds, as if it had been read from ``path``."""
    return model_of(text, str(path), Path(path), repo).create()


def model_of(
    text: str, name: str, path: Path | None, repo: Repository | None, earlier: Model | None = None
) -> Model:
    """Return a saved design's model, whose ``create`` gives that design."""
    saved = notation.read(text, name)
    try:
        model = _read_models(saved, name, path, repo, earlier)
    except PartlibError as error:
        installed = _snapshot(repo).catalogs if saved.catalogs else {}
        if gone := [f"{n} {v}" for n, v in saved.catalogs.items() if n not in installed]:
            error.hint = f"The design was saved with {listing(gone)}. Install what is missing."
        raise
    model._default, model._saved = model._known(saved.class_name), saved
    return model


def _read_models(
    saved: notation.Saved,
    name: str,
    path: Path | None,
    repo: Repository | None,
    model: Model | None,
) -> Model:
    for entry in saved.models:
        if "file" not in entry:
            model = Model("\n".join(entry["text"]), entry["name"], None, repo, model)._sound()
            continue
        if path is None:
            hint = "Open the design with load, from a file."
            raise PartlibError("text cannot use files", place=Place(name), hint=hint)
        file = (path.resolve() if path.is_symlink() else path).parent / entry["file"]
        try:
            source = read_source(file, Place(name))
        except PartlibError as error:
            if error.cause.startswith("cannot read"):
                error.hint = "The design needs its model. Put that back, or mend [[model]] file."
            raise
        model = Model(source, str(file), file, repo, model)._sound()
    assert model
    return model


def restore(design: Design, saved: notation.Saved) -> None:
    """Take a saved design's steps in a new one, and warn of what has drifted."""
    history, state = design._history, design._state
    known = {error.constraint for error in state.violated.values()}
    lost = follow(design, saved.lines[saved.current])
    history.branches, history.current = dict(saved.lines), saved.current
    violated = [
        Drift("violated", error.constraint.text, None, None, error.cause)
        for error in state.violated.values()
        if error.constraint not in known
    ]
    design._drift = drift = [
        *_edited(design, saved),
        *_catalogs(state, saved),
        *lost,
        *violated,
        *_moved(state, saved, lost),
    ]
    texts = [each.text for each in drift[:_MOST_WARNINGS]]
    if rest := drift[_MOST_WARNINGS:]:
        texts.append(f"and {counted(len(rest), 'more change')} since the design was saved")
    for text in texts:
        warnings.warn(PartlibWarning(text), stacklevel=4)


def _edited(design: Design, saved: notation.Saved) -> Iterator[Drift]:
    """A check that was loosened or deleted moves no value, so any edit is told of."""
    for name, digest in _digests(design).items() if saved.digests else ():
        if digest not in saved.digests:
            file = Path(name).name
            yield Drift("model", file, None, None, f"{file} was edited after the design was saved")


def _digests(design: Design) -> dict[str, str]:
    """Return a digest of each of the user's model files."""
    recipe = design._recipe
    inline = {name for name, path, _ in recipe.sources if path is None}
    return {
        name: _digest(text)
        for name, text in recipe.texts.items()
        if name not in inline and Path(name).parent != SHIPPED
    }


def _digest(text: str) -> str:
    """Indents, blank lines and the kind of line end do not count. A line break ends a comment."""
    lines = filter(None, map(str.strip, text.splitlines()))
    return hashlib.sha256("\n".join(lines).encode(errors="replace")).hexdigest()[:16]


def _catalogs(state: State, saved: notation.Saved) -> Iterator[Drift]:
    for name, was in saved.catalogs.items():
        found = state.catalogs.snapshot.catalogs.get(name)
        if (now := None if found is None else str(found.get("version", ""))) != was:
            text = f"the catalog {name} was {was}, and is {'gone' if now is None else f'now {now}'}"
            yield Drift("catalog", name, was, now, text)


def _moved(state: State, saved: notation.Saved, lost: list[Drift]) -> Iterator[Drift]:
    values, told = _values(state), tuple(f"{drift.subject}!" for drift in lost)
    units = {cell.label: cell.unit for cell in _cells(state)}
    for path, was in saved.values.items():
        now = values.get(path)
        if now is not None and (unit := saved.units.get(path)) and unit != units.get(path):
            old, new = quantity_text(was, str(unit)), quantity_text(now, units.get(path))
            yield Drift("moved", path, old, new, f"{path} was {old}, and is now {new}")
            continue
        near = isinstance(was, float) and isinstance(now, float) and close(was, now)
        if was != now and not near and not f"{path}!".startswith(told):
            since = "now has no value" if now is None else f"is now {value_text(now)}"
            yield Drift("moved", path, was, now, f"{path} was {value_text(was)}, and {since}")


def _values(state: State) -> dict[str, Any]:
    """Return each value under its own path, with all that is known of each chosen part."""
    found: dict[str, Any] = {}
    for cell in _cells(state):
        found[cell.label] = plain(cell.value)
        if isinstance(cell.value, Part):
            given = cell.value.values.items()
            found |= {f"{cell.label}!{k}": plain(v) for k, v in given if v is not None}
    return found


def _cells(state: State) -> Iterator[Cell]:
    """Yield each cell that has a value, once."""
    for held in dict.fromkeys([state.root, *(held for _, held in slots_below(state.root))]):
        if (cell := cell_for(held)) and cell.value is not None:
            yield cell


def _versions(state: State) -> dict[str, str]:
    """Return the version of each catalog that has a class which the design reads."""
    names: set[object] = {rule.source for rule in state.rules if isinstance(rule, Relation)}
    names |= {base.source for part in state.instances.values() for base in part.databases}
    if not (read := state.catalogs.with_curves | {n for n in names if isinstance(n, str)}):
        return {}
    snapshot = state.catalogs.snapshot
    family = {cls for name in read for cls in snapshot.tree.family(snapshot.tree[name])}
    used = {above.catalog for cls in family for above in cls.chain}
    return {n: str(snapshot.catalogs[n].get("version", "")) for n in sorted(used)}


def _relative(path: Path, folder: Path | None) -> str:
    try:
        return Path(os.path.relpath(path, folder.resolve()) if folder else path).as_posix()
    except ValueError:  # on another drive
        return path.as_posix()
