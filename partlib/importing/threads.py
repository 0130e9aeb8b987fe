"""Recognise a thread that is written with its pitch, ``M8 x 1.25``, which is no size and length."""

from __future__ import annotations

import re

from partlib.importing.blocks import Block
from partlib.importing.cells.rule import narrow
from partlib.importing.vocabulary import Vocabulary
from partlib.query.join import given

PITCH, LENGTH = "pitch", "length"

_PITCHED = re.compile(r"(\D+[\d.,]+) ?(?:[-×xX*] ?P?|P) ?(\d+(?:[.,]\d+)?)(?: ?mm)?( ?[×xX*].+)?")


def pitch_forms(vocabulary: Vocabulary, block: Block, index: int, name: str) -> list[str]:
    """Return the templates for a column of sizes, if what follows most of them is their pitch."""
    known = vocabulary.known(name)
    if not known or PITCH not in vocabulary.relation.filled:
        return []
    cells = {narrow(row.cells[index]) for row in block.rows[:30]}
    found = [
        match for cell in cells if not known.like(cell) and (match := _PITCHED.fullmatch(cell))
    ]
    if not found:
        return []
    # Beside ``M8-1.25 x 20``, the 30 of ``M10 x 30`` is a length, and says nothing of pitches.
    long = LENGTH in vocabulary.cls.attributes and any(match[3] for match in found)
    found = [match for match in found if match[3] or not long]
    join = vocabulary.relation.join.around([name, PITCH]).where(*given([name, PITCH]))
    pitches = set(vocabulary.snapshot.rows(join.project([name, PITCH])))
    right = sum(
        any((size, float(match[2].replace(",", "."))) in pitches for size in known.like(match[1]))
        for match in found
    )
    joins = ["×", "-", "×P", "P"] if 2 * right > len(found) else []
    starts = [f"{{{name}}}{join}{{{PITCH}}}" for join in joins] + [f"{{{name}}}"] * bool(joins)
    return [start + f"×{{{LENGTH}}}" * long for start in starts]
