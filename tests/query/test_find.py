import pickle
from decimal import Decimal

import pytest

import partlib

HEADER = "size,length,finish,supplier,price,currency"


def ids(parts):
    return [part.id.removeprefix("pin:") for part in parts]


def test_the_range_follows_the_attributes_that_are_named(pin_repo):
    pins = pin_repo["pin"]
    assert (pins.find("d > 0").range, pins.count("d > 0")) == ("standard", 10)
    for query in (
        {"products": True},
        {"select": "price"},
        {"order_by": "price"},
        {"supplier": "shop"},
    ):
        assert (pins.find(**query).range, pins.count(**query)) == ("products", 3)


def test_rows_come_in_natural_order_and_a_limit_keeps_the_total(pin_repo):
    found = pin_repo["pin"].find(finish="zinc", limit=4)
    assert ids(found) == ["P2×10 zinc", "P2×12 zinc", "P4×12 zinc", "P4×20 zinc"]
    assert (len(found), found.total, found[-1].d) == (4, 5, 4)
    assert ids(pin_repo["pin"].find(order_by="-size, finish desc", limit=1)) == ["P10×40 zinc"]
    assert ids(pin_repo["pin"].find(order_by="min(price, 9) / length", limit=1)) == [
        "P10×40 zinc@shop"
    ]


def test_values_may_carry_units_and_names_mind_their_case(pin_repo):
    assert pin_repo["pin"].count(length="1.2 cm") == 4
    assert pin_repo["pin"].count("D > 5 and d < 5") == 4


def test_a_value_that_is_not_given_meets_no_condition(pin_repo):
    assert pin_repo["pin"].count("chamfer > 0") == 6
    assert pin_repo["pin"].count("not chamfer > 0") == 0


def test_frames_keep_names_that_differ_by_case(pin_repo):
    found = pin_repo["pin"].find(size="P10", finish="zinc", select=["d", "D"])
    expected = [{"id": "pin:P10×40 zinc", "d": 10, "D": 15.5}]
    assert found.to_arrow().to_pylist() == found.to_pandas().to_dict("records") == expected


def test_a_subclass_adds_its_attributes_without_repeating_or_hiding_parts(repo, pins):
    toml = 'class="hard"\nkind="standard"\nparent="pin"\nrelations=["h.csv"]\n'
    toml += '[attributes]\nhv="integer"'
    repo.install(pins({"hard.toml": toml, "h.csv": "size,hv\nP10,600\n"}))
    assert repo["pin"].count() == 10
    assert [part.hv for part in repo["pin"].find(select="hv")] == [None] * 8 + [600] * 2
    assert repo["pin"].count("hv > 500 or d = 2") == 6
    assert repo.part("pin:P10x40 zinc").hv == 600


def test_prices_in_two_currencies_are_not_ranked_until_the_user_settles_it(repo, pins, vendor):
    repo.install(pins())
    repo.install(vendor(f"{HEADER}\nP2,10,plain,euro,0.05,EUR\n"))
    pin = repo["pin"]
    with pytest.raises(partlib.PartlibError, match="EUR and JPY"):
        pin.find(order_by="price")
    assert pin.count(select="price") == 4
    assert [p.price for p in pin.find(order_by="price", currency="JPY")] == [5, 9, 30]
    assert [p.price for p in pin.find(order_by="price", in_currency="JPY")] == [5, 9, 30]
    converted = pin.find("price < 10", order_by="price", in_currency="JPY", rates={"EUR": 160})
    assert [part.price for part in converted] == [5, 0.05, 9]


def test_a_price_with_no_currency_among_others_draws_a_warning(repo, pins, vendor):
    repo.install(pins())
    repo.install(vendor(f"{HEADER}\nP2,10,plain,v,4,\n"))
    with pytest.warns(partlib.PartlibWarning, match="no currency"):
        assert repo["pin"].find(order_by="price")[0].supplier == "v"


@pytest.mark.parametrize(
    ("query", "words"),
    [
        ({"where": "size = P2"}, "quote it: 'P2'"),
        ({"where": "lenght > 1"}, "Did you mean length?"),
        ({"where": "length"}, "condition"),
        ({"select": "l"}, "Did you mean length?"),
        ({"length": "2 kg"}, "different things"),
        ({"length": None}, "not a value"),
        ({"limit": -1}, "limit"),
    ],
)
def test_a_faulty_query_is_explained(pin_repo, query, words):
    with pytest.raises(partlib.PartlibError) as caught:
        pin_repo["pin"].find(**query)
    assert words in str(caught.value)


def test_odd_names_and_values_stay_text(repo, make_catalog):
    name, value = 'x" y; --', "'); DROP TABLE t; --"
    toml = f"class='a\"b'\nkind='standard'\nrelations=['t[1].csv']\n[attributes]\n'{name}'='string'"
    repo.install(make_catalog({"c.toml": toml, "t[1].csv": f'"x"" y; --"\n{value}\nother\n'}))
    assert [part[name] for part in repo['a"b'].find(**{name: value})] == [value]


def test_conditions_and_sort_keys_may_come_as_lists(pin_repo):
    found = pin_repo["pin"].find(["d < 5", "finish = 'zinc'"], order_by=["-d", "length"])
    assert ids(found) == ["P4×12 zinc", "P4×20 zinc", "P2×10 zinc", "P2×12 zinc"]


@pytest.mark.parametrize("where", ["member(size, ['P2', 'p4'])", "size != 'p4'"])
def test_a_mistyped_value_draws_a_warning_though_there_are_matches(pin_repo, where):
    with pytest.warns(partlib.PartlibWarning, match="no size p4. Did you mean P4"):
        assert pin_repo["pin"].count(where)


@pytest.mark.parametrize("select", [None, "price"])
def test_a_found_part_knows_its_sources(pin_repo, select):
    (part,) = pin_repo["pin"].find(size="P4", products=True, select=select)
    lines = {s.file: s.lines for s in pickle.loads(pickle.dumps(part)).sources}
    assert lines == {"sizes.csv": [3], "lengths.csv": [4], "finishes.csv": [3], "shop.csv": [3]}


def test_a_part_makes_a_dict_and_names_what_was_not_selected(pin_repo):
    (part,) = pin_repo["pin"].find(size="P4", select="price,d")
    assert (dict(part), "d" in part, "D" in part) == ({"price": 9, "d": 4}, True, False)
    with pytest.raises(AttributeError, match="mass is not among the selected"):
        _ = part.mass


def test_a_keyword_takes_a_list_of_values(pin_repo):
    pins = partlib.open(pin_repo)["pin"]
    assert (pins.count(size=["P2", "P10"]), pins.count(d=(Decimal(4),)), pins.count(d=[])) == (
        6,
        4,
        0,
    )
    part = pins.find(select="d")[0]
    assert pin_repo.part(part).length == 10
