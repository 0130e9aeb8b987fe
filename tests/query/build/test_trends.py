import pytest

SIZES = [3, 4, 5, 6, 8, 10, 12, 16, 20, 24]
TOML = """
class = "c"
kind = "standard"
relations = ["t.csv"]
fds = ["size -> a, b, step"]
[attributes]
size = "string"
a = "real"
b = "real"
step = "real"
"""


def table(changes):
    """Return a linear, a cubic and a stepped column, with some rows replaced."""
    rows = {
        d: f"{1.5 * d + 1},{d**3 / 50},{0.4 if d < 6 else 0.6 if d < 24 else 0.8}" for d in SIZES
    }
    return "size,a,b,step\n" + "".join(f"M{d},{row}\n" for d, row in (rows | changes).items())


@pytest.fixture
def warnings(shipped, make_catalog):
    def check(rows, toml=TOML):
        report = shipped.check(make_catalog({"c.toml": toml, "t.csv": rows}))
        assert report.ok
        return [(warning.lines, *warning.values) for warning in report.warnings]

    return check


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({}, []),
        ({10: "160,20,0.6"}, [((7,), "a")]),
        ({24: "22,276.48,0.8"}, [((11,), "a")]),  # an end that turns back
        ({10: "16,20,6"}, [((7,), "step")]),
        ({12: "19,43.56,0.6"}, [((8,), "b")]),
        ({3: "55,0.54,0.4"}, [((2,), "a")]),
        ({24: "3.7,276.48,0.8"}, [((11,), "a")]),
        ({5: "85,2.5,0.4", 16: "25,8.192,0.6"}, [((4,), "a"), ((9,), "b")]),
    ],
)
def test_a_value_off_the_trend_is_pointed_out(warnings, changes, expected):
    assert warnings(table(changes)) == expected


def test_a_row_copied_from_its_neighbour_is_pointed_out(warnings):
    assert ((7, 8), "a") in warnings(table({12: "16,20,0.6"}))


@pytest.mark.parametrize("declared", ["[160]", '"all"'])
def test_a_true_irregularity_can_be_declared(warnings, declared):
    toml = TOML + f'[tables."t.csv"]\nirregular = {{ a = {declared} }}'
    assert warnings(table({10: "160,20,0.6"}), toml) == []


def test_a_size_out_of_place_in_a_list(warnings):
    toml = 'class="c"\nkind="standard"\nrelations=["t.csv"]\n[attributes]\nl="real"'
    assert warnings("l\n4\n5\n68\n10\n12\n16\n20\n", toml) == [((4,), "l")]
    assert warnings("l\n4\n5\n10\n12\n16\n20\n6\n", toml) == []


def test_a_price_list_with_a_lost_point_and_a_dear_size(shipped, vendor):
    prices = {
        (d, n): d * n / 10 * (9 if d == 12 else 1)
        for d in (8, 10, 12, 14, 16)
        for n in (65, 70, 80)
    }
    prices[8, 70] *= 10
    rows = "".join(f"A,M{d},{n},8.8,v,{price}\n" for (d, n), price in prices.items())
    catalog = vendor(f"grade,size,length,strength_class,supplier,price\n{rows}", parent="hex_bolt")
    assert [warning.lines for warning in shipped.check(catalog).warnings if warning.lines == (3,)]
    assert not [w for w in shipped.check(catalog).warnings if w.lines == (9,)]


def test_a_dip_in_a_wavering_column_is_found_along_sizes_that_state_their_pitch(warnings):
    longest = [200, 160, 200, 180, 100, 200, 200, 200]
    rows = (f"M{18 + 3 * n}-{2 + n / 2},{a},," for n, a in enumerate(longest))
    assert warnings("size,a,b,step\n" + "\n".join(rows)) == [((6,), "a")]


def test_a_bearing_number_is_a_place_in_a_series_and_no_magnitude(warnings):
    def bores(numbers, wrong=None):
        rows = (f"{n} J2,{n % 100 * (50 if n == wrong else 5)},," for n in numbers)
        return "size,a,b,step\n" + "\n".join(rows)

    assert warnings(bores([30204, 30304, 30305, 30306, 32004])) == []
    assert warnings(bores([*range(6204, 6211), *range(6304, 6311)], 6307)) == [((12,), "a")]
