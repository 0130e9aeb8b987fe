"""The text of a saved design: TOML, with one line for each step and each value."""

from __future__ import annotations

import json
import re
import tomllib
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from partlib.errors import PartlibError, Place
from partlib.fdl.engine.history import Action, Line, Step, forks
from partlib.fdl.process.actions import FIELDS

FORMAT, VERSION = "partlib-design", 1
_BARE = re.compile(r"[A-Za-z0-9_-]+")


class Saved(NamedTuple):
    """Each of ``models`` has a ``file``, or a ``name`` and the lines of its ``text``.

    ``digests`` are of the user's files that the models consist of.
    """

    class_name: str
    models: list[dict[str, Any]]
    catalogs: dict[str, str]
    current: str
    lines: dict[str, Line]
    values: dict[str, Any]
    units: dict[str, str]
    digests: list[str]


def write(saved: Saved) -> str:
    head = {"format": FORMAT, "version": VERSION, "class": saved.class_name, "on": saved.current}
    out = list(_pairs(head | ({"digests": saved.digests} if saved.digests else {})))
    for model in saved.models:
        out += ["", "[[model]]", *_pairs({k: v for k, v in model.items() if k != "text"})]
        if "text" in model:
            out += ["text = [", *(f"  {_value(line)}," for line in model["text"]), "]"]
    out += ["", "[catalogs]", *_pairs(saved.catalogs)]
    chains = {name: (*line.taken, *line.undone) for name, line in saved.lines.items()}
    for name, (parent, fork) in forks(chains).items():
        keys: dict[str, Any] = {"name": name} | ({"parent": parent, "fork": fork} if fork else {})
        if undone := saved.lines[name].undone:
            keys["undone"] = len(undone)
        out += ["", "[[branch]]", *_pairs(keys), "steps = [", *map(_step, chains[name][fork:]), "]"]
    out += ["", "# As they were at saving. They are compared on opening, and never entered."]
    out += ["[units]", *_pairs(saved.units), ""]
    return "\n".join([*out, "[values]", *_pairs(saved.values), ""])


def _step(step: Step) -> str:
    if step.line is None:
        step.line = f"  {_value({'text': step.text, 'do': step.actions})},"
    return step.line


def _pairs(table: Mapping[str, Any]) -> Iterator[str]:
    return (f"{k if _BARE.fullmatch(k) else _value(k)} = {_value(v)}" for k, v in table.items())


def _value(value: Any) -> str:
    """TOML has no null, so the empty table stands for a value that is taken back."""
    if isinstance(value, str):
        return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_value, value))}]"
    if value is None or isinstance(value, dict):
        return f"{{ {', '.join(_pairs(value))} }}" if value else "{}"
    return repr(value).lower()


def is_newer(text: str) -> bool:
    """Say whether a saved design is in a later version of the format, whatever else it holds."""
    found = re.search(r"^version *= *(\d{1,9})\b", text, re.MULTILINE)
    return found is not None and int(found[1]) > VERSION


def read(text: str, name: str) -> Saved:
    try:
        data = tomllib.loads(text)
        if (version := _field(data, "version", int)) != VERSION:
            cause = f"the design is in version {version} of its format, and this is {VERSION}"
            raise PartlibError(cause, place=Place(name), hint="Upgrade partlib.")
        return _saved(data)
    except (ValueError, RecursionError) as error:
        line = re.search(r"at line (\d+)", str(error))
        raise PartlibError(
            f"the saved design is damaged: {error}",
            place=Place(name, int(line[1]) if line else None),
            hint="Mend it in an editor, or go back to an earlier copy.",
        ) from None


def _saved(data: dict[str, Any]) -> Saved:
    lines: dict[str, Line] = {}
    for branch in _field(data, "branch", list):
        name, fork = _field(branch, "name", str), _field(branch, "fork?", int) or 0
        parent = lines.get(_field(branch, "parent?", str), Line())
        chain = (*parent.taken, *parent.undone)
        if name in lines or not 0 <= fork <= len(chain):
            raise ValueError(f"the branch {name} is there twice, or leaves from no earlier one")
        own = (
            Step(_field(step, "text", str), tuple(map(_action, _field(step, "do", list))))
            for step in _field(branch, "steps", list)
        )
        chain = (*chain[:fork], *own)
        taken = len(chain) - (_field(branch, "undone?", int) or 0)
        if not 0 <= taken <= len(chain):
            raise ValueError(f"the branch {name} has not as many steps as are undone")
        lines[name] = Line(chain[:taken], chain[taken:])
    if (current := _field(data, "on", str)) not in lines:
        raise ValueError(f"there is no branch {current}")
    if not (models := _field(data, "model", list)):
        raise ValueError("it names no model")
    for model in models:
        if _field(model, "file?", str) is None:
            _field(model, "name", str)
            if not all(isinstance(line, str) for line in _field(model, "text", list)):
                raise ValueError("a model's text is a list of lines")
    if "values" not in data:
        raise ValueError("it ends before [values], so branches may be missing")
    catalogs, values, units = (
        _field(data, k, dict) or {} for k in ("catalogs?", "values", "units?")
    )
    name, digests = _field(data, "class", str), _field(data, "digests?", list) or []
    return Saved(name, models, catalogs, current, lines, values, units, digests)


def _action(data: Any) -> Action:
    if (op := _field(data, "op", str)) not in FIELDS:
        raise ValueError(f"there is no action {op}")
    action = {"op": op}
    for key, kind in FIELDS[op].items():
        if (value := _field(data, key, kind)) is not None:
            given = {k: None if v == {} else v for k, v in value.items()} if kind is dict else value
            action[key.rstrip("?")] = given
    if unknown := data.keys() - action.keys():
        raise ValueError(f"{op} takes no {min(unknown)}")
    return action


def _field(table: Any, key: str, kind: type) -> Any:
    """Return a value of this type. A key that ends in ``?`` may be absent."""
    name = key.rstrip("?")
    if not isinstance(table, dict):
        raise ValueError(f"a table with {name} is needed, not {table!r:.40}")
    if type(table.get(name)) is not kind and (name in table or name == key):
        raise ValueError(f"{name} is missing or of the wrong type")
    return table.get(name)
