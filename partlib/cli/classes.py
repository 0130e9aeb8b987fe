"""``partlib classes``."""

from __future__ import annotations

import typer

from partlib.cli.common import (
    CsvOption,
    JsonOption,
    one_format,
    print_csv,
    print_json,
    print_table,
    repository,
)


def classes(ctx: typer.Context, as_json: JsonOption = False, as_csv: CsvOption = False) -> None:
    """Print the class tree."""
    from partlib.query.describe import list_classes

    one_format(as_json, as_csv)
    found = list_classes(repository(ctx)._snapshot())
    if as_json:
        print_json({"classes": found})
    elif as_csv:
        keys = ["name", "parent", "kind", "role", "count", "catalog", "title"]
        print_csv(keys, ([item[key] for key in keys] for item in found))
    else:
        print_table(
            ["class", "kind", "tuples", "catalog", "title"],
            (
                ("  " * c["depth"] + c["name"], c["kind"], c["count"], c["catalog"], c["title"])
                for c in found
            ),
        )


COMMANDS = {"classes": classes}
