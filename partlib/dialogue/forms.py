"""The format of a question tree, and the reading of a versioned TOML file."""

from __future__ import annotations

import re
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any, Literal, TypeVar

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    FiniteFloat,
    ValidationError,
    ValidationInfo,
    field_validator,
)

from partlib.errors import PartlibError, Place
from partlib.fdl.syntax.source import read_source
from partlib.schema.forms import explain, require_format
from partlib.text import show

FORMAT = 1
YES, NO, NONE = "yes", "no", "none"


def word(value: object) -> object:
    """Options are text, whether TOML wrote ``true``, ``8.8`` or ``"8.8"``."""
    if isinstance(value, bool):
        return YES if value else NO
    return show(value) if isinstance(value, int | float) else value


def _listed(value: object) -> object:
    return value if isinstance(value, list) else [value]


def _name(text: str) -> str:
    if not re.fullmatch(r"[\w-]{1,60}", text):
        raise ValueError("a name is 1 to 60 letters, digits, _ or -")
    return text


Word = Annotated[str, BeforeValidator(word)]
Name = Annotated[str, AfterValidator(_name)]
Texts = Annotated[list[str], BeforeValidator(_listed)]
Text = Annotated[
    dict[str, str],
    Field(min_length=1),
    BeforeValidator(lambda text: {"en": text} if isinstance(text, str) else text),
]
"""The same words by language."""
When = dict[str, Annotated[list[Word], BeforeValidator(_listed)]]
"""Holds if each of these questions was asked, and got one of these answers."""
Bound = FiniteFloat | str | None
"""A number, or the id of an earlier question."""


def said(text: Mapping[str, str] | None, language: str) -> str:
    """Return a text in a language, else in English, else in the one that it has."""
    return (text.get(language) or text.get("en") or next(iter(text.values()))) if text else ""


def holds(when: When, answers: Mapping[str, object]) -> bool:
    return all(answers.get(name) in values for name, values in when.items())


class Form(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True)


class Effects(Form):
    """What is done to the problem that the dialogue ends by solving."""

    model: str | None = None
    class_name: str | None = Field(None, alias="class")
    set: dict[str, Any] = {}
    require: Texts = []
    minimize: str | None = None
    maximize: str | None = None

    @field_validator("maximize")
    @classmethod
    def _one_goal(cls, goal: str, info: ValidationInfo) -> str:
        if info.data.get("minimize"):
            raise ValueError("there is a minimize too, and only one goal can stand here")
        return goal


class Option(Effects):
    value: Word
    text: Text | None = None
    unwritten: bool = False
    free: bool = False
    """Leaves the question's slot to the search."""


class Catalog(Form):
    """Rows to show with a question. ``match`` maps attributes to earlier questions."""

    class_name: str = Field(alias="class")
    columns: list[str] = Field(min_length=1)
    where: str | None = None
    match: dict[str, str] = {}
    options: bool = False
    """The values of the first column are options."""


class Question(Form):
    id: Name
    kind: Literal["yes_no", "choice", "number", "integer"] = Field(alias="type")
    text: Text
    help: Text | None = None
    when: When = {}
    slot: str | None = None
    default: bool | FiniteFloat | str | None = None
    catalog: Catalog | None = None
    option: list[Option] = []
    unit: str | None = None
    above: Bound = None
    at_least: Bound = None
    below: Bound = None
    at_most: Bound = None
    optional: bool = False
    require: Texts = []

    @property
    def numeric(self) -> bool:
        return self.kind in ("number", "integer")

    @property
    def bounds(self) -> dict[str, float | str]:
        found = {name: getattr(self, name) for name in ("above", "at_least", "below", "at_most")}
        return {name: bound for name, bound in found.items() if bound is not None}


class Case(Effects):
    when: When


class Shown(Form):
    """A slot or a part, for the summary of the design."""

    slot: str
    text: Text
    unit: str | None = None
    when: When = {}


class Note(Form):
    text: Text
    when: When = {}


class Branch(Form):
    """Where a file hangs in a topic. With ``end``, it takes the place of all that would follow."""

    question: str
    option: Word
    end: bool = False


class Tree(Effects):
    format: int
    topic: Name
    title: Text
    branch: Branch | None = None
    question: list[Question] = Field([], max_length=1000)
    case: list[Case] = []
    show: list[Shown] = []
    note: list[Note] = []


F = TypeVar("F", bound=Form)


def line_of(path: Path, key: str, value: str | None = None) -> Place:
    """Return the place where a file first gives ``key``, or gives it that value."""
    rest = rf"""\s*["']{re.escape(value)}["']""" if value else ""
    text = read_source(path)
    found = re.search(rf"""(?m)^[ \t]*["']?{re.escape(key)}["']?\s*={rest}""", text)
    return Place(str(path), text.count("\n", 0, found.start()) + 1 if found else None)


def read_form(path: Path, form: type[F]) -> F:
    try:
        data = tomllib.loads(read_source(path))
    except (ValueError, RecursionError) as error:
        hint = 'Text, and a number with a unit, go in quotes: power = "5.5 kW".'
        raise PartlibError(
            f"this is not TOML: {error}", place=Place(str(path)), hint=hint
        ) from None
    require_format(data, FORMAT, line_of(path, "format"))
    if form is Tree and "answers" in data:
        hint = f"Give it as --answers {path}."
        raise PartlibError("these are answers, not questions", place=Place(str(path)), hint=hint)
    try:
        return form.model_validate(data)
    except ValidationError as error:
        faults = sorted(error.errors(), key=lambda fault: fault["type"] != "extra_forbidden")
        raise _explained(faults[0], data, path, form) from None


def _explained(fault: Any, data: Any, path: Path, form: type[Form]) -> PartlibError:
    steps = fault["loc"]
    name, place = [step for step in steps if isinstance(step, str)][-1], None
    where = ".".join(str(step + 1 if isinstance(step, int) else step) for step in steps)
    if steps[0] == "question" and steps[2:] and (id_ := data["question"][steps[1]].get("id")):
        where = f"{where.split('.', 2)[2]} of the question {id_}"
        place = line_of(path, "id", str(id_))
    cause, hint = explain(fault, form, where)
    return PartlibError(cause, place=place or line_of(path, name), hint=hint)
