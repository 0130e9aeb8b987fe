"""One question as it stands after the answers before it, and the reading of a reply to it."""

from __future__ import annotations

import math
import operator
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from partlib.dialogue.forms import NO, NONE, YES, Option, Question, said, word
from partlib.dialogue.phrases import phrase
from partlib.errors import PartlibError
from partlib.schema.units import conversion, split_quantity
from partlib.text import fold, show

Value = str | float
"""An option's value, a number in its question's unit, or ``none``."""

_TESTS = {"above": operator.gt, "at_least": operator.ge}
_TESTS |= {"below": operator.lt, "at_most": operator.le}
_YES_NO = {"y": YES, "true": YES, "n": NO, "false": NO}
_NONE = (NONE, "no", "-", "なし", "無し")
_SIGN = re.compile(r"^\s*[φϕΦøØ⌀∅MＭ]")
"""What a drawing puts before a diameter or a thread."""


class BadAnswerError(PartlibError):
    """The question stands, and can be answered again. The cause is in the dialogue's language."""


class UnwrittenError(BadAnswerError):
    """The answer is a good one, but nobody has written the questions that follow it."""


@dataclass(frozen=True)
class Asked:
    """``bounds`` are numbers in the question's unit. ``folder`` is where a branch would go."""

    question: Question
    options: list[Option]
    bounds: dict[str, float]
    language: str
    folder: Path

    @property
    def range(self) -> str:
        limits = (self._say(name, self.written(bound)) for name, bound in self.bounds.items())
        return self._say("and").join(limits)

    def option(self, value: Value) -> Option | None:
        return next((option for option in self.options if option.value == value), None)

    def written(self, value: Value) -> str:
        """Return a value as it would be typed."""
        unit = None if isinstance(value, str) else self.question.unit
        return f"{show(value)} {unit}" if unit else show(value)

    def spoken(self, value: Value) -> str:
        """Return a value in the words of the dialogue."""
        if option := self.option(value):
            return said(option.text, self.language) or option.value
        return self._say(NONE) if value == NONE else self.written(value)

    def read(self, reply: object) -> Value:
        return self._number(reply) if self.question.numeric else self._choice(str(word(reply)))

    def _say(self, key: str, *values: object) -> str:
        return phrase(key, self.language, *values)

    def _choice(self, reply: str) -> str:
        text = fold(reply)
        text = _YES_NO.get(text, text) if self.question.kind == "yes_no" else text
        found = [option for option in self.options if fold(option.value) == text]
        found += [o for o in self.options if text in map(fold, (o.text or {}).values())]
        if not found:
            values = ", ".join(option.value for option in self.options)
            raise BadAnswerError(self._say("not_an_option", reply[:80], values))
        if found[0].unwritten:
            raise UnwrittenError(self._say("unwritten", self.spoken(found[0].value), self.folder))
        return found[0].value

    def _number(self, reply: object) -> Value:
        question, text = self.question, show(reply)
        if question.optional and fold(text) in _NONE:
            return NONE
        try:
            number, unit = split_quantity(_SIGN.sub("", text) if question.unit == "mm" else text)
            value = float(number)
        except (PartlibError, OverflowError):
            example = self.written(12 if question.kind == "integer" else 12.5)
            raise BadAnswerError(self._say("not_a_number", text[:80], example)) from None
        if unit and not question.unit:
            raise BadAnswerError(self._say("no_unit"))
        if unit and question.unit:
            try:
                value = conversion(unit, question.unit)(value)
            except PartlibError:
                raise BadAnswerError(self._say("wrong_unit", unit, question.unit)) from None
        if not math.isfinite(value):
            raise BadAnswerError(self._say("not_a_number", text[:80], self.written(12.5)))
        if question.kind == "integer" and not value.is_integer():
            raise BadAnswerError(self._say("not_whole"))
        if not all(_TESTS[name](value, bound) for name, bound in self.bounds.items()):
            raise BadAnswerError(self._say("out_of_range", self.written(value), self.range))
        return value

    def to_json(self) -> dict[str, Any]:
        question = self.question
        return {
            "id": question.id,
            "type": question.kind,
            "text": said(question.text, self.language),
            "help": said(question.help, self.language),
            "unit": question.unit,
            "bounds": self.bounds,
            "range": self.range,
            "optional": question.optional,
            "options": [
                {"value": o.value, "text": self.spoken(o.value), "unwritten": o.unwritten}
                for o in self.options
            ],
        }
