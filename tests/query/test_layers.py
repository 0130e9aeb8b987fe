import pytest

import partlib

HEADER = "size,length,finish,supplier,price"


@pytest.fixture
def layer(make_catalog):
    def make(*rules):
        text = "".join(f'{rule}\nreason = "reason {n}"\n' for n, rule in enumerate(rules, start=1))
        return make_catalog({"catalog.toml": f'name="office"\nversion="1"\nformat=1\n{text}'})

    return make


@pytest.fixture
def office(repo, pins):
    repo.install(pins())
    return repo


def test_only_the_chosen_parts_are_kept(office, layer, vendor):
    office.install(
        layer('[[keep]]\nclass="pin"\nwhere="d =< 2"', '[[keep]]\nparts=["pin:P4x12 zinc@shop"]')
    )
    office.install(vendor(f"{HEADER}\nP2,12,zinc,v,1\nP4,12,zinc,v,1\n"))
    assert [part.id[4:] for part in office["pin"].find(products=True)] == [
        "P2×10 plain@shop",
        "P2×12 zinc@v",
        "P4×12 zinc@shop",
    ]
    assert office["pin"].count() == 5
    assert list(office["pin"].generator("size", "length")("P4")) == [12]
    with pytest.raises(partlib.NotFoundError, match="layer office\n  Its reason: reason 1"):
        office.part("pin:P10x40 zinc@shop")
    office.remove("office")
    assert office["pin"].count() == 10


def test_a_rule_on_suppliers_leaves_the_standard_alone(office, layer, vendor):
    office.install(vendor(f"{HEADER}\nP2,12,zinc,v,1\n"))
    office.install(layer("[[keep]]\nclass='pin'\nwhere=\"supplier = 'v'\""))
    assert (office["pin"].count(), office["pin"].count(products=True)) == (10, 1)


def test_an_override_reaches_every_answer_and_survives_an_upgrade(office, layer, pins):
    office.install(
        layer(
            '[[override]]\nparts=["pin:P10x40 zinc@shop"]\nvalues={price="1 JPY"}',
            '[[override]]\nclass="pin"\nwhere="size = \'P4\'"\nvalues={chamfer="0.05 cm"}',
        )
    )
    office.install(pins({"shop.csv": (",30,", ",35,")}, version="2"))
    part = office.part("pin:P10x40 zinc@shop")
    assert (part.price, part.overrides) == (1, [("price", 35, "office", "reason 1")])
    assert office.part("pin:P2x10 plain@shop").overrides == []
    assert [p.price for p in office["pin"].find("price < 6", order_by="price")] == [1, 5]
    assert office["pin"].function("size", "chamfer")("P4") == 0.5
    assert office["pin"].count("chamfer = 0.5") == 4


def test_a_design_sees_the_layer(office, layer, tmp_path):
    office.install(layer('[[override]]\nparts=["pin:P4x12 zinc@shop"]\nvalues={price="1 JPY"}'))
    (tmp_path / "m.fdl").write_text("class m part p := #pin; goal minimize p!price; end.")
    best = partlib.load(tmp_path / "m.fdl", repo=office).create().solve()
    assert (best.parts["p"].id, best.objective) == ("pin:P4×12 zinc@shop", 1)


def test_an_override_of_one_part_withdraws_the_function_that_it_breaks(office, layer):
    office.install(layer('[[override]]\nparts=["pin:P2x10 zinc"]\nvalues={chamfer=0.3}'))
    with pytest.raises(partlib.PartlibError, match="no FDS"):
        office["pin"].function("size", "chamfer")
    chamfer = office["pin"].function(["size", "length", "finish"], "chamfer")
    assert (chamfer("P2", 10, "zinc"), chamfer("P2", 12, "zinc")) == (0.3, 0.2)


def test_rules_reach_through_identifiers(office, layer, make_catalog):
    toml = 'class="kit"\nkind="standard"\nrelations=["k.csv"]\n[attributes]\npin="pin"'
    rows = "pin\npin:P2x10 plain@shop\npin:P4x12 zinc@shop\npin:P10x40 zinc@shop\n"
    office.install(make_catalog({"k.toml": toml, "k.csv": rows}))
    override = '[[override]]\nparts=["pin:P2x10 plain"]\nvalues={price=7}'
    office.install(layer('[[keep]]\nclass="pin"\nwhere="d < 5"', override))
    assert sorted(kit["pin!price"] for kit in office["kit"].find(select="pin!price")) == [7, 9]


def test_a_withdrawn_part_warns_and_does_not_hold_up_the_upgrade(office, layer, pins):
    office.install(layer('[[override]]\nparts=["pin:P4x12 zinc@shop"]\nvalues={price="1 JPY"}'))
    with pytest.warns(partlib.PartlibWarning, match="office: .*no part pin:P4x12 zinc@shop"):
        office.install(pins({"shop.csv": ("P4,12", "P4,20")}, version="2"))
    assert office.part("pin:P4x20 zinc@shop").price == 9
    office.install(pins(version="3"))
    assert office.part("pin:P4x12 zinc@shop").price == 1


@pytest.mark.parametrize(
    ("rule", "words"),
    [
        ('[[keep]]\nparts=["pin:P2x11 zinc"]', "10 or 12?"),
        ('[[keep]]\nclass="pin"\nwhere="d > 99"', "selects no part"),
        ('[[keep]]\nclass="pin"', "selects nothing"),
        ('[[keep]]\nclass="pin"\nwhere="dd > 1"', "no attribute dd"),
        ('[[override]]\nparts=["pin:P2x10 zinc"]\nvalues={length=11}', "cannot be overridden"),
        ('[[override]]\nparts=["pin:P2x10 zinc"]\nvalues={mass="2 mm"}', "different things"),
        (
            '[[override]]\nparts=["pin:P2x10 zinc"]\nvalues={price=2}',
            "no part of pin that has price",
        ),
    ],
)
def test_a_faulty_rule_is_reported(pin_repo, layer, rule, words):
    (problem,) = pin_repo.check(layer(rule)).problems
    assert words in str(problem)
    assert problem.lines


def test_a_rule_needs_a_reason_and_a_broken_crs_is_pointed_out(pin_repo, layer, make_catalog):
    toml = 'name="o"\nversion="1"\nformat=1\n[[keep]]\nclass="pin"\nwhere="d > 1"'
    assert (
        "reason is missing"
        in pin_repo.check(make_catalog({"catalog.toml": toml})).problems[0].message
    )
    report = pin_repo.check(layer('[[override]]\nparts=["pin:P2x10 plain"]\nvalues={price=-1}'))
    assert report.ok
    messages = " ".join(warning.message for warning in report.warnings)
    assert "price > 0 no longer holds" in messages
    assert "the price has no currency" in messages


def test_a_price_keeps_its_currency_when_the_list_beneath_changes(office, layer, pins):
    office.install(layer('[[override]]\nparts=["pin:P4x12 zinc@shop"]\nvalues={price="3 JPY"}'))
    office.install(pins({"shop.csv": ("JPY", "EUR")}, version="2"))
    part = office.part("pin:P4x12 zinc@shop")
    assert (part.price, part.currency) == (3, "JPY")


def test_answers_tell_of_the_layer_and_its_author_of_a_mistyped_value(office, layer, cli):
    keep = "[[keep]]\nclass='pin'\nwhere=\"member(size, ['P2', 'p4'])\""
    override = "[[override]]\nclass='pin'\nwhere='d = 2'\nvalues={price='4 JPY'}"
    (warning,) = office.install(layer(keep, override)).warnings
    assert (warning.message, warning.hint) == ("pin has no size p4.", "Did you mean P4?")
    (part,) = office["pin"].find(products=True)
    assert part.overrides == [("price", 5, "office", "reason 2")]
    result = cli("find", "pin", "--where", "size = 'P4'")
    assert "through the in-house layer office" in result.stdout
    assert "no size P4 in-house" in result.stderr
