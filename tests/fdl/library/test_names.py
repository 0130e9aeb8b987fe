"""The library has every class and slot that the manual promises."""

import re

import pytest

import partlib
from partlib.fdl.library import PUBLIC


def quoted(text):
    return re.findall(r"`(\w+)`", text)


@pytest.fixture(scope="module")
def tables(root):
    text = (root / "docs/calculations.md").read_text("utf-8").partition("## The library")[2]
    found = re.findall(r"(?m)(?:^\|.*\n)+", text)
    return [[row.split("|")[1:-1] for row in table.splitlines()[2:]] for table in found]


def test_the_manual_lists_just_the_public_classes(tables):
    listed, file = {}, None
    for first, classes, *_ in tables[0] + tables[1]:
        file = f"partlib/{quoted(first)[0]}.fdl" if quoted(first) else file
        listed.setdefault(file, set()).update(quoted(classes))
    assert listed == {file: set(classes) for file, classes in PUBLIC.items()}


def test_every_promised_slot_exists(tables, shipped):
    model = partlib.loads("".join(f'use "{file}".' for file in PUBLIC), shipped)
    promised = {quoted(row[1])[0]: quoted("".join(row[2:])) for row in tables[0]}
    shaft = set(quoted("".join(row[1] for row in tables[2]))) - {"false"}
    for name in PUBLIC["partlib/shafting.fdl"]:
        promised[name] = shaft - {"overhang" if "span" in name else "position"}
    for name, slots in promised.items():
        assert set(slots) <= set(model._library.layouts[name].slots), name
