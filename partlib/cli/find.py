"""``partlib find``."""

from __future__ import annotations

import shutil
import sys
from typing import TYPE_CHECKING, Annotated

import typer

from partlib.cli.common import (
    CsvOption,
    CurrencyOption,
    JsonOption,
    RateOption,
    note,
    one_format,
    print_csv,
    print_json,
    print_table,
    repository,
    say,
    to_json,
)
from partlib.text import counted, listing

if TYPE_CHECKING:
    from partlib.query.find import Query


def find(
    ctx: typer.Context,
    class_name: Annotated[str, typer.Argument(metavar="CLASS")],
    where: Annotated[
        list[str] | None,
        typer.Option(metavar="EXPR", help="Such as \"size = 'M8', length >= 40\"."),
    ] = None,
    select: Annotated[
        list[str] | None, typer.Option(metavar="A,B", help="The columns to print.")
    ] = None,
    distinct: Annotated[
        bool, typer.Option("--distinct", help="Print once the rows that --select makes alike.")
    ] = False,
    order_by: Annotated[
        list[str] | None,
        typer.Option(metavar="EXPR", help="Sort keys; -price or 'price desc' descends."),
    ] = None,
    limit: Annotated[int | None, typer.Option(metavar="N", help="Print at most N rows.")] = None,
    products: Annotated[bool, typer.Option("--products", help="Range over products.")] = False,
    count: Annotated[bool, typer.Option("--count", help="Print the number of matches.")] = False,
    currency: CurrencyOption = None,
    rate: RateOption = None,
    as_json: JsonOption = False,
    as_csv: CsvOption = False,
) -> None:
    """List the parts of a class and its subclasses."""
    from partlib.query.find import Query, joined
    from partlib.query.money import Exchange, parse_rates
    from partlib.schema.attributes import CURRENCY, PRICE

    one_format(as_json, as_csv)
    query = Query(
        repository(ctx)._snapshot(),
        class_name,
        joined(where),
        select=[name.strip() for name in joined(select).split(",") if name.strip()],
        order_by=joined(order_by),
        limit=limit,
        products=products,
        exchange=Exchange.of(currency, parse_rates(rate or ())),
        distinct=distinct,
    )
    ranged = "the products of all vendors" if query.scope.products else "the standard's own sizes"
    summary = f"{counted(query.count, 'match', 'matches')} among {ranged}"
    if query.layers:
        summary += f", through the in-house layer {listing(query.layers)}"
    if as_json:
        _print_json(query, with_rows=not count)
    elif count:
        say(str(query.count))
        note(summary + ".")
    elif as_csv:
        print_csv(list(query.headings.values()), query.rows(query.headings))
        note(summary + ".")
    else:
        _print_table(query, summary, every_column=bool(select))
    bare_prices = PRICE in query.attributes and CURRENCY not in query.attributes and not count
    if bare_prices and (currencies := query.currencies())[1:]:
        note(f"warning: the prices are in {listing(currencies)}. Add currency to --select.")
    if not query.count:
        if reason := query.why_empty():
            note(reason)
        raise typer.Exit(1)


def _print_json(query: Query, with_rows: bool) -> None:
    units = {name: a.unit for name, a in query.attributes.items() if a.unit}
    head = {"count": query.count, "range": query.scope.range, "units": units, "rows": []}
    if not with_rows:
        print_json(head)
        return
    # Row by row, so that a long answer is never held whole.
    sys.stdout.write(to_json(head).removesuffix("]}"))
    keys = list(query.headings.values())
    for number, row in enumerate(query.rows(query.headings)):
        sys.stdout.write(
            ("," if number else "") + "\n" + to_json(dict(zip(keys, row, strict=True)))
        )
    print("]}")


def _print_table(query: Query, summary: str, every_column: bool) -> None:
    columns = list(query.headings) if every_column else query.by_interest()
    headings = []
    for column in columns:
        unit = query.attributes[column].unit if column in query.attributes else None
        headings.append(query.headings[column] + (f" [{unit}]" if unit else ""))
    narrow = sys.stdout.isatty() and not every_column
    room = shutil.get_terminal_size().columns if narrow else None
    shown = print_table(headings, query.rows(columns), room) if query.count else len(columns)
    cut = query.limit is not None and query.limit < query.count
    say(("\n" if query.count else "") + summary + (f"; showing {query.limit:,}." if cut else "."))
    if hidden := [query.headings[column] for column in columns[shown:]]:
        note(f"No room for {listing(hidden, most=4)}: pick columns with --select, or use --csv.")


COMMANDS = {"find": find}
