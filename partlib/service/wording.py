"""Put the library's messages, which are written for the command line, in the terms of a request."""

from __future__ import annotations

import os
import re
from functools import lru_cache
from pathlib import Path
from typing import Any

_SAME = (
    "class config count currency decimal encoding fill-down header limit map matrix maximize "
    "minimize nonstandard order-by parent pareto replace require sample select separator set "
    "sheet skip-invalid table timeout verbatim where"
)
_KEYS = {flag: flag.replace("-", "_") for flag in _SAME.split()}
_KEYS |= {"rate": "rates", "unit": "units"}
_FLAG = re.compile(rf"(?<![\w'\"-])--({'|'.join(_KEYS)})(?![\w-])")
_SENTENCES = {
    re.compile(r"`partlib classes` lists"): "The class tree lists",
    re.compile(r"`partlib find ([^`]+)` lists"): r"A query of the class \1 lists",
    re.compile(r"Leave out --exploded"): "Ask for the plain drawing",
    re.compile(r":require the value to solve backward"): "enter it with `backward`",
}
_TEXTS = "at cause cautions decisions file hint message notes reason remarks warnings"
_HOLDERS = (
    "branches conflict constraint constraints misses pending place problems reasons refusal "
    "report violations"
)
_IS_TEXT = dict.fromkeys(_TEXTS.split(), True) | dict.fromkeys(_HOLDERS.split(), False)
"""The keys that lead to messages. All else, such as values and cells, is the user's own text."""


class Wording:
    """A flag becomes the request's key, and a file goes by its path in the workspace."""

    def __init__(self, workspace: Path) -> None:
        folder, step = re.escape(f"{workspace}{os.sep}"), re.escape(os.sep)
        self._folder = re.compile(rf"(?<![\w:]){folder}(?:[\w-]+{step}\.\.{step})?")

    def __call__(self, told: Any, is_text: bool = False) -> Any:
        if isinstance(told, dict):
            return told | {k: self(x, _IS_TEXT[k]) for k, x in told.items() if k in _IS_TEXT}
        if isinstance(told, list):
            return [self(each, is_text) for each in told]
        return _reworded(told, self._folder) if is_text and isinstance(told, str) else told


@lru_cache(4096)  # Each edit tells of the same pending constraints again.
def _reworded(text: str, folder: re.Pattern[str]) -> str:
    for sentence, instead in _SENTENCES.items():
        text = sentence.sub(instead, text)
    return _FLAG.sub(_key, folder.sub("", text))


def _key(flag: re.Match[str]) -> str:
    """A flag that stands for a place, as in ``--where:1:4``, is not quoted."""
    is_place = flag.start() == 0 and flag.string[flag.end() :][:1] in ("", ":")
    return _KEYS[flag[1]] if is_place else f"`{_KEYS[flag[1]]}`"
