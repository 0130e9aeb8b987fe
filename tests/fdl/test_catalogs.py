"""Catalog parts in a search: ranges, gaps, currencies, and what an identifier does not fix."""

import pytest

from partlib.errors import PartlibError, PartlibWarning
from partlib.fdl.model import loads

PIN = """
class = "pin"
kind = "standard"
relations = ["pin.csv"]
ids = ["d", "supplier"]
designation = "{d}"
fds = ["d -> strength"]
[attributes]
d = { type = "integer", unit = "mm" }
strength = { type = "real", unit = "N" }
supplier = { type = "string" }
price = { type = "real" }
lot = { type = "integer" }
"""
CHEAPEST = "class a part p := #pin; goal minimize p!price; end."


@pytest.fixture
def create(repo, make_catalog):
    def make(model, *prices, header="d,supplier,price,currency", extra=""):
        files = {"pin.toml": PIN, "pin.csv": "d,strength\n4,100\n6,200\n8,\n"}
        if prices:
            product = 'class = "sold"\nkind = "product"\nparent = "pin"\nrelations = ["sold.csv"]\n'
            files |= {"sold.toml": product + extra, "sold.csv": "\n".join([header, *prices, ""])}
        repo.install(make_catalog(files))
        return loads(model, repo).create()

    return make


def test_the_range_is_decided_part_by_part(create):
    design = create("class a part p := #pin, q := #pin; end.", "4,s,10,JPY", "4,t,9,JPY")
    assert design.count() == 3 * 3
    result = design.solve(require="p!price > 0", count=True)
    assert (result.count, result.ranges) == (2 * 3, {"p": "products", "q": "standard"})


def test_a_standard_identifier_leaves_the_vendor_open(create):
    design = create(CHEAPEST, "4,s,10,JPY", "4,t,9,JPY", "6,s,1,JPY")
    design.set("p", "4")
    assert [found.parts["p"].id for found in design.solutions()] == ["pin:4@t", "pin:4@s"]
    design.set("p", "pin:4@s")
    assert design.solve().objective == 10


def test_rows_that_lack_a_value_are_left_out_and_counted(create):
    design = create("class a part p := #pin; parameter f real; where p!strength >= f; end.")
    result = design.solve(inputs={"f": 150}, limit=None)
    assert (result.status, result.count, result.left_out) == ("solved", 1, {"p": 1})
    result = design.solve(inputs={"f": 300})
    assert (result.status, result.missing) == ("incomplete", ["p!strength"])
    assert design.solve(inputs={"f": 300}, require="p!d < 8").status == "infeasible"
    assert design.solve(inputs={"f": 1, "p": "8"}).status == "incomplete"


def test_a_price_that_varies_with_the_lot_waits_for_the_lot(create):
    rows = "4,s,10,JPY,1", "4,s,5,JPY,100", "6,s,7,JPY,1"
    design = create(CHEAPEST, *rows, header="d,supplier,price,currency,lot")
    result = design.solve()
    assert (result.status, result.missing) == ("incomplete", ["p!price"])
    assert design.solve(require="p!price < 6").status == "incomplete"
    assert design.solve(inputs={"p!lot": 1}).parts["p"].id == "pin:6@s"
    assert design.solve(require="p!lot = 100").objective == 5
    assert design.solve(require="p!d = 6").status == "solved"


def test_a_lot_that_the_model_chooses_fixes_the_price(create):
    model = """class a part p := #pin; parameter n integer [member([1, 100])], total real;
    where p!lot = n; total = n * p!price; end."""
    design = create(model, "4,s,10,JPY,1", "4,s,5,JPY,100", header="d,supplier,price,currency,lot")
    assert [found["total"] for found in design.solutions()] == [10, 500]


def test_currencies_are_not_mixed(create):
    design = create(CHEAPEST, "4,s,100,JPY", "4,t,1,EUR")
    with pytest.raises(PartlibError, match="EUR and JPY"):
        design.solve()
    with pytest.raises(PartlibError, match="EUR and JPY"):
        design.solve(require="p!price < 50")
    with pytest.warns(PartlibWarning, match="EUR are left out"):
        assert design.solve(currency="jpy").objective == 100
    assert design.solve(require="p!supplier = 't'").currency == "EUR"
    assert design.solve(currency="JPY", rates={"EUR": 160}).parts["p"].id == "pin:4@s"
    assert design.solve(currency="JPY", rates={"EUR": 90}).objective == 90


def test_two_fixed_parts_in_different_currencies_are_not_added(create):
    model = """class a part p := #pin("4@s"), q := #pin("4@t"); parameter total real;
    where p!price + q!price = total; end."""
    design = create(model, "4,s,100,JPY", "4,t,1,EUR")
    with pytest.raises(PartlibError, match="EUR and JPY"):
        design.solve()
    assert design.solve(currency="JPY", rates={"EUR": 160})["total"] == 260


def test_a_price_with_no_currency_draws_a_warning(create):
    with pytest.warns(PartlibWarning, match="no currency"):
        assert create(CHEAPEST, "4,s,100,JPY", "4,t,1,").solve().objective == 1


def test_nonstandard_parts_are_marked(create):
    design = create(CHEAPEST, "4,s,10,JPY", "5,s,1,JPY", extra='nonstandard = ["d"]')
    assert [found.nonstandard for found in design.solutions()] == [("p",), ()]


def test_text_that_no_row_has_draws_a_warning(shipped):
    design = loads("class a part b := #hex_bolt; where b!grade = 'a'; end.", shipped).create()
    with pytest.warns(PartlibWarning, match="grade 'a'. Did you mean A"):
        assert design.solve().status == "infeasible"


def test_the_shell_is_told_how_to_pick_a_currency(create):
    design = create(CHEAPEST, "4,s,100,JPY", "4,t,1,EUR")
    with pytest.raises(PartlibError, match=r":set\(I, part!currency, 'JPY'\)"):
        design.ask(":solve(self)")
    design.ask(":set(self, p!currency, 'JPY'), :solve(self)")
    assert (design["p"].id, design["p!price"]) == ("pin:4@s", 100)
