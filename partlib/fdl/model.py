"""Load a model, from a file or from text, and check it."""

from __future__ import annotations

import gc
import os
import re
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from partlib.errors import PartlibError, PartlibWarning, Place
from partlib.fdl.design import Design, Recipe
from partlib.fdl.engine.build import Builder
from partlib.fdl.engine.library import Library
from partlib.fdl.engine.statements import is_operator
from partlib.fdl.engine.tables import Catalogs
from partlib.fdl.syntax.parse import parse_module
from partlib.fdl.syntax.printer import class_text
from partlib.fdl.syntax.source import read_source, tidy, with_line
from partlib.fdl.syntax.tree import ClassDef, Config, Module, Use
from partlib.text import suggest

if TYPE_CHECKING:
    from partlib.fdl.process.notation import Saved
    from partlib.query.repository import Repository
    from partlib.query.snapshot import Snapshot

__all__ = ["Model", "check_model", "load", "loads"]

SHIPPED = Path(__file__).with_name("library")
_SAVED = re.compile(r"""(?:[ \t]*(?:#[^\n]*)?\n)*format *= *["']partlib-design["']""")


@contextmanager
def _building() -> Iterator[None]:
    """Pause the cycle collector. What is built stays, and scanning it doubles a large load."""
    running = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if running:
            gc.enable()


class Model:
    """The classes of a model file and of the files that it uses. Made by ``load`` or ``loads``."""

    @_building()
    def __init__(
        self,
        text: str,
        name: str,
        path: Path | None,
        repo: Repository | None,
        earlier: Model | None = None,
    ) -> None:
        """The classes and configs of an ``earlier`` model stay, unless they are defined anew."""
        self._sources = {name: text}
        self._configs: list[Config] = []
        self._saved: Saved | None = None
        source = name, path and path.absolute().parent.resolve() / path.name, text
        older = [each for each in earlier._recipe if each != source] if earlier else []
        self._recipe: tuple[tuple[str, Path | None, str], ...] = (*older, source)
        classes, own = self._read(name, path)
        if not (own or classes):
            hint = "A model is 'class NAME ... end.'."
            raise PartlibError("the file has no class", place=Place(name), hint=hint)
        self._default = (own or classes)[-1].name
        if libraries := {file for file in self._sources if Path(file).parent == SHIPPED}:
            from partlib.fdl.syntax.hiding import hide

            classes = hide(classes, libraries)
        if (geometry := str(SHIPPED / "geometry.fdl")) in libraries:
            from partlib.fdl.syntax.structure import expand

            classes = expand(classes, geometry, self._sources)
        if earlier:
            new, known = {cls.name for cls in classes}, earlier._library
            old = [c for c in known.classes.values() if c.place.file not in self._sources]
            classes[:0] = [cls for cls in old if cls.name not in new]
            kept = {cls.name for cls in old} - new
            self._configs[:0] = [c for c in known.configs if c.class_name in kept]
            self._sources = earlier._sources | self._sources
        self._library: Library = Library(classes, Catalogs(lambda: _snapshot(repo)), self._configs)
        self._checked: dict[str, Builder] = {}

    @property
    def classes(self) -> list[str]:
        return list(self._library.classes)

    @_building()
    def create(self, class_name: str | None = None) -> Design:
        """Return a new design of a class, by default the file's last. For a saved design, that."""
        name = self._known(class_name)
        if self._saved and name != self._saved.class_name:
            hint = "Leave the class out, or load the model's own file."
            raise PartlibError(f"the saved design is a {self._default}, not a {name}", hint=hint)
        design = self._new(name)
        if self._saved:
            from partlib.fdl.saving import restore

            restore(design, self._saved)
        return design

    def _new(self, name: str) -> Design:
        built = self._checked.pop(name, None) or Builder(self._library, name)
        for error in built.errors:
            raise with_line(error, self._sources)
        return Design(self._library, built.state, Recipe(name, self._recipe, self._sources))

    def show(self, class_name: str | None = None, inherited: bool = False) -> str:
        """Return a class as FDL text, with all that it inherits if ``inherited``."""
        name = self._known(class_name)
        return class_text(self._library.flat(name) if inherited else self._library.classes[name])

    def load_config(self, path: str | os.PathLike[str]) -> None:
        """Read a file of ``config(...)``, for this model's designs, old and new."""
        text = read_source(Path(path))
        self._add_configs(text, str(path))

    def _add_configs(self, text: str, name: str) -> tuple[Config, ...]:
        module = parse_module(text, name)
        faults = [*self._config_faults(module.configs)]
        if module.classes or module.uses or not module.configs:
            hint = "Write config(class, name, [generator, ...]). A model is loaded with load."
            raise PartlibError("the file must hold configs alone", place=Place(name), hint=hint)
        for error in faults:
            raise with_line(error, {name: text})
        self._library.configs += module.configs
        return module.configs

    def _known(self, class_name: str | None) -> str:
        name = self._default if class_name is None else class_name.removeprefix("#")
        if name not in self._library.classes:
            hint = suggest(name, self.classes, "classes")
            raise PartlibError(f"the model has no class {name}", hint=hint)
        return name

    def _config_faults(self, configs: Iterable[Config]) -> Iterator[PartlibError]:
        for config in configs:
            try:
                self._known(config.class_name)
            except PartlibError as error:
                error.place = config.place
                yield error

    def _message_faults(self) -> list[PartlibError]:
        classes = self._library.classes.values()
        if not any(
            cls.methods
            or any(rule.body for rule in cls.locals)
            or any(c.precondition and is_operator(c) for c in cls.constraints)
            for cls in classes
        ):
            return []
        from partlib.fdl.shell.dispatch import unknown_messages

        return list(unknown_messages(self._library, classes))

    def _read(self, name: str, path: Path | None) -> tuple[list[ClassDef], tuple[ClassDef, ...]]:
        """Return every class, and those of the file itself. Each used file is read once."""
        top = _parse(self._sources[name], name)
        files, seen = [(top, path)], {path.resolve() if path else None}
        for module, file in files:
            self._configs += module.configs
            for use in module.uses:
                try:
                    used = _locate(use, file)
                    text = read_source(used, use.place)
                except PartlibError as error:
                    raise with_line(error, self._sources) from None
                if used.resolve() not in seen:
                    seen.add(used.resolve())
                    self._sources[str(used)] = text
                    files.append((_parse(text, str(used)), used))
        return [cls for module, _ in reversed(files) for cls in module.classes], top.classes

    def _sound(self) -> Model:
        for error in self._check():
            raise error
        return self

    @_building()
    def _check(self) -> list[PartlibError]:
        """Return every fault in source order, and warn of what is only doubtful."""
        errors = [*self._library.errors, *self._config_faults(self._configs)]
        errors += self._message_faults()
        notices: dict[str, None] = {}
        for name in self._library.roots if self._library.complete else ():
            built = self._checked[name] = Builder(self._library, name)
            errors += built.errors
            notices |= built.warnings
        for text in notices:
            warnings.warn(PartlibWarning(text), stacklevel=7)
        distinct = {(error.place, error.cause): error for error in errors}.values()
        return [with_line(error, self._sources) for error in sorted(distinct, key=_position)]


@_building()
def load(path: str | os.PathLike[str], repo: Repository | None = None) -> Model:
    """Load a model or a saved design, or raise its first fault. ``repo`` defaults to the user's."""
    return read_model(read_source(Path(path)), str(path), Path(path), repo)


@_building()
def loads(text: str, repo: Repository | None = None, name: str = "model") -> Model:
    """Load a model from text, which errors call ``name``. It can use shipped libraries only."""
    return read_model(tidy(text), name, None, repo)


def read_model(
    text: str, name: str, path: Path | None, repo: Repository | None, earlier: Model | None = None
) -> Model:
    if not is_saved(text):
        return Model(text, name, path, repo, earlier)._sound()
    from partlib.fdl.saving import model_of

    return model_of(text, name, path, repo, earlier)


def is_saved(text: str) -> bool:
    return bool(_SAVED.match(text))


def check_model(
    path: str | os.PathLike[str], repo: Repository | None = None, text: str | None = None
) -> list[PartlibError]:
    """Return every fault of a model file, reading on past each statement that does not parse.

    ``text`` stands in for the file, which then need not exist.
    """
    from partlib.fdl.syntax.recover import recover

    text = read_source(Path(path)) if text is None else tidy(text)
    try:
        if is_saved(text):
            read_model(text, str(path), Path(path), repo).create()
            return []
        return Model(text, str(path), Path(path), repo)._check()
    except PartlibError as error:
        first = error
    if str(path).lower().endswith((".pmdl", ".pattern")) or is_saved(text):
        return [first]
    mended = recover(text, str(path))
    errors = mended.errors or [first]
    if mended.errors and mended.text is not None:
        try:
            later = Model(mended.text, str(path), Path(path), repo)._check()
        except PartlibError as error:
            later = [error]
        errors += [with_line(e, {str(path): text}) for e in later if not mended.explains(e)]
    return sorted(errors, key=_position)


def _parse(text: str, name: str) -> Module:
    if name.lower().endswith(".pattern"):
        from partlib.fdl.patterns.region import parse_pattern

        return parse_pattern(text, name)
    if name.lower().endswith(".pmdl"):
        from partlib.fdl.syntax.pmdl import parse_pmdl

        return parse_pmdl(text, name)
    return parse_module(text, name)


def _locate(use: Use, file: Path | None) -> Path:
    """Return the file that ``use`` names: a shipped library, or one relative to ``file``."""
    if use.path.startswith("partlib/"):
        shipped = {f"partlib/{path.name}": path for path in sorted(SHIPPED.glob("*.fdl"))}
        if use.path not in shipped:
            hint = suggest(use.path, shipped, "libraries") + f' A file of yours is "./{use.path}".'
            raise PartlibError(f"there is no library {use.path}", place=use.place, hint=hint)
        return shipped[use.path]
    if file is None:
        hint = "Load the model from a file, or put the classes in the text."
        raise PartlibError("text cannot use files", place=use.place, hint=hint)
    return file.parent / use.path


def _position(error: PartlibError) -> tuple[str, int, int]:
    file, line, column = error.place or ("", 0, 0)
    return file, line or 0, column or 0


def _snapshot(repo: Repository | str | os.PathLike[str] | None) -> Snapshot:
    from partlib.query.repository import open_repository

    return open_repository(repo)._snapshot()
