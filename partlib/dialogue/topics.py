"""Find the question trees, check them, and hang each branch in its topic."""

from __future__ import annotations

import warnings
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from partlib.dialogue.forms import NO, YES, Option, Question, Tree, When, line_of, read_form, said
from partlib.dialogue.phrases import PHRASES
from partlib.dialogue.replies import Asked, BadAnswerError, UnwrittenError
from partlib.errors import PartlibError, PartlibWarning, Place
from partlib.schema.units import is_unit
from partlib.text import fold, suggest

if TYPE_CHECKING:
    from partlib.query.repository import Repository

SHIPPED = Path(__file__).with_name("trees")
FOLDER = "topics"
"""Where a repository keeps the user's own trees."""


class File(NamedTuple):
    path: Path
    tree: Tree


@dataclass
class Topic:
    """A tree, and the branches that hang on its questions' options."""

    root: File
    branches: dict[tuple[str, str], File] = field(default_factory=dict)
    questions: dict[str, Question] = field(default_factory=dict)
    """Those of every file, by id."""

    @property
    def name(self) -> str:
        return self.root.tree.topic

    def title(self, language: str) -> str:
        return said(self.root.tree.title, language)

    def options(self, question: Question) -> list[Option]:
        """Return the options that files give. A catalog may add more."""
        found = {option.value: option for option in question.option}
        if question.kind == "yes_no":
            found = {
                value: found.get(value, Option.model_validate({"value": value})).model_copy(
                    update={"text": PHRASES[value]}
                )
                for value in (YES, NO)
            }
        for (name, value), (_, tree) in self.branches.items():
            if name == question.id:
                new = Option.model_validate({"value": value, "text": tree.title, "free": True})
                found[value] = found.get(value, new).model_copy(update={"unwritten": False})
        return list(found.values())

    def graft(self, file: File) -> None:
        assert file.tree.branch
        name, value = key = file.tree.branch.question, file.tree.branch.option
        host, place = self.questions.get(name), line_of(file.path, "branch")
        if host is None or host.numeric:
            hosts = [question.id for question in self.questions.values() if not question.numeric]
            cause = f"{self.name} has no question {name} with options to branch on"
            raise PartlibError(cause, place=place, hint=suggest(name, hosts, "questions"))
        if host.kind == "yes_no" and value not in (YES, NO):
            raise PartlibError(f"{name} is answered by yes or no, not {value}", place=place)
        if key in self.branches:
            cause = f"{self.branches[key].path} is already the branch for {name} = {value}"
            raise PartlibError(cause, place=place, hint="Give this option another name.")
        self.branches[key] = file
        try:
            self.admit(file)
        except PartlibError:
            del self.branches[key]
            raise

    def admit(self, file: File) -> None:
        """Take in a file's questions, or none of them if it has a fault."""
        known, tree = dict(self.questions), file.tree
        for question in tree.question:
            for cause, hint in (*self._faults(question, known), *self._unmet(question.when, known)):
                place = line_of(file.path, "id", question.id)
                raise PartlibError(f"the question {question.id} {cause}", place=place, hint=hint)
            known[question.id] = question
        for kind in ("case", "show", "note"):
            for number, entry in enumerate(getattr(tree, kind), 1):
                for cause, hint in self._unmet(entry.when, known):
                    place = Place(str(file.path))
                    raise PartlibError(f"{kind} {number} {cause}", place=place, hint=hint)
        self.questions = known

    def _faults(self, question: Question, known: dict[str, Question]) -> Iterator[tuple[str, str]]:
        values = [option.value for option in question.option]
        listed = bool(question.catalog and question.catalog.options)
        if question.id in known:
            yield "has the id of another", "Rename it."
        if question.numeric:
            if values or listed:
                yield "takes a number, and has options", 'Make its type "choice".'
            if question.unit and not is_unit(question.unit):
                yield f"has the unknown unit {question.unit}", "Put such a label in its text."
        elif question.unit or question.bounds or question.optional or question.require:
            yield "has a key that only a number takes", "Put require on an option."
        elif question.kind == "choice" and not (values or listed):
            yield "has no options", "Add [[question.option]] tables, or a catalog with options."
        elif question.kind == "yes_no" and not {*values} <= {YES, NO}:
            yield "has an option other than yes and no", 'Make its type "choice".'
        if len({fold(value) for value in values}) < len(values):
            yield "has an option twice", "Remove one."
        if question.default is not None and not listed:
            fixed = {n: b for n, b in question.bounds.items() if not isinstance(b, str)}
            try:
                Asked(question, self.options(question), fixed, "en", Path()).read(question.default)
            except UnwrittenError:
                pass  # a branch may come to fill it in
            except BadAnswerError as error:
                yield "does not take its own default", error.cause
        numbers = [name for name, earlier in known.items() if earlier.numeric]
        for name in question.bounds.values():
            if isinstance(name, str) and name not in numbers:
                hint = "Write a plain number in the question's unit, or an earlier question's id."
                yield f"is bounded by {name}, which is no earlier number", hint
        for name in question.catalog.match.values() if question.catalog else ():
            if name not in known:
                yield f"matches {name}, which is no earlier question", suggest(name, known)

    def _unmet(self, when: When, known: dict[str, Question]) -> Iterator[tuple[str, str]]:
        """A condition that can never hold would drop a check without a word."""
        choices = {name: question for name, question in known.items() if not question.numeric}
        for name, wanted in when.items():
            if name not in choices:
                yield f"waits on {name}, which is no earlier choice", suggest(name, choices)
            elif not ((catalog := choices[name].catalog) and catalog.options):
                values = [option.value for option in self.options(choices[name])]
                for value in wanted:
                    if value not in values:
                        hint = suggest(value, values, "options")
                        yield f"waits on {name} = {value}, which is no option", hint


def find_topics(repo: Repository, extra: Path | None = None) -> dict[str, Topic]:
    """Return the shipped topics and the repository's, and those of the file ``extra``.

    A faulty file of the repository is left out with a warning, so that it bars no other. A topic
    of the user's hides a shipped one, and that of ``extra`` hides both, so that a later release
    can ship any name.
    """
    own = sorted((repo.path / FOLDER).glob("[!.]*.toml"))
    own = [path for path in own if not extra or path.resolve() != extra.resolve()]
    topics: dict[str, Topic] = {}

    def skip(path: Path, error: PartlibError) -> None:
        if path not in own:
            raise error
        warnings.warn(PartlibWarning(f"{path.name} is left out. {error}"), stacklevel=2)

    waiting: list[File] = []
    for path in [*sorted(SHIPPED.glob("*.toml")), *own, *filter(None, [extra])]:
        try:
            file = File(path, read_form(path, Tree))
        except PartlibError as error:
            skip(path, error)
            continue
        waiting = [old for old in waiting if not _hides(file, old) or {path, old.path} <= {*own}]
        waiting.append(file)
    while waiting:
        # A branch may hang on another, whatever the order of their names.
        file = next((file for file in waiting if _ready(file.tree, topics)), waiting[0])
        waiting.remove(file)
        try:
            _add(file, topics)
        except PartlibError as error:
            skip(file.path, error)
    return topics


def find_topic(name: str, repo: Repository) -> Topic:
    """Return the topic that has this name, or this title in any language."""
    return pick_topic(name, find_topics(repo))


def pick_topic(name: str, topics: dict[str, Topic]) -> Topic:
    def plain(text: str) -> str:
        return fold(text).replace("-", "").replace("_", "")

    for topic in topics.values():
        if plain(name) in map(plain, (topic.name, *topic.root.tree.title.values())):
            return topics.get(name, topic)
    raise PartlibError(f"there is no topic {name}", hint=suggest(name, topics, "topics"))


def _hides(new: File, old: File) -> bool:
    return (new.tree.topic, new.tree.branch) == (old.tree.topic, old.tree.branch)


def _ready(tree: Tree, topics: dict[str, Topic]) -> bool:
    topic = topics.get(tree.topic)
    return not tree.branch or bool(topic and tree.branch.question in topic.questions)


def _add(file: File, topics: dict[str, Topic]) -> None:
    name, place = file.tree.topic, line_of(file.path, "topic")
    if file.tree.branch:
        if name not in topics:
            hint = suggest(name, topics, "topics")
            raise PartlibError(f"there is no topic {name} to branch from", place=place, hint=hint)
        topics[name].graft(file)
    elif name in topics:
        hint = "Give the topic another name, or make the file a branch of that one."
        raise PartlibError(f"{topics[name].root.path} has this topic too", place=place, hint=hint)
    else:
        topic = Topic(file)
        topic.admit(file)
        topics[name] = topic
