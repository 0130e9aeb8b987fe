"""Hold a dialogue at a keyboard. Questions go to standard error, the design to standard output."""

from __future__ import annotations

import io
import os
import shlex
import sys
import unicodedata
from collections.abc import Mapping
from contextlib import redirect_stdout, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

from partlib.cli.asking.screen import (
    listed,
    numbered,
    print_answers,
    print_outcome,
    print_question,
    prompt_for,
    wrap,
)
from partlib.cli.common import note
from partlib.dialogue import Dialogue, Outcome, Topic, write_answers
from partlib.dialogue.files import ENDINGS, kind_of, kinds_for, write_outcome
from partlib.dialogue.phrases import phrase
from partlib.dialogue.topics import pick_topic
from partlib.errors import PartlibError
from partlib.text import fold, listing

if TYPE_CHECKING:
    from partlib.query.repository import Repository

_COMMANDS = {
    spelling: command
    for command, spellings in {
        "back": "back b < 戻る もどる",
        "list": "list 一覧",
        "change": "change 変更",
        "save": "save 保存",
        "quit": "quit q exit 終了",
        "help": "help ? ヘルプ",
    }.items()
    for spelling in spellings.split()
}


def _read(prompt: str) -> str:
    """Return a line, or raise EOFError. What is piped in is echoed, to keep the log readable."""
    if isinstance(sys.stdin, io.TextIOWrapper) and sys.stdin.errors == "strict":
        with suppress(io.UnsupportedOperation):
            sys.stdin.reconfigure(errors="replace")
    if sys.stdin.isatty() and sys.stdout.isatty():
        with suppress(ImportError):
            import readline  # noqa: F401  (gives input() its line editing)
        return input("".join(filter(str.isprintable, prompt))).strip()
    print("".join(filter(str.isprintable, prompt)), end="", file=sys.stderr, flush=True)
    if not (line := sys.stdin.readline()):
        raise EOFError
    if not sys.stdin.isatty():
        note(line.strip())
    return line.strip()


def _chosen(line: str, question: dict[str, Any]) -> str | None:
    """Return the option that a line names, by its value or by the number printed before it."""
    options = question["options"] if question["type"] == "choice" else []
    names = {str(n): o["value"] for n, o in listed(question).items() if numbered(options)}
    return (names | {fold(option["value"]): option["value"] for option in options}).get(fold(line))


def choose_topic(topics: dict[str, Topic], language: str) -> Topic:
    options = [
        {"value": name, "text": f"{topic.title(language)} ({name})", "unwritten": False}
        for name, topic in topics.items()
    ]
    question = {"text": phrase("topic", language), "type": "choice", "options": options}
    print_question(question, language)
    with suppress(EOFError):
        while _COMMANDS.get(fold(line := _read("> "))) != "quit":
            with suppress(PartlibError):
                return pick_topic(_chosen(line, question) or line, topics)
            note(wrap(phrase("not_an_option", language, line[:80], ", ".join(topics)), "   ! "))
    raise PartlibError("no topic was chosen", hint=f"Name one: {listing(topics, 'or')}.")


class Terminal:
    def __init__(
        self, dialogue: Dialogue, repo: Repository, options: Mapping[str, Any], quiet: bool
    ) -> None:
        """With ``quiet``, standard output is left to the caller."""
        self._dialogue, self._repo, self._options, self._quiet = dialogue, repo, options, quiet
        self._language, self._live = dialogue.language, sys.stdin.isatty()
        self._outcome: Outcome | None = None
        self._saved = dialogue.answers

    def converse(self, tree: str, replay: bool) -> Outcome:
        """Ask until there is a result, and at a keyboard until the user is content with it.

        A replay that needs no question ends at once, as it would in a script.
        """
        dialogue = self._dialogue
        if replay and not dialogue.question:
            if dialogue.unused:
                note(self._say("unused", ", ".join(dialogue.unused)))
            return self.design()
        note(f"{dialogue.topic.title(self._language)}\n{wrap(self._say('commands'))}")
        try:
            while self._turn():
                pass
        except (EOFError, KeyboardInterrupt):
            note("")
        finally:
            self._keep(tree)
        if self._outcome is None and not dialogue.question:
            raise KeyboardInterrupt
        return self._outcome or self.design()

    def design(self) -> Outcome:
        if sys.stderr.isatty() and not self._dialogue.question:
            note(self._say("searching"))
        self._outcome = self._dialogue.result(**self._options)
        if not self._quiet:
            print_outcome(self._outcome, self._language)
        elif self._live:
            with redirect_stdout(sys.stderr):
                print_outcome(self._outcome, self._language)
        return self._outcome

    def write(self, path: Path, outcome: Outcome | None) -> None:
        kind = kind_of(path, kinds_for(outcome))
        if outcome and kind != "answers":
            write_outcome(outcome, kind, path, self._repo)
        else:
            write_answers(self._dialogue, path)
            self._saved = self._dialogue.answers
        note(self._say("written", path))

    def _say(self, key: str, *values: object) -> str:
        return phrase(key, self._language, *values)

    def _turn(self) -> bool:
        """Put the open question or the result, and read lines until one leads on. False ends."""
        if question := self._dialogue.question:
            self._outcome = None
            print_question(question, self._language)
        else:
            note("")
            self.design()
            if not self._live:
                return False
            self._offer()
        while True:
            line = _read(prompt_for(question, self._language) if question else "> ")
            word, rest = [*line.split(None, 1), "", ""][:2]
            choice = _chosen(line, question) if question else None
            command = None if choice else _COMMANDS.get(fold(word))
            if command == "quit" or not (question or line):
                return False
            try:
                if question and not command:
                    self._dialogue.answer(choice or line)
                    return True
                if self._obey(command, rest):
                    return True
            except PartlibError as error:
                note(wrap(str(error), "   ! ", "     "))

    def _obey(self, command: str | None, argument: str) -> bool:
        """Carry out a command, and say whether it opened another question."""
        dialogue = self._dialogue
        if command == "back":
            dialogue.back()
        elif command == "change" and argument:
            name = unicodedata.normalize("NFKC", argument)
            dialogue.change({str(e["number"]): e["id"] for e in dialogue.history}.get(name, name))
        elif command in ("list", "change"):
            with redirect_stdout(sys.stderr):
                print_answers(dialogue.history)
        elif command == "save" and argument:
            path = Path(os.path.expanduser(argument.strip("'\"")))  # noqa: PTH111  (never raises)
            if not os.path.lexists(path) or self._agrees(self._say("replace", path)):
                self.write(path, self._outcome)
        elif self._outcome:
            self._offer()
        else:
            note(wrap(self._say("commands")))
        return command == "back" or (command == "change" and bool(argument))

    def _agrees(self, text: str) -> bool:
        return fold(_read(f"{text} (y/n) > ")) in ("y", "yes", "はい")

    def _offer(self) -> None:
        note("\n" + wrap(self._say("next")))
        for kind in kinds_for(self._outcome):
            note(f"   {' '.join(ENDINGS[kind]):<22}{self._say(kind)}")

    def _keep(self, tree: str) -> None:
        """What was typed and not saved goes to the repository, so that no way out loses it."""
        dialogue = self._dialogue
        if self._live and dialogue.answers != self._saved:
            path = self._repo.path / "answers" / f"{dialogue.topic.name}.toml"
            with suppress(PartlibError):
                write_answers(dialogue, path)
                note(
                    self._say("kept", shlex.join(["partlib", "ask", tree, "--answers", str(path)]))
                )
