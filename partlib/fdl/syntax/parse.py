"""Parse FDL text, and say plainly what is wrong with text that does not parse."""

from __future__ import annotations

import re
import unicodedata
from functools import cache
from pathlib import Path
from typing import Any

from lark import Lark, UnexpectedInput, UnexpectedToken

from partlib.errors import PartlibError, Place
from partlib.expr.parse import GRAMMAR, build_parser, source_name
from partlib.fdl.syntax.build import ModelBuilder
from partlib.fdl.syntax.source import ModelError, tidy, with_line
from partlib.fdl.syntax.tree import SECTIONS, Clause, Constraint, Module, Parameter
from partlib.text import nearest

_WORD = re.compile(r"\w+|\S")
_HINTS = {
    "^": "Write a power as a**b.",
    "&": "Join conditions with ',' or 'and'.",
    "|": "Join alternatives with 'or'.",
    "'": "Close the quotation on the same line.",
    '"': "Close the quotation on the same line.",
    ".": "End a statement with ';', and read through a part with '!', as in bolt!size.",
    "×": "Multiply with '*'.",
    "#": "Write a class as #name. A comment begins with %.",
    "in": "Write sys:member(x, [a, b]).",
    "class": "Close the class before this one with 'end.'.",
}
_CASES = "Write 'test ==> y = 1;' for each case, or y = if(test, 1, 2)."
# Habits from other languages: how the text before the fault ends, how it goes on, and the way out.
_HABITS = (
    (r"\bif\b[^;]*$", r"[^;]*\bthen\b", _CASES),
    (r"-$", r">", _CASES),
    (r"", r"\?", _CASES),
    (r"=$", r">", "Write >= to compare, or ==> after a precondition."),
    (r"<$", r">", "Write \\= for 'is not equal to'."),
    (r"", r"//|(?<=/)/", "A comment begins with %."),
    (r"[=<>(]\s*$", r"\|[^|]", "Write abs(x)."),
    (r"\[[\d.]*$", r"\.\.|(?<=\.)\.", "Write a range as [>= 1, =< 5]."),
    (r"\b(real|integer|string)\s*('[^']*'\s*)?$", r":?=", "Give a value as [default(5)]."),
    (r"\b(real|integer)\s*\[.*\]\s*$", r"'", "The unit comes before the conditions."),
    (r"\bdefault\(\s*[\d.]+\s*$", r"[^\W\d]", "With a unit, quote it: default('5 cm')."),
    (r"#\w+\($", r"[^'\"]", "Quote the part's designation, or constrain it under where."),
    (r"#\w+\s*$", r"[\[*]", "A slot holds one part. Keep their number in a parameter."),
    (r"\bwhere\b(?s:.*)\w\s*$", r":=", "Write an equation with =."),
    (r"\bm(in|ax)imi[zs]e\s+$", r"\w", "Put the word goal before this line."),
    (r"\bconstraints?\s+\w+\s*$", r"", "The section for constraints is opened by where."),
)
# What the parser could have taken instead, and what that suggests. The first match is used.
_EXPECTED = (
    ({"_CLASS"}, "A model file holds 'class NAME ... end.', 'use' and 'config'."),
    ({"SENSE"}, "Write a goal as 'minimize cost;' or 'maximize life;'."),
    ({"_ASSIGN"}, "Write a part as 'name := #class', or an alias as 'name <== a!b'."),
    ({"NUMBER"}, "A value, a name or an opening bracket is missing here."),
)


@cache
def _parser() -> Lark:
    own = Path(__file__).with_name("fdl.lark").read_text("utf-8")
    return build_parser(
        GRAMMAR.read_text("utf-8") + own,
        ["module", "constraint", "parameter", "local"],
        ModelBuilder(),
    )


def parse_module(text: str, source: str = "model") -> Module:
    """Parse a model file's text. ``source`` names it in places."""
    module: Module = _parse(text, source, "module")
    return module


def parse_constraint(text: str, source: str, keep_columns: bool = False) -> Constraint:
    """Parse one statement of a ``where`` section."""
    text = text.rstrip() if keep_columns else text.strip()
    constraint: Constraint = _parse(text.removesuffix(";"), source, "constraint")
    return constraint


def parse_parameter(name: str, kind: str, conditions: str) -> Parameter:
    """Parse a declaration, whose conditions may come with their brackets or without."""
    if not kind.isidentifier():
        raise PartlibError(f"there is no type {kind}", hint="A unit is a condition: unit('mm').")
    listed = conditions if conditions.lstrip().startswith("[") else f"[{conditions}]"
    parameter: Parameter = _parse(f"{name} {kind} {listed}", "the parameter", "parameter")
    return parameter


def parse_local(text: str) -> Clause:
    clause: Clause = _parse(text.strip().removesuffix(";"), "the clause", "local")
    return clause


def _parse(text: str, source: str, start: str) -> Any:
    text = tidy(text)
    previous = source_name.set(source)
    try:
        return _parser().parse(text, start=start)
    except UnexpectedInput as error:
        raise with_line(_explain(error, text, source, start), {source: text}) from None
    except PartlibError as error:
        raise with_line(error, {source: text}) from None
    finally:
        source_name.reset(previous)


def _explain(error: UnexpectedInput, text: str, source: str, start: str) -> PartlibError:
    if isinstance(error, UnexpectedToken) and error.token.type == "$END":
        lines = text.rstrip().split("\n")
        closing = "Close the class with 'end.', full stop included."
        return ModelError(
            "the text ends too early",
            place=Place(source, len(lines), len(lines[-1]) + 1),
            hint=closing if start == "module" else "Add the missing value or closing bracket.",
        )
    position = error.pos_in_stream or 0
    word = _WORD.search(text, position)
    found = word[0][:40] if word else ""
    expected = set(getattr(error, "accepts", None) or getattr(error, "allowed", None) or ())
    before = re.sub(r"%[^\n]*", "", text[max(0, position - 400) : position])
    habits = (
        hint
        for behind, ahead, hint in _HABITS
        if re.compile(ahead).match(text, position, position + 400) and re.search(behind, before)
    )
    return ModelError(
        f"unexpected {found!r}",
        place=Place(source, error.line, error.column),
        hint=next(habits, None) or _hint(found, before, expected),
    )


def _hint(found: str, before: str, expected: set[str]) -> str:
    last = (_WORD.findall(before) or [""])[-1]
    plain = unicodedata.normalize("NFKC", found)
    if plain != found and plain.isascii():
        return f"Write {plain} in plain half-width characters."
    if last in SECTIONS and found in ("!", "=", ":", "<", ">", "*", "/", "+"):
        return f"{last} is a reserved word: give the slot another name."
    for word in (found, *reversed(_WORD.findall(before)[-2:])):
        section = nearest(word, SECTIONS) if len(word) > 3 and word not in SECTIONS else None
        alone = word == found or re.search(rf"(?m)^\s*{re.escape(word)}\s*$", before)
        if section and alone and word[0] == section[0] and abs(len(word) - len(section)) < 3:
            return f"If {word} opens a section, write {section}."
    if found in _HINTS and "_CLASS" not in expected:
        return _HINTS[found]
    if expected == {"CLASS_NAME"}:
        return "Write the part's class with #, as in bolt := #hex_bolt."
    if expected == {"NAME"} and last != "!":
        return "Write a parameter as its name, its type and its unit: load real 'N'."
    if expected == {"DOT"}:
        return "Close the class with 'end.', full stop included."
    for tokens, hint in _EXPECTED:
        if tokens <= expected:
            return hint
    if "RPAR" in expected or "RSQB" in expected:
        return "A closing bracket, a ',' or an operator is missing before this."
    if "\n" in before[len(before.rstrip()) :]:
        return "A ';' or a ',' is missing at the end of the line before."
    if last[:1].isdigit():
        return "Write a number in its slot's unit, with no unit after it. Multiply with '*'."
    return "An operator, a ',' or a ';' is missing before this. A unit goes in quotes: 'mm'."
