"""The public surface, as items by subject. Run this module to print what surface.txt lacks."""

import inspect
import re
import tempfile
import textwrap
import tomllib
from collections import defaultdict
from pathlib import Path

import typer

import partlib
from partlib.cli import application
from partlib.fdl.library import PUBLIC
from partlib.fdl.shell.dispatch import operations
from partlib.importing.options import Options
from partlib.service.app import create_app
from partlib.service.site import Site

ROOT = Path(__file__).resolve().parents[2]
PROTOCOLS = {f"__{name}__" for name in ("getitem", "contains", "iter", "len", "bool", "call")}


def listed():
    """A line is ``subject: item item``, and a subject may have several lines."""
    lines = Path(__file__).with_suffix(".txt").read_text(encoding="utf-8").splitlines()
    pairs = (line.partition(": ") for line in lines if line and not line.startswith("#"))
    return _gather((subject, items.split()) for subject, _, items in pairs)


def present(repo, folder):
    sources = _python(repo), _commands(), _routes(repo, folder), _fdl(repo), _questions()
    return _gather(pair for source in (*sources, _catalogs(repo)) for pair in source)


def lacking(surface, wanted):
    """Return the items of ``wanted`` that ``surface`` has not, as lines of surface.txt."""
    return [
        f"{subject}: {line}"
        for subject, items in sorted(wanted.items())
        for line in textwrap.wrap(
            " ".join(sorted(items - surface.get(subject, set()))),
            max(40, 118 - len(subject)),
            break_long_words=False,
            break_on_hyphens=False,
        )
    ]


def records():
    """Return the members that the manual promises of each kind of record."""
    manual = (ROOT / "docs/python.md").read_text(encoding="utf-8")
    table = manual.partition("| object | from | members |\n")[2].splitlines()[1:]
    rows = [line.split("|") for line in table if line.startswith("|")]
    return {row[1].strip(): re.findall(r"`(\w+)`", row[3]) for row in rows}


def _gather(pairs):
    surface = defaultdict(set)
    for subject, items in pairs:
        surface[subject] |= {re.sub(r"\s", "_", item) for item in items}
    return dict(surface)


def _arguments(function):
    """Name, position and default are items apart, so that an argument may gain either."""
    for position, each in enumerate(inspect.signature(function).parameters.values()):
        yield {each.VAR_POSITIONAL: "*", each.VAR_KEYWORD: "**"}.get(each.kind, each.name)
        if each.kind in (each.POSITIONAL_ONLY, each.POSITIONAL_OR_KEYWORD):
            yield f"{each.name}@{position}"
        if each.default is not each.empty:
            plain = isinstance(each.default, bool | int | float | str | tuple | None)
            yield f"{each.name}={repr(each.default) if plain else '...'}"


def _python(repo):
    yield "python partlib", partlib.__all__
    for name in partlib.__all__:
        value = getattr(partlib, name)
        if inspect.isfunction(value) or value is partlib.Pattern:
            yield f"python {name}()", _arguments(value)
        elif issubclass(value, Exception):
            yield f"python {name} is", (base.__name__ for base in value.__mro__[1:-2])
    yield "python import_table()", inspect.signature(Options).parameters
    model = partlib.load(ROOT / "examples/lap_joint.fdl", repo=repo)
    washer = repo.part("plain_washer:M8")
    objects = {
        "repository": repo,
        "class": repo["plain_washer"],
        "parts": repo["plain_washer"].find(size="M8"),
        "part": washer,
        "model": model,
        "design": model.create(),
        "drawing": partlib.draw(washer, repo=repo),
        "pattern": partlib.Pattern.load(ROOT / "examples/patterns/car_c.pattern"),
    }
    for kind, value in objects.items():
        names = {*dir(type(value)), *getattr(value, "__dict__", ())}
        public = [name for name in names if name[0] != "_" or name in PROTOCOLS]
        yield f"python {kind}", public
        for name in public:
            if name[0] != "_" and inspect.isfunction(getattr(type(value), name, None)):
                yield f"python {kind}.{name}()", _arguments(getattr(value, name))
    for kind, members in records().items():
        yield f"python {kind}", members


def _commands():
    group = typer.main.get_command(application())
    yield "command partlib", group.commands
    for name, command in {"partlib": group, **group.commands}.items():
        arguments = [each for each in command.params if each.param_type_name == "argument"]
        options = [each for each in command.params if each not in arguments]
        yield f"command {name}", (f"argument@{position}" for position in range(len(arguments)))
        yield f"command {name}", (flag for o in options for flag in (*o.opts, *o.secondary_opts))


def _routes(repo, folder):
    site = Site(repo, folder)
    try:
        document = create_app(site).openapi()
    finally:
        site.close()
    for path, methods in document["paths"].items():
        for method, route in methods.items():
            names = [each["name"] for each in route.get("parameters", ()) if each["in"] != "path"]
            yield f"route {path}", [method.upper(), *(f"{method.upper()}?{n}" for n in names)]
    for name, schema in document["components"]["schemas"].items():
        yield f"body {name}", schema.get("properties", ())


def _fdl(repo):
    yield "fdl messages", (f"{name}/{arity}" for name, arity in operations())
    for file, classes in PUBLIC.items():
        yield f"fdl {file}", classes
        library = partlib.loads(f'use "{file}".', repo=repo)._library
        for name in classes:
            slots = [slot for slot in library.flat(name).slots if _is_documented(slot, file)]
            yield f"fdl class {name}", map(_with_unit, slots)


def _is_documented(slot, file):
    home = Path(slot.place.file).stem
    if home in ("components", "geometry"):
        return slot.name != "turn"
    page = "turning" if home == "turning" else "calculations"
    text = (ROOT / f"docs/{page}.md").read_text(encoding="utf-8")
    if page == "calculations":
        text = text.split("### A whole shaft")[file == "partlib/shafting.fdl"]
    return any(slot.name in re.findall(r"\w+", code) for code in text.split("`")[1::2])


def _questions():
    for file in (ROOT / "partlib/dialogue/trees").glob("*.toml"):
        tree = tomllib.loads(file.read_text(encoding="utf-8"))
        for question in tree["question"]:
            name, unit = question["id"], question.get("unit")
            options = [f"{name}={option['value']}" for option in question.get("option", ())]
            yield f"questions {tree['topic']}", [f"{name}[{unit}]" if unit else name, *options]


def _catalogs(repo):
    for cls in repo._snapshot().tree:
        kept = [f"<{cls.parent.name}" if cls.parent else "<"]
        yield f"catalog {cls.name}", [*kept, *map(_with_unit, cls.own_attributes.values())]


def _with_unit(slot):
    unit = getattr(slot, "unit", None)
    return f"{slot.name}[{unit}]" if unit else slot.name


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        found = present(partlib.open(Path(scratch, "repo")), Path(scratch, "workspace"))
    print(*lacking(listed(), found), sep="\n")
