"""``partlib show``."""

from __future__ import annotations

from typing import Annotated, Any

import typer

from partlib.cli.common import JsonOption, print_json, print_table, repository, say
from partlib.errors import PartlibError
from partlib.text import counted, listing


def show(
    ctx: typer.Context,
    words: Annotated[list[str], typer.Argument(metavar="CLASS|IDENTIFIER")],
    as_json: JsonOption = False,
) -> None:
    """Print a class, or a part such as 'hex_bolt:A M8x40-8.8'."""
    from partlib.query.describe import describe_class, describe_part, what_was_meant
    from partlib.query.parts import find_part

    snapshot = repository(ctx)._snapshot()
    name = " ".join(words)
    if name[:1] == name[-1:] == "'" and name not in snapshot.tree:
        name = name[1:-1]  # cmd.exe takes these for text, and splits at the spaces between them
    is_class = name in snapshot.tree or not (":" in name or "：" in name)
    if is_class and name not in snapshot.tree and (hint := what_was_meant(snapshot, name)):
        raise PartlibError(f"there is no class {name}", hint=hint)
    data = describe_class(snapshot, name) if is_class else describe_part(find_part(snapshot, name))
    (print_json if as_json else _print_class if is_class else _print_part)(data)


def _print_part(part: dict[str, Any]) -> None:
    say(part["id"] + ("  (nonstandard: the standard does not list it)" * part["nonstandard"]))
    say()
    units = part["units"]
    print_table(
        ["attribute", "value", "unit"],
        (
            (name, "not given", None) if value is None else (name, value, units.get(name))
            for name, value in part["values"].items()
        ),
    )
    if part["overrides"]:
        say("\nOverridden in-house:")
        print_table(
            ["attribute", "here", "catalog", "layer", "reason"],
            (
                [name, part["values"].get(name), *others]
                for name, *others in (override.values() for override in part["overrides"])
            ),
        )
    if part["varying"]:
        say("\nThe identifier does not fix:")
        headings = [
            name + (f" [{units[name]}]" if name in units else "") for name in part["varying"]
        ]
        if part["variants"]:
            print_table(headings, (list(variant.values()) for variant in part["variants"]))
        else:
            values = map(listing, part["varying"].values())
            print_table(["", ""], zip(headings, values, strict=True))
    say("\nSources")
    for source in part["sources"]:
        lines = ",".join(map(str, source["lines"][:8])) + ",..." * bool(source["lines"][8:])
        say(f"  {source['catalog']}: {source['file']}:{lines}{_credit(source)}")


def _print_class(cls: dict[str, Any]) -> None:
    say("  ".join(filter(None, [cls["name"], cls["title"], cls["title_ja"]])))
    kind = f"{cls['kind']} class" + (f" ({cls['role']})" if cls["role"] else "")
    facts = {
        "kind": f"{kind} of the catalog {cls['catalog']}, {counted(cls['count'], 'tuple')}",
        "source": cls["source"],
        "note": cls["note"],
        "parent": cls["parent"],
        "subclasses": ", ".join(cls["subclasses"]),
        "ids": ", ".join(cls["ids"]),
        "designation": cls["designation"],
        "nonstandard": ", ".join(cls["nonstandard"]),
    }
    print_table(["", ""], (fact for fact in facts.items() if fact[1]))
    say()
    print_table(
        ["attribute", "type", "unit", "symbol", "filled", "also called"],
        (
            (
                a["name"],
                a["type"] + (f" ({listing(a['values'], 'or', most=4)})" if a["values"] else ""),
                a["unit"],
                a["symbol"],
                "yes" if a["filled"] else "no",
                a["title_ja"] or next(iter(a["aliases"]), None),
            )
            for a in cls["attributes"]
        ),
    )
    sections = {key.upper(): cls[key] for key in ("fds", "mds", "crs")}
    sections[f"Simplified, with {listing(cls['constants'])} constant"] = cls["simplified"]
    sections["Curves"] = [
        f"{name}({', '.join(curve['inputs'])}) gives {curve['output']}, "
        + (f"fitted within {curve['error']:.1%}" if curve["formula"] else "interpolated")
        for name, curve in cls["curves"].items()
    ]
    sections["Tables"] = [(t["origin"] or t["file"]) + _credit(t) for t in cls["tables"]]
    for title, lines in sections.items():
        if lines:
            say(f"\n{title}\n  " + "\n  ".join(lines))


def _credit(table: dict[str, Any]) -> str:
    trust = f"  [{table['trust']}]" if table["trust"] else ""
    return trust + (f"  {table['source']}" if table["source"] else "")


COMMANDS = {"show": show}
