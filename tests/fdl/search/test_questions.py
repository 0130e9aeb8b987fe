"""Fronts, files, explanations, options and configs, through the library."""

import csv
import math
from itertools import product
from xml.etree import ElementTree

import pyarrow.parquet
import pytest

from partlib import PartlibError
from partlib.fdl.model import loads
from partlib.fdl.search.plot import write_plot
from partlib.fdl.search.result import UndecidedError

BOX = """
class box
parameter
  w integer [>= 1, =< 6], h integer [>= 1, =< 6], finish string [member(['=raw', painted])],
  area integer, edge integer;
where
  w * h = area; 2 * (w + h) = edge;
  w >= h;
  area >= 6;
goal
  minimize edge; maximize area;
end.
config(box, tall_first, [member(finish, [painted]), member(h, [3, 2]), generator(w, [2, 4], 1)]).
config(box, partial, [member(h, [3]), member(w, [3])]).
"""
BOXES = [(w, h) for w, h in product(range(1, 7), repeat=2) if w >= h and w * h >= 6]


@pytest.fixture
def box(shipped):
    return loads(BOX, shipped).create()


def sizes(result):
    return [(design["w"], design["h"]) for design in result]


def test_a_later_goal_breaks_ties(box, engine):
    assert sizes(box.solve(require="edge >= 12")) == [(3, 3)]
    listed = sizes(box.solve(limit=None, inputs={"finish": "painted"}))
    assert listed == sorted(BOXES, key=lambda b: (sum(b), -math.prod(b)))


def test_goals_tie_within_the_tolerance(shipped, engine):
    text = """class m parameter a integer [member([1, 2])];
        goal minimize if(a = 1, 0.3, 0.1 + 0.2); maximize a; end."""
    assert loads(text, shipped).create().solve()["a"] == 2


def test_the_front_has_the_largest_area_for_each_edge(box, engine, tmp_path):
    result = box.solve(pareto=True)
    expected = [(2 * half, (half // 2) * (half - half // 2)) for half in range(5, 13)]
    assert [design.objectives for design in result] == expected
    assert result.to_json()["goals"] == ["minimize edge", "maximize area"]
    write_plot(result, tmp_path / "front.svg")
    dots = ElementTree.parse(tmp_path / "front.svg").findall(".//{*}circle")
    across, down = ([float(dot.get(name)) for dot in dots] for name in ("cx", "cy"))
    assert len(dots) == 8
    assert (across, down) == (sorted(across), sorted(down, reverse=True))


def test_a_config_lists_depth_first_and_still_solves_for_the_best(box, engine):
    options = {"config": "tall_first"}
    assert sizes(box.solve(limit=None, **options)) == [(3, 3), (4, 3), (3, 2), (4, 2)]
    assert sizes(box.solve(limit=2, **options)) == [(3, 3), (4, 3)]
    assert sizes(box.solve(**options)) == [(3, 2)]
    assert box.count(inputs={"w": 4}, **options) == 2
    assert box.solve(inputs={"w": 5}, **options).status == "infeasible"
    left = box.solve(config="partial")
    assert (left.status, left.missing) == ("incomplete", ["finish"])


def test_a_config_generates_catalog_parts_in_natural_order(shipped, engine):
    text = """class m part washer := #plain_washer; parameter n integer;
        where washer!size = 'M8' or washer!size = 'M10'; end.
        config(m, c, [member(n, [2, 1]), part(washer)])."""
    found = loads(text, shipped).create().solutions(config="c")
    pairs = [(design["n"], design["washer!size"]) for design in found]
    assert list(dict.fromkeys(pairs)) == [(2, "M8"), (2, "M10"), (1, "M8"), (1, "M10")]


@pytest.mark.parametrize("name", ["all.csv", "all.parquet"])
def test_designs_go_to_a_file_in_order(box, engine, name, tmp_path):
    result = box.solve(limit=None, out=tmp_path / name)
    assert (result.status, result.count, result.designs) == ("solved", 2 * len(BOXES), [])
    if name.endswith("csv"):
        with (tmp_path / name).open(newline="") as file:
            rows = list(csv.DictReader(file))
        assert {row["finish"] for row in rows} == {"'=raw", "painted"}
    else:
        rows = pyarrow.parquet.read_table(tmp_path / name).to_pylist()
    assert [(int(row["w"]), int(row["h"])) for row in rows] == sizes(box.solutions())
    assert all(int(row["objective 2"]) == int(row["w"]) * int(row["h"]) for row in rows)
    assert [path.name for path in tmp_path.iterdir()] == [name]


def test_a_file_keeps_names_that_differ_only_in_case(shipped, tmp_path):
    text = "class m part b := #deep_groove_ball_bearing; where b!bore = 25; end."
    design = loads(text, shipped).create()
    design.solve(limit=None, out=tmp_path / "b.parquet")
    rows = pyarrow.parquet.read_table(tmp_path / "b.parquet").to_pylist()
    assert [row["b"] for row in rows] == [d.identifiers["b"] for d in design.solutions()]
    from partlib.fdl.search.export import _distinct, _rename

    names = ["b!d", "b!D"]
    table = pyarrow.table([[1], [2]], names=_distinct(names))
    pyarrow.parquet.write_table(table, tmp_path / "d.parquet", store_schema=False)
    _rename(tmp_path / "d.parquet", dict(zip(_distinct(names), names, strict=True)))
    assert pyarrow.parquet.read_table(tmp_path / "d.parquet").to_pylist() == [{"b!d": 1, "b!D": 2}]


def test_no_design_leaves_a_file_with_only_its_header(box, tmp_path):
    (tmp_path / "none.csv").write_text("old")
    assert not box.solve(limit=None, require="area > 99", out=tmp_path / "none.csv")
    assert (tmp_path / "none.csv").read_text() == "w,h,finish,area,edge,objective,objective 2\n"


def test_the_explanation_accounts_for_every_candidate(box):
    found = box.solve(count=True, explain=True).to_json()["explain"]
    assert found["candidates"] == 72
    assert [(test["text"], test["removed"], test["left"]) for test in found["tests"]] == [
        ("w >= h", 30, 42),
        ("area >= 6", 42 - 2 * len(BOXES), 2 * len(BOXES)),
    ]
    assert any("w" in step and "h" in step for step in found["plan"])


def test_options_are_the_values_that_lead_to_a_design(box, engine):
    assert box.options("w") == [3, 4, 5, 6]
    assert box.options("h", inputs={"w": 4}) == [2, 3, 4]
    assert box.options("w", inputs={"w": 4}) == [4]
    assert box.options("h", inputs={"w": 2}) == []


def test_options_of_a_part_and_of_an_attribute_that_nothing_reads(shipped):
    text = "class m part b := #deep_groove_ball_bearing; where b!bore = 25; end."
    design = loads(text, shipped).create()
    parts = list(shipped["deep_groove_ball_bearing"].find(bore=25))
    assert set(design.options("b")) == {part.id for part in parts}
    assert design.options("b!width") == sorted({part.width for part in parts})


def test_options_are_undecided_while_an_input_is_missing(shipped, engine):
    text = "class m parameter n integer [>= 1, =< 4], load real; where n > 1; load / n < 9; end."
    design = loads(text, shipped).create()
    with pytest.raises(UndecidedError, match="load"):
        design.options("n")
    assert design.options("n", pending=True) == [2, 3, 4]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"pareto": True, "minimize": "w"}, "two goals"),
        ({"minimize": ["w", "h"]}, "--pareto"),
        ({"out": "designs.xlsx"}, ".csv or .parquet"),
        ({"out": "no/such/folder.csv"}, "no folder"),
        ({"out": "designs.csv", "count": True}, "exclude each other"),
        ({"config": "tall"}, "tall_first"),
    ],
)
def test_faulty_calls(box, options, message):
    with pytest.raises(PartlibError, match=message):
        box.solve(**options)


@pytest.mark.parametrize(("goal", "lacking"), [("1 / n", 1), ("w * n", 4)])
def test_every_design_is_covered_though_its_goal_has_no_value(
    make, engine, tmp_path, goal, lacking
):
    design = make(f"parameter n integer [>= 0, =< 3], w real; goal minimize {goal};")
    assert (design.count(), design.options("n")) == (4, [0, 1, 2, 3])
    every = design.solve(limit=None)
    assert (every.status, [each["n"] for each in every]) == ("solved", [0, 1, 2, 3])
    assert every.notes == [
        f"The designs are not ranked: minimize {goal} has no value for {lacking} of them."
    ]
    assert design.solve(limit=None, out=tmp_path / "all.csv").count == 4
    assert (tmp_path / "all.csv").read_text().split() == ["n,w", "0,", "1,", "2,", "3,"]
