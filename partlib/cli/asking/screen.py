"""Print a dialogue's questions and its outcome."""

from __future__ import annotations

import io
import re
import shutil
import textwrap
from collections.abc import Sequence
from contextlib import redirect_stdout
from typing import Any

from partlib.cli.common import note, print_table, say, width
from partlib.dialogue import Outcome
from partlib.dialogue.phrases import phrase
from partlib.fdl.search.result import Status
from partlib.text import show

_ROWS = 30
_PIECE = re.compile(r"\s*(?:[!-\u2e7f]+|\S)[、。）」]*")
"""Lines break between words, and in Japanese between any two characters."""


def wrap(text: str, first: str = "", rest: str | None = None) -> str:
    room = min(100, shutil.get_terminal_size().columns) - 1
    lines, start = [first], True
    for piece in _PIECE.findall(text):
        if not start and width(lines[-1] + piece) > room:
            lines.append(first if rest is None else rest)
            start = True
        lines[-1] += piece.lstrip() if start else piece
        start = False
    return "\n".join(lines)


def numbered(options: Sequence[dict[str, Any]]) -> bool:
    """Options that are numbers themselves get none, or 2 would have two meanings."""
    return not any(option["value"].isdigit() for option in options)


def listed(question: dict[str, Any]) -> dict[int, dict[str, Any]]:
    """Return the options that get a line, by number. Those in a table are typed by name."""
    table = question.get("reference")
    in_table = {show(row[0]) for row in (table["rows"] if table else ()) if row[1:]}
    options = enumerate(question["options"] if question["type"] == "choice" else (), 1)
    return {n: o for n, o in options if o["text"] != o["value"] or o["value"] not in in_table}


def print_question(question: dict[str, Any], language: str) -> None:
    lead = f"{question['number']}. " if question.get("number") else ""
    note("\n" + wrap(question["text"], lead, " " * len(lead)))
    if question.get("help"):
        note(wrap(question["help"], "   "))
    options, table = question["options"], question.get("reference")
    rows = table["rows"] if table else []
    if table and rows[0][1:]:
        with redirect_stdout(io.StringIO()) as printed:
            print_table(table["headers"], rows[:_ROWS])
        note(textwrap.indent(printed.getvalue().rstrip(), "   "))
        if table["total"] > _ROWS:
            note("   " + phrase("more_rows", language, table["total"] - _ROWS))
    elif table and not options:
        note(wrap(", ".join(show(row[0]) for row in rows), f"   {table['headers'][0]}: ", "   "))
    for number, option in listed(question).items():
        text = option["text"] + f" {phrase('unwritten_mark', language)}" * option["unwritten"]
        lead = f"   {number if numbered(options) else option['value']}) "
        note(wrap(text, lead, " " * len(lead)))
    if question.get("fault"):
        note(wrap(question["fault"], "   ! ", "     "))


def prompt_for(question: dict[str, Any], language: str) -> str:
    default, values = question["default"], [option["value"] for option in question["options"]]
    if question["type"] == "yes_no":
        kind, default = "y/n", default and phrase(default, language)
    elif values:
        kind = ""
        option = question["options"][values.index(default)] if default else None
        if option and option["text"] != default and numbered(question["options"]):
            default = str(values.index(default) + 1)
    else:
        kind = question["unit"] or ""
        default = phrase("none", language) if default == "none" else default
    return " ".join(filter(None, [f"({kind})" * bool(kind), default and f"[{default}]", "> "]))


def print_answers(entries: Sequence[dict[str, Any]]) -> None:
    for entry in entries:
        say(wrap(f"{entry['text']} → {entry['answer']}", f"{entry['number']:>4}. ", "      "))


def print_outcome(outcome: Outcome, language: str) -> None:
    result = outcome.result
    if result:
        say(phrase("solved", language) + "\n")
        print_table(["", ""], [[row["text"], _amount(row)] for row in outcome.summary])
        if result.currency:
            say(phrase("currency", language, result.currency))
        say()
        for line in (*outcome.cautions, *result.remarks, *result.trust):
            say(wrap(line, "- ", "  "))
    elif outcome.conflicting and result.conflict:
        say(phrase("infeasible", language))
        print_answers(outcome.conflicting)
        if not result.conflict.minimal:
            say(phrase("not_minimal", language))
        if repairs := [entry for entry in outcome.conflicting if entry["repair"]]:
            say(phrase("repairs", language))
            for entry in repairs:
                doubt = "" if entry["nearest"] else f" {phrase('not_nearest', language)}"
                print_answers([entry | {"answer": entry["repair"] + doubt}])
    else:
        if outcome.design:
            no = result.status is Status.INFEASIBLE
            say(phrase("infeasible_alone" if no else "undecided", language))
        for line in result.explain():
            say(line)


def _amount(row: dict[str, Any]) -> str:
    value = row["value"]
    if isinstance(value, float):
        value = float(f"{value:.4g}") if abs(value) < 1000 else round(value, abs(value) < 1e4)
    return f"{show(value)} {row['unit'] or ''}".rstrip()
