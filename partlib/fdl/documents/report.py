"""Write the calculation sheet: one HTML file that loads nothing and runs nothing."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from html import escape
from pathlib import Path
from typing import TYPE_CHECKING, Any

from partlib.distribution.output import new_file
from partlib.fdl.documents.bom import Item, bill, checked_design
from partlib.fdl.documents.calculation import Calculation, Step, figure, retrace
from partlib.fdl.engine.tables import Catalogs
from partlib.fdl.search.result import Result, Solution
from partlib.query.part import Source
from partlib.text import counted, show

if TYPE_CHECKING:
    from partlib.fdl.solving import Solvable

_STYLE = """
body { font: 14px/1.45 system-ui, sans-serif; color: #1b1f23; max-width: 70rem; margin: 2rem auto;
       padding: 0 1rem }
h1 { font-size: 1.5rem; margin-bottom: .2rem } h2 { font-size: 1.15rem; margin: 1.8rem 0 .4rem }
h3 { font-size: 1rem; margin: 1rem 0 .3rem } p { margin: .3rem 0 }
table { border-collapse: collapse; width: 100% } table.narrow { width: auto; min-width: 24rem }
tr { break-inside: avoid } th { text-align: left; border-bottom: 2px solid #444 }
td { border-bottom: 1px solid #ddd; vertical-align: top } th, td { padding: .25rem .6rem }
.number { text-align: right; white-space: nowrap; font-variant-numeric: tabular-nums }
.code { font-family: ui-monospace, monospace; font-size: 13px } .name { white-space: nowrap }
.aside { color: #666; font-size: 12px } .good { color: #17692c; font-weight: 600 }
.bad { color: #b3261e; font-weight: 600 }
.doubt { background: #fff6dd; border-left: 4px solid #d9a400; padding: .4rem .8rem }
"""
_VERDICTS = {True: ("good", "met"), False: ("bad", "NOT MET"), None: ("bad", "not evaluated")}


class _Html(str):
    """Markup that this module made. Any other text is escaped."""


def _tag(name: str, content: Any, style: str = "") -> _Html:
    pieces = content if isinstance(content, list) else [content]
    inner = "".join(p if isinstance(p, _Html) else escape(show(p)) for p in pieces)
    return _Html(
        f'<{name} class="{style}">{inner}</{name}>' if style else f"<{name}>{inner}</{name}>"
    )


def _table(columns: Mapping[str, str], rows: Iterable[Sequence[Any]], style: str = "") -> _Html:
    """``columns`` has each heading with the style of its cells."""
    head = _tag("tr", [_tag("th", h, "number" * (s == "number")) for h, s in columns.items()])
    body = [
        _tag("tr", [_tag("td", *pair) for pair in zip(row, columns.values(), strict=True)])
        for row in rows
    ]
    return (
        _tag("table", [_tag("thead", head), _tag("tbody", body)], style)
        if body
        else _tag("p", "None.")
    )


def write_report(
    design: Solvable,
    result: Result,
    path: str | os.PathLike[str],
    inputs: Mapping[str, object] | None = None,
    require: Iterable[str] = (),
    cautions: Iterable[str] = (),
) -> None:
    """Write the sheet. ``inputs`` and ``require`` are those that the search was given."""
    solution = checked_design(result)
    with design._as_built(solution):
        calculation = retrace(design, solution, inputs or {}, require)
    title = f"Calculation sheet: {design._state.root.class_name}"
    body = [
        _tag("h1", title),
        *_summary(result, calculation, cautions),
        *_calculation(calculation),
        *_parts(bill(design, result)),
        *_sources(design._state.catalogs, solution, calculation.classes),
    ]
    page = (
        '<!doctype html>\n<html lang="en"><head><meta charset="utf-8">'
        '<meta http-equiv="Content-Security-Policy"'
        " content=\"default-src 'none'; style-src 'unsafe-inline'\">"
        '<meta name="viewport" content="width=device-width, initial-scale=1">'
        f"{_tag('title', title)}<style>{_STYLE}</style></head><body>\n"
    ) + "\n".join(body)
    with new_file(Path(path), overwrite=True) as draft:
        draft.write_text(page + "\n</body></html>\n", "utf-8", errors="replace")


def _summary(result: Result, calculation: Calculation, cautions: Iterable[str]) -> list[_Html]:
    steps = [*calculation.formulas, *calculation.lookups, *calculation.checks]
    faults = [step for step in steps if not step.holds]
    verdict = _tag("span", f"All {counted(len(calculation.checks), 'check')} met.", "good")
    if faults:
        verdict = _tag("span", f"{counted(len(faults), 'line')} could not be confirmed.", "bad")
    goal = f" Goal: {result.goal}, which is {figure(result.objective)}." if result.goal else ""
    unproved = " The search was not completed, so a better design may exist." * (not result)
    currency = f" Prices are in {result.currency}." if result.currency else ""
    notes = [*cautions, *result.trust, *result.notes]
    return [
        _tag("p", f"{date.today()}. Values are in the declared units, to six figures.", "aside"),
        _tag("p", [verdict, " Only what is listed below was checked.", goal, unproved, currency]),
        *([_tag("div", [_tag("p", note) for note in notes], "doubt")] if notes else []),
    ]


def _calculation(calculation: Calculation) -> list[_Html]:
    def where(step: Step) -> list[Any]:
        place = step.origin.place
        at = f"{Path(place.file).name}{f':{place.line}' if place.line else ''}" if place else ""
        return [_tag("div", step.origin.owner), _tag("div", at)]

    def verdict(step: Step) -> _Html:
        style, word = _VERDICTS[step.holds]
        return _tag("span", word, style)

    def worked(step: Step) -> list[Any]:
        doubt = [] if step.holds else [" ", verdict(step)]
        return [step.symbols, [f"{step.numbers} {step.unit or ''}", *doubt], where(step)]

    def checked(step: Step) -> list[Any]:
        margin = "" if step.margin is None else f"{figure(step.margin)} {step.unit or ''}"
        share = "" if step.share is None else f"{step.share:.1%}"
        return [step.symbols, step.numbers, margin, share, verdict(step), where(step)]

    quantities = [(q.path, figure(q.value), q.unit, q.role) for q in calculation.quantities]
    slot = {"slot": "code", "value": "number", "unit": ""}
    source = {"stated in": "aside name"}
    margins = {"margin": "number", "of the limit": "number", "verdict": "name"}
    sections = {
        "Inputs": _table({**slot, "given as": ""}, (q for q in quantities if q[3]), "narrow"),
        "Table look-ups": calculation.lookups
        and _table({"relation": "code", "row": "code", **source}, map(worked, calculation.lookups)),
        "Formulas": _table(
            {"formula": "code", "with its numbers": "code", **source},
            map(worked, calculation.formulas),
        ),
        "Checks": _table(
            {"check": "code", "with its numbers": "code", **margins, **source},
            map(checked, calculation.checks),
        ),
        "Results": _table(slot, (q[:3] for q in quantities if not q[3]), "narrow"),
    }
    return [html for name, table in sections.items() if table for html in (_tag("h2", name), table)]


def _parts(items: list[Item]) -> list[_Html]:
    numbers = dict.fromkeys(("quantity", "unit price", "total"), "number")
    rows = (
        (
            item.id + " (nonstandard)" * item.nonstandard,
            *(", ".join(item.paths), item.quantity, item.price, item.total, item.currency),
        )
        for item in items
    )
    columns = {"identifier": "code name", "used as": "code", **numbers, "currency": ""}
    return [_tag("h2", "Parts"), _table(columns, rows)] if items else []


def _sources(catalogs: Catalogs, solution: Solution, classes: list[str]) -> list[_Html]:
    def table(sources: Iterable[Source]) -> _Html:
        rows = (
            (
                f"{source.catalog} {catalogs.snapshot.catalogs[source.catalog]['version']}",
                source.file + ":" * bool(source.lines) + ",".join(map(str, source.lines[:5])),
                source.trust or "not stated",
                [source.source or "", _tag("div", source.note or "", "aside")],
            )
            for source in sources
        )
        return _table({"catalog": "name", "row": "code name", "trust": "name", "source": ""}, rows)

    html = []
    for part in dict.fromkeys(solution.parts.values()):
        html += [_tag("h3", str(part), "code"), table(part.sources)]
        for name, original, layer, reason in part.overrides:
            text = f"The layer {layer} overrides {name}, which is {show(original)}: {reason}"
            html.append(_tag("p", text, "doubt"))
    for name in dict.fromkeys(classes):
        sources = (
            Source(cls.catalog, cls.name, t.file, [], t.source or cls.source, t.trust, t.note)
            for cls in catalogs.snapshot.tree[name].chain
            for t in cls.tables
        )
        html += [_tag("h3", name, "code"), table(sources)]
    return [_tag("h2", "Sources"), *html] if html else []
