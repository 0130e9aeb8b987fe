"""Sets, meta-operations, failures, undo, redo, branches, saving and loading, mixed at random."""

import random
import warnings
from collections import Counter

import pytest

import partlib
from partlib import PartlibError
from partlib.expr.tree import Name
from partlib.fdl.engine.logic.frames import held_by
from partlib.fdl.engine.network import Cell, Instance, slots_below
from partlib.fdl.saving import dumps
from partlib.fdl.structure.graph import home

MODEL = """
class shaft parameter d real [> 0, =< 50], n real [default(2)], v real; where d * n = v; end.
class hollow super shaft; parameter bore real; where d - 1 = bore; end.
class gear part s := #shaft; parameter z real [>= 1], n real, w real;
  where s!n * z = w; n == s!n; w =< 60; size(z, K), K > 0;
  local size(1, 1); size(2, 1); size(5, 2); end.
class pair part a := #gear, b := #gear, s := #shaft; parameter x real, y real, z real;
  where a!s == s; x + y = z; end.
class top part p := #pair, g := #gear; parameter x real, on real [default(0)];
  where x > 4, on = 0 ==> :assemble(self, auto, #pair), :set(self, on, 1);
        x =< 4, on = 1 ==> :delete_slot(self, auto), :set(self, on, 0); end."""
CLASSES = ["#shaft", "#hollow", "#gear", "#pair"]


def paths(design, kind):
    return [path for path, held in slots_below(design._state.root) if isinstance(held, kind)]


def picture(design):
    """All that a user can see."""
    slots = [design.slots(part) for part in ["", *paths(design, Instance)]]
    steps = [change.text for change in design.history]
    return design.structure(), slots, [o.text for o in design.pending], steps


def change(design, rng):
    parts, cells = paths(design, Instance) or [""], paths(design, Cell) or ["x"]
    part, other, cell = rng.choice(parts), rng.choice(parts), rng.choice(cells)
    owner, number = rng.choice(["", part]), rng.choice([1, 2, 5, 7, 70, -1])
    new, cls = f"{owner}!{rng.choice('abqs')}".lstrip("!"), rng.choice(CLASSES)
    name, *args = rng.choice(
        [
            *[("set", cell, number)] * 5,
            ("set", "x", number),
            ("set", cell, None),
            ("add_part", new, rng.choice([cls, other]), rng.choice([None, 1])),
            ("assemble", new, cls),
            ("add_parameter", new, "real", f"default({number}), > 0"),
            ("delete_slot", rng.choice([part, cell])),
            ("merge", part, other),
            ("merge", cell, rng.choice(cells)),
            ("swap", part, cls),
            ("swap", part, other),
            ("add_scons", cell, f"< {number}"),
            ("renew_scons", cell, f"default({number})"),
            ("add_constraint", "", f"{cell} =< {number}"),
            ("delete_constraint", owner, rng.randint(1, 3)),
            ("add_local", part, f"size({number}, 3)"),
            ("delete_local", part, 1),
            ("create_floating_class", part, f"made{len(design.history)}"),
        ]
    )
    try:
        getattr(design, name)(*args)
    except PartlibError as error:
        assert "cannot be written" not in error.cause
        return None
    return name


def require_sound(design):
    """Every rule is on cells that the design holds, under labels that lead to them."""
    root = design._state.root
    alive = {held for _, held in slots_below(root)}
    assert all(c in alive or c.hidden for rule in design._state.rules for c in rule.cells)
    assert {*design._state.instances.values()} == {design._state.root} | {
        each for each in alive if isinstance(each, Instance)
    }
    for each in alive:
        assert held_by(root, Name(tuple(home(each).split("!")))) is each
        assert all(o.slots[n] is each and (o in alive or o is root) for o, n in each.holders)
    assert not design.violations
    for part in paths(design, Instance):
        if "d * n = v" in design.structure(part)["constraints"]:
            d, n, v = (design[f"{part}!{slot}"] for slot in "dnv")
            assert d is None or n is None or v == pytest.approx(d * n)


def walk(seed, shipped):
    rng, done = random.Random(seed), Counter()
    design = partlib.loads(MODEL, shipped).create()
    seen, ahead = [picture(design)], []
    for _ in range(45):
        move = rng.random()
        if move < 0.1 and seen[1:]:
            design.undo()
            ahead.append(seen.pop())
        elif move < 0.2 and ahead:
            design.redo()
            seen.append(ahead.pop())
        elif move < 0.25:
            design = partlib.loads(dumps(design), shipped).create()
            assert not design.drift
        elif move < 0.28:
            here = design.current_branch
            design.branch(f"b{len(design.branches)}", at=rng.randint(0, len(seen) - 1))
            assert picture(design) == seen[len(design.history)]
            change(design, rng)
            design.switch(here)
        elif name := change(design, rng):
            seen.append(picture(design))
            ahead.clear()
            done[name] += 1
            require_sound(design)
        else:
            done["failure"] += 1
        assert picture(design) == seen[-1] and len(design.undone) == len(ahead)
    return done


def test_a_failure_changes_nothing_undo_is_exact_and_a_loaded_design_is_the_saved_one(shipped):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", partlib.PartlibWarning)
        done = sum((walk(seed, shipped) for seed in range(10)), Counter())
    assert len(done) == 15 and done["failure"] > 30
