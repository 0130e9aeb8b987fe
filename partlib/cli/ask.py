"""``partlib ask``: design by answering questions."""

from __future__ import annotations

import locale
import os
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from partlib.cli.common import (
    CurrencyOption,
    JsonOption,
    RateOption,
    note,
    option,
    print_json,
    repository,
)
from partlib.cli.posing import (
    TimeoutOption,
)
from partlib.errors import PartlibError, Place
from partlib.text import listing, suggest

if TYPE_CHECKING:
    from partlib.dialogue import Dialogue
    from partlib.query.repository import Repository


def ask(
    ctx: typer.Context,
    topic: Annotated[
        str | None,
        typer.Argument(
            metavar="[TOPIC]",
            help="shaft, bolted_joint, bearing, belt_drive, pressure_vessel, one of your own, "
            "or a tree's .toml file.",
        ),
    ] = None,
    answers: Annotated[
        Path | None, option("--answers", "FILE", "Replay the answers in this file.")
    ] = None,
    out: Annotated[
        list[Path] | None,
        option(
            "--out",
            "FILE",
            "Write the design (.design), the answers (.toml), a bill of materials (.csv, .xlsx), "
            "a calculation sheet (.html), or a shaft's drawing (.svg, .dxf, .stl, .step) or NC "
            "program (.nc). Repeats.",
        ),
    ] = None,
    language: Annotated[
        str | None, option("--lang", "en|ja", "The language; by default the locale's.")
    ] = None,
    currency: CurrencyOption = None,
    rate: RateOption = None,
    timeout: TimeoutOption = None,
    as_json: JsonOption = False,
) -> None:
    """Design a shaft, a joint, a bearing, a belt drive or a vessel by answering questions."""
    from partlib.cli.asking.terminal import Terminal
    from partlib.dialogue.files import ENDINGS, kind_of
    from partlib.query.money import parse_rates

    files = {path: kind_of(path, list(ENDINGS)) for path in out or ()}
    if topic and _is_file(topic) and Path(topic).resolve() in map(Path.resolve, files):
        raise PartlibError("this is the tree itself", place=Place(topic), hint="Name another.")
    options = {"currency": currency, "rates": parse_rates(rate or ()), "timeout": timeout}
    repo = repository(ctx)
    dialogue = _begin(topic, answers, repo, _language(language))
    terminal = Terminal(dialogue, repo, options, as_json)
    if answers and not sys.stdin.isatty():
        _take_defaults(dialogue, answers)
        outcome = terminal.design()
    else:
        tree = topic if topic and _is_file(topic) else dialogue.topic.name
        outcome = terminal.converse(tree, replay=bool(answers))
    # A drawing may be refused, and must not take the other files with it.
    for path, kind in sorted(files.items(), key=lambda file: list(ENDINGS).index(file[1])):
        if outcome.result or kind == "answers":
            terminal.write(path, outcome)
        else:
            note(f"Not written, for lack of a design: {path}.")
    if as_json:
        print_json(outcome.to_json())
    if outcome.result.exit_status:
        raise typer.Exit(outcome.result.exit_status)


def _language(given: str | None) -> str:
    from partlib.dialogue.phrases import LANGUAGES

    if given is None:
        names = (os.environ.get(name) for name in ("LC_ALL", "LC_MESSAGES", "LANG"))
        local = next(filter(None, names), None) or locale.getlocale()[0] or ""
        return "ja" if local.lower().startswith("ja") else "en"
    if given not in LANGUAGES:
        raise PartlibError(
            f"there is no language {given}", hint=f"Give {listing(LANGUAGES, 'or')}."
        )
    return given


def _is_file(topic: str) -> bool:
    return topic.lower().endswith(".toml")


def _begin(name: str | None, answers: Path | None, repo: Repository, language: str) -> Dialogue:
    from partlib.cli.asking.terminal import choose_topic
    from partlib.dialogue import Dialogue, find_topics, read_answers
    from partlib.dialogue.forms import Tree, line_of, read_form
    from partlib.dialogue.topics import pick_topic

    saved = read_answers(answers) if answers else None
    extra = Path(name) if name and _is_file(name) else None
    topics = find_topics(repo, extra)
    name = read_form(extra, Tree).topic if extra else name or (saved.topic if saved else None)
    topic = pick_topic(name, topics) if name else choose_topic(topics, language)
    if not (saved and answers):
        return Dialogue(topic, repo, language)
    if pick_topic(saved.topic, topics) is not topic:
        cause = f"these are answers about {saved.topic}, not {topic.name}"
        raise PartlibError(cause, place=line_of(answers, "topic"), hint="Leave out the topic.")
    for key in saved.answers:
        if key not in topic.questions:
            hint = suggest(key, topic.questions, "questions")
            cause = f"{topic.name} has no question {key}"
            raise PartlibError(cause, place=line_of(answers, key), hint=hint)
    return Dialogue(topic, repo, language, saved.answers)


def _take_defaults(dialogue: Dialogue, answers: Path) -> None:
    """With nobody to ask, a bad answer is an error, and a missing one takes its default."""
    from partlib.dialogue.forms import line_of
    from partlib.dialogue.phrases import phrase

    taken = []
    while question := dialogue.question:
        if question["fault"]:
            place = line_of(answers, question["id"])
            raise PartlibError(f"{question['id']}: {question['fault']}", place=place)
        if question["default"] is None:
            break
        dialogue.answer()
        taken.append(f"{question['id']} = {question['default']}")
    if taken:
        note(phrase("defaults", dialogue.language, ", ".join(taken)))
    if not question and dialogue.unused:
        note(phrase("unused", dialogue.language, ", ".join(dialogue.unused)))


COMMANDS = {"ask": ask}
