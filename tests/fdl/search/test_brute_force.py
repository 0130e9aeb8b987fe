"""The planner and the interpreter against plain loops in exact arithmetic, on random models."""

import itertools
import math
import operator
import os
import random
import warnings
from contextlib import suppress
from fractions import Fraction
from importlib import import_module

import pytest

import partlib
from partlib.fdl.model import loads
from partlib.fdl.search import planned
from partlib.fdl.search.planner import answers, eliminate, merge

SEEDS = int(os.environ.get("PARTLIB_SEEDS", 32))


def root(a, b):
    """Compare a square root with an integer, without taking it."""
    if a < 0:
        raise ZeroDivisionError
    return b if a > 4 else -b


# Each form in FDL, and in exact arithmetic.
FORMULAS = {
    "{} + {}": operator.add,
    "{} - 2 * {}": lambda a, b: a - 2 * b,
    "{} * {}": operator.mul,
    "{} / {}": operator.truediv,
    "{} / 10 + {}**2": lambda a, b: a / 10 + b**2,
    "max({}, {})": max,
    "min({}, -{})": lambda a, b: min(a, -b),
    "mod({}, {})": lambda a, b: int(a) % int(b),
    "floor({} / 2) + abs({})": lambda a, b: math.floor(a / 2) + abs(b),
    "if(sqrt({0}) > 2, {1}, -{1})": root,
}
TESTS = {
    "<": operator.lt,
    "=<": operator.le,
    ">=": operator.ge,
    "\\=": operator.ne,
    "=": operator.eq,
}
DOMAINS = {
    "integer [>= -2, < 3]": [-2, -1, 0, 1, 2],
    "integer [> 0, =< 4]": [1, 2, 3, 4],
    "integer [member([3, -1, 0])]": [-1, 0, 3],
    "real [>= -0.5, =< 1, step(0.5)]": ["-0.5", 0, "0.5", 1],
    "real [>= 0.1, =< 0.3, step(0.1)]": ["0.1", "0.2", "0.3"],
}
PINS = {"P1": (1, "0.5"), "P2": (2, None), "P3": (2, "-1"), "P4": (0, "0.3"), "P5": (None, "2")}
FACTS = [(1, 0, 1), (1, 2, 1), (1, 2, 2), (2, -1, 1), (3, 2, 2), (0, 0, 3)]


@pytest.fixture(scope="module")
def repo(tmp_path_factory):
    """A repository with a class of pins, two of which lack a value."""
    folder = tmp_path_factory.mktemp("pins")
    (folder / "catalog.toml").write_text('name = "pins"\nversion = "1.0.0"\nformat = 1\n')
    (folder / "pin.toml").write_text(
        'class = "test_pin"\nkind = "standard"\nrelations = ["pins.csv"]\n'
        'fds = ["code -> n, w"]\nids = ["code"]\ndesignation = "{code}"\n'
        '[attributes]\ncode = { type = "string" }\n'
        'n = { type = "integer" }\nw = { type = "real" }\n'
    )
    lines = (f"{c},{'' if n is None else n},{w or ''}\n" for c, (n, w) in PINS.items())
    (folder / "pins.csv").write_text("code,n,w\n" + "".join(lines))
    repository = partlib.open(tmp_path_factory.mktemp("repo"))
    repository.install(folder)
    return repository


class RandomModel:
    def __init__(self, rng):
        self.rng = rng
        slots = {name: rng.choice(list(DOMAINS)) for name in "abcd"[: rng.randint(2, 4)]}
        self.choices = {name: list(map(Fraction, DOMAINS[kind])) for name, kind in slots.items()}
        self.names, self.where, self.formulas, self.tests = list(slots), [], [], []
        self.read = rng.choice([[], [], ["n"], ["w"], ["n", "w"]])
        self.names += [f"pin!{name}" for name in self.read]
        self.where += [f"pin!{name} > -5" for name in self.read]
        self.facts = rng.random() < 0.4
        if self.facts:
            # The last column is a logic variable, so that two rows can be one design.
            slots |= {"p": "integer", "q": "integer"}
            self.names += ["p", "q"]
            self.where.append("row(p, q, H), H >= a")
        for name in "xy":
            slots[name] = self.add_formula(name)
        for _ in range(rng.randint(0, 3)):
            self.add_test()
        rng.shuffle(self.where)
        self.goal = rng.choice(list(FORMULAS)[:7]), *rng.sample(self.names, 2)
        self.sign = rng.choice([1, -1])
        goal = f"{'minimize' if self.sign > 0 else 'maximize'} " + str.format(*self.goal)
        rows = " ".join(f"row{row};" for row in FACTS)
        self.text = (
            f"class m {'part pin := #test_pin;' * bool(self.read)} parameter "
            f"{', '.join(f'{name} {kind}' for name, kind in slots.items())}; "
            f"where {'; '.join(self.where)}; goal {goal}; {f'local {rows}' * self.facts} end."
        )

    def add_formula(self, name):
        rng = self.rng
        kind = rng.choice(["real", "real", "real", "integer"])
        (p, q), forms = rng.sample(self.names, 2), rng.sample(list(FORMULAS), 2)
        yes, no = (form.format(p, q) for form in forms)
        if by_cases := rng.random() < 0.4:
            self.where += [f"{p} > 0 ==> {yes} = {name}", f"{p} =< 0 ==> {no} = {name}"]
        else:
            self.where.append(f"{yes} = {name}")
        self.formulas.append((name, kind, p, q, forms[0], forms[by_cases]))
        self.names.append(name)
        return kind

    def add_test(self):
        rng = self.rng
        (p, q, guard), sign = rng.sample(self.names, 3), rng.choice(list(TESTS))
        guard = rng.choice([None, None, guard])
        q = rng.choice([q, q, rng.choice(["0", "1", "0.3", "-0.5"])])
        # An equation might compute a slot, so equality is written as a test.
        test = f"not({p} \\= {q})" if sign == "=" else f"{p} {sign} {q}"
        self.where.append((f"{guard} > 0 ==> " if guard else "") + test)
        self.tests.append((guard, p, sign, q))

    def designs(self):
        """Return each design's values, by trying every candidate."""
        pins = [{}]
        if self.read:
            rows = [{"pin!code": code, "pin!n": n, "pin!w": w} for code, (n, w) in PINS.items()]
            pins = [row for row in rows if all(row[f"pin!{n}"] is not None for n in self.read)]
        found = {}
        facts = FACTS if self.facts else [(0, 0, 9)]
        for pin, (p, q, hidden), *chosen in itertools.product(pins, facts, *self.choices.values()):
            values = dict(zip(self.choices, chosen, strict=True))
            values |= {f"pin!{name}": Fraction(pin[f"pin!{name}"]) for name in self.read}
            values |= {"p": Fraction(p), "q": Fraction(q)} if self.facts else {}
            if hidden >= values["a"] and self.complete(values):
                found[pin.get("pin!code"), *(values[name] for name in self.names)] = values
        return found

    def complete(self, values):
        try:
            for name, kind, p, q, yes, no in self.formulas:
                form = FORMULAS[yes if values[p] > 0 else no]
                values[name] = Fraction(form(values[p], values[q]))
                if kind == "integer" and values[name].denominator != 1:
                    return False
        except ZeroDivisionError:
            return False
        form, p, q = self.goal
        with suppress(ZeroDivisionError):
            values["goal"] = FORMULAS[form](values[p], values[q])
        return all(
            (guard and values[guard] <= 0)
            or TESTS[sign](values[p], values[q] if q in values else Fraction(q))
            for guard, p, sign, q in self.tests
        )


def rounded(values):
    return tuple(round(float(value), 7) + 0.0 for value in values)


@pytest.fixture
def as_if_large(monkeypatch):
    """Make the planner store, sample, split and bound, as it does for large problems."""

    def patch():
        for module, name, value in [
            (answers, "BUDGET", 1),
            (answers, "_PER_DESIGN", 1),
            (eliminate, "_OVERDRAFT", 2),
            (eliminate, "SMALL", 0),
            (merge, "SMALL", 0),
            (merge, "MEDIUM", 20),
            (import_module("partlib.fdl.search.planner.passes.narrow"), "SMALL", 0),
            (planned, "_BATCH", 3),
        ]:
            monkeypatch.setattr(module, name, value)

    return patch


@pytest.mark.parametrize("seed", range(SEEDS))
def test_three_ways_to_the_same_designs(seed, repo, as_if_large):
    rng = random.Random(seed)
    model = RandomModel(rng)
    print(model.text)
    inputs = {name: rng.choice(model.choices[name]) for name in rng.sample("ab", seed % 5 // 3)}
    model.choices |= {name: [value] for name, value in inputs.items()}
    inputs = {n: int(v) if v.denominator == 1 else float(v) for n, v in inputs.items()}
    expected = model.designs()
    ranked = [values for values in expected.values() if "goal" in values]
    costs = sorted(model.sign * values["goal"] for values in ranked)
    design = loads(model.text, repo).create()
    warnings.simplefilter("ignore", partlib.PartlibWarning)
    if seed % 2:
        as_if_large()

    def key(found):
        return found["pin!code"] if model.read else None, rounded(
            map(found.__getitem__, model.names)
        )

    orders = []
    for engine in "planner", "interpreter":
        design._interpret = engine == "interpreter"
        every = design.solve(inputs=inputs, limit=None)
        assert sorted(map(key, every)) == sorted((k[0], rounded(k[1:])) for k in expected)
        assert every.status in (["solved"] if expected else ["infeasible", "incomplete"])
        if len(ranked) == len(expected):
            assert rounded(model.sign * found.objective for found in every) == rounded(costs)
        assert design.solve(inputs=inputs, count=True).count == len(expected)
        limit = rng.choice([1, 1, 4])
        best = design.solve(inputs=inputs, limit=limit)
        assert rounded(model.sign * found.objective for found in best) == rounded(costs[:limit])
        assert set(map(key, best)) <= set(map(key, every))
        orders.append(list(map(key, every)))
        if not expected:
            break
    assert orders[0] == orders[-1]
    if expected:
        name = rng.choice(model.names)
        leading = sorted({rounded([values[name]]) for values in expected.values()})
        assert sorted({rounded([x]) for x in design.options(name, inputs=inputs)}) == leading
        goal = str.format(*model.goal)
        points = {rounded([v["goal"], v["x"], -v["b"]]) for v in ranked}
        points = {point[: 2 + seed % 4 // 2] for point in points}
        front = [p for p in points if sum(all(map(operator.le, o, p)) for o in points) == 1]
        goals = [goal, "x", "-b"][: 2 + seed % 4 // 2]
        found = design.solve(inputs=inputs, pareto=True, minimize=goals)
        assert sorted(rounded(d.objectives) for d in found) == sorted(front)
