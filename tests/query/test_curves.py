import shutil

import pytest

import partlib
from partlib.expr.python import evaluate
from partlib.expr.sql import literal, to_sql
from partlib.expr.tree import Invoke, Kind, Ref

TOML = """
class = "rating"
kind = "standard"
relations = ["k.csv", "p.csv"]
fds = ["s -> k"]
[attributes]
s = "string"
k = "real"
d = { type = "real", unit = "mm" }
n = "integer"
p = "real"
[curves.table]
inputs = ["s", "d", "n"]
output = "p"
[curves.fit]
inputs = ["s", "d", "n"]
output = "p"
formula = "k * d * n"
error = 0.11
"""
# p = k d n, which is bilinear, on a ragged grid; but for one point, which is 10% up.
ROWS = "s,d,n,p\nA,10,1,10\nA,10,3,30\nA,10,9,90\nA,20,2,40\nA,20,5,100\nB,10,1,20\nB,10,2,44\n"
FILES = {"c.toml": TOML, "k.csv": "s,k\nA,1\nB,2\n", "p.csv": ROWS}


@pytest.fixture(scope="module")
def rating(shipped, tmp_path_factory):
    folder = tmp_path_factory.mktemp("curves")
    for file, text in {"catalog.toml": 'name="c"\nversion="1"\nformat=1', **FILES}.items():
        (folder / file).write_text(text)
    repo = partlib.open(shutil.copytree(shipped.path, tmp_path_factory.mktemp("r") / "repo"))
    repo.install(folder)
    return repo


POINTS = [
    (("A", 15, 4), 60, 60),
    (("A", 10, 8), 80, 80),
    (("A", 20 * (1 + 1e-10), 5), 100, 100),
    (("B", 10, 1.5), 32, 30),
    (("A", 15, 8), None, None),
    (("A", 15, 1), None, None),
    (("A", 21, 4), None, None),
    (("B", 11, 1), None, None),
    (("C", 10, 1), None, None),
]


@pytest.mark.parametrize(("point", "interpolated", "fitted"), POINTS)
def test_python_and_sql_interpolate_and_never_extrapolate(rating, point, interpolated, fitted):
    arguments = Ref("s", Kind.STRING), Ref("d", Kind.REAL), Ref("n", Kind.REAL)
    row = ", ".join(map(literal, point))
    for name, expected in (("table", interpolated), ("fit", fitted)):
        call = Invoke(name, arguments, rating["rating"].curve(name))
        sql = f"SELECT {to_sql(call, lambda ref: ref.key)} FROM (VALUES ({row})) t(s, d, n)"
        assert evaluate(call, dict(zip("sdn", point, strict=True))) == pytest.approx(expected)
        assert rating._snapshot().value(sql) == pytest.approx(expected)


def test_a_script_may_give_units_and_is_told_the_range(rating):
    power = rating["rating"].curve("table")
    assert power("A", "1.5 cm", 4) == pytest.approx(60)
    with pytest.raises(partlib.NotFoundError, match="n runs from 2 to 5"):
        power("A", 15, 8)
    with pytest.raises(partlib.NotFoundError, match="d runs from 10 to 20"):
        power("A", 25, 3)
    with pytest.raises(partlib.PartlibError, match="Did you mean table"):
        rating["rating"].curve("tabel")


@pytest.mark.parametrize(
    ("file", "old", "new", "rule"),
    [
        ("c.toml", "0.11", "0.05", "crs"),
        ("p.csv", "A,10,3,30", "A,10,3,30\nA,10,3,31", "fds"),
        ("c.toml", "k * d * n", "p", "structure"),
        ("c.toml", "error = 0.11", "", "structure"),
    ],
)
def test_a_curve_is_held_to_its_rows(shipped, make_catalog, file, old, new, rule):
    report = shipped.check(make_catalog({**FILES, file: FILES[file].replace(old, new)}))
    assert [problem.rule for problem in report.problems] == [rule]
