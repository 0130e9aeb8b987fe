"""Each rule of the knowledge model, broken."""

import pytest

SHOP = "size,length,finish,supplier,price"


def child(body, kind="standard", parent="pin"):
    return {"sub.toml": f'class = "sub"\nkind = "{kind}"\nparent = "{parent}"\n{body}\n'}


def found(report):
    return [(p.rule, p.file, list(p.lines)) for p in report.problems]


def test_a_sound_catalog_passes(shipped, pins):
    report = shipped.check(pins())
    assert (report.problems, report.warnings, report.rows) == ([], [], 13)


ROW_FAULTS = {
    "not a number": ({"shop.csv": (",9,", ",9O,")}, "type", "shop.csv", [3], "'9O'"),
    "nan": ({"shop.csv": (",9,", ",nan,")}, "type", "shop.csv", [3], "not a number"),
    "digit groups": ({"shop.csv": (",9,", ",1_000,")}, "type", "shop.csv", [3], "not a number"),
    "overflow": ({"shop.csv": (",9,", ",1e999,")}, "type", "shop.csv", [3], "not a number"),
    "not a listed value": (
        {"shop.csv": ("plain", "gold")},
        "type",
        "shop.csv",
        [2],
        "plain or zinc",
    ),
    "unit of another kind": (
        {"shop.csv": ("length", "length [kg]")},
        "type",
        "shop.csv",
        [1],
        "kg",
    ),
    "two prices": (
        {"shop.csv": f"{SHOP}\nP2,10,zinc,s,5\nP2,12,zinc,s,6\nP2,10,zinc,s,7\n"},
        *("fds", "shop.csv", [2, 4], "price 5 and 7"),
    ),
    "FDS across tables": (
        {"pin.toml": ('"size -> d, D, chamfer"', '"size -> d, D, chamfer", "length -> d"')},
        *("fds", "sizes.csv", [2, 3], "length 12 has d 2 and 4"),
    ),
    "missing combination": (
        {
            **child('relations = ["sub.csv"]'),
            "sub.csv": "size,length,finish\nP2,10,plain\nP2,10,zinc\nP2,12,plain\n",
        },
        *("mds", "sub.csv", [4], "length 12 does not occur with finish zinc"),
    ),
    "the formal MDS": (
        {"pin.toml": ("length | finish", "length | *"), "lengths.csv": ("P4,20,3", "P4,20,2")},
        *("mds", "lengths.csv", [2], "does not occur with"),
    ),
    "CRS in a table": ({"shop.csv": (",9,", ",-9,")}, "crs", "shop.csv", [3], "price -9"),
    "CRS across tables": (
        {"lengths.csv": ("P4,20,3", "P4,7,3")},
        *("crs", "lengths.csv", [5], "length 7, d 4"),
    ),
    "beyond half a unit": ({"sizes.csv": ("6.2", "6.3")}, "crs", "sizes.csv", [3], "gives 6.2"),
    "undefined CRS": (
        {"pin.toml": ('"price > 0"', '"sqrt(price - 6) >= 0"')},
        *("crs", "shop.csv", [2], "has no value"),
    ),
    "a subclass's CRS on inherited rows": (
        child('crs = ["d < 5"]'),
        "crs",
        "sizes.csv",
        [4],
        "d 10",
    ),
    "no such size": ({"shop.csv": ("P4", "P5")}, "join", "shop.csv", [3], "P4 or P10?"),
    "no such length": ({"shop.csv": ("P4,12", "P4,16")}, "join", "shop.csv", [3], "12 or 20?"),
    "another size's length": (
        {"shop.csv": ("P4,12", "P4,40")},
        "join",
        "shop.csv",
        [3],
        "size P10",
    ),
    "repeated dimension": (
        {"shop.csv": f"{SHOP},D\nP2,10,zinc,s,5,3.1\nP2,12,zinc,s,6,3.3\nP4,12,zinc,s,6,\n"},
        *("join", "shop.csv", [3], "D is 3.3, but PIN 1 gives 3.1 for size P2"),
    ),
    "later table's stray": ({"lengths.csv": ("P4,20", "P5,20")}, "join", "lengths.csv", [5], "P5"),
    "earlier table's stray": (
        {"sizes.csv": ("P10,", "P6,6,9.3,1\nP10,")},
        *("join", "sizes.csv", [4], "lengths.csv has no size P6"),
    ),
    "blank identifier": (
        {"shop.csv": ("zinc,shop,9", "zinc,,9")},
        "ids",
        "shop.csv",
        [3],
        "supplier",
    ),
    "no supplier": (
        {"shop.csv": "size,length,finish\nP2,10,zinc\n"},
        "ids",
        "shop.csv",
        [],
        "supplier",
    ),
    "ragged row": ({"shop.csv": (",9,JPY", ",9,JPY,x")}, "structure", "shop.csv", [3], "7 cells"),
    "open quotation": ({"shop.csv": ("P4", '"P4')}, "structure", "shop.csv", [3], "quotation"),
    "unknown column": (
        {"shop.csv": ("price", "prise")},
        "structure",
        "shop.csv",
        [1],
        "mean price?",
    ),
    "no rows": ({"shop.csv": SHOP}, "structure", "shop.csv", [1], "no rows"),
    "semicolons": ({"shop.csv": "size;length\nP2;10\n"}, "structure", "shop.csv", [1], "commas"),
    "not UTF-8": (
        {"shop.csv": "size\nP2\nあ\n".encode("cp932")},
        "structure",
        "shop.csv",
        [3],
        "UTF-8",
    ),
}


@pytest.mark.parametrize("case", ROW_FAULTS)
def test_a_faulty_row_is_reported_with_its_rule_and_lines(shipped, pins, case):
    changes, rule, file, lines, words = ROW_FAULTS[case]
    report = shipped.check(pins(changes))
    assert found(report)[0] == (rule, file, lines)
    assert {p.rule for p in report.problems} == {rule}
    assert words in str(report.problems[0])


CLASS_FAULTS = {
    "redefined attribute": (child('[attributes]\nd = "real"'), "structure", "redefines"),
    "redefined FDS": (child('fds = ["length, size -> mass"]'), "structure", "redefines"),
    "redefined CRS": (child('crs = ["d<D"]'), "structure", "redefines"),
    "second IDS": (child('ids = ["size"]'), "ids", "at most one"),
    "product with attributes": (
        child('relations = ["shop.csv"]\n[attributes]\nx = "real"', "product"),
        *("structure", "standard class of your own"),
    ),
    "product with a schema": (
        child('relations = ["shop.csv"]\ncrs = ["price < 99"]', "product"),
        *("structure", "declares crs"),
    ),
    "product without rows": (child("", "product"), "structure", "no rows"),
    "product without parent": ({"shop.toml": ('parent = "pin"', "")}, "structure", "no parent"),
    "subclass of a product": (child("", parent="shop_pin"), "structure", "is a product class"),
    "unknown parent": (child("", parent="pins"), "structure", "Did you mean pin?"),
    "own parent": (child("", parent="sub"), "structure", "circle"),
    "one name twice": ({"z.toml": 'class = "pin"\nkind = "standard"'}, "structure", "pin.toml"),
    "a shipped name": ({"z.toml": 'class = "hex_nut"\nkind = "standard"'}, "structure", "jis"),
    "nonstandard standard": (child('nonstandard = ["length"]'), "structure", "only a product"),
    "unknown name in FDS": (child('fds = ["siz -> d"]'), "structure", "Did you mean size?"),
    "unknown name in CRS": (child('crs = ["l > 0"]'), "structure", "Did you mean length?"),
    "malformed FDS": (child('fds = ["size ->> d"]'), "structure", "not an FDS"),
    "CRS of mixed types": (child('crs = ["size > d"]'), "structure", "no order"),
    "unknown type": (child('[attributes]\nx = "reel"'), "structure", "Did you mean real?"),
    "unknown key": (child("fd = []"), "structure", "Did you mean fds?"),
    "a parent in UTF-16": ({"pin.toml": '\nclass = "pin"'.encode("utf-16")}, "structure", "UTF-8"),
    "not TOML": (child("= 1"), "structure", "not TOML"),
    "missing table": (child('relations = ["no.csv"]'), "structure", "no file no.csv"),
    "table outside": (child('relations = ["../x.csv"]'), "structure", "outside"),
    "short designation": ({"pin.toml": (" {finish}", "")}, "ids", "leaves out finish"),
    "identifier of a class with no IDS": (
        child('[attributes]\nx = "metric_coarse_thread"'),
        *("reference", "no IDS"),
    ),
    "version as a number": (
        {"catalog.toml": 'name="x"\nversion=1.0\nformat=1'},
        *("structure", "text is needed"),
    ),
    "letter case of a file": (
        {"shop.toml": ("shop.csv", "Shop.csv")},
        *("structure", "is spelled shop.csv"),
    ),
    "unmet requirement": (
        {"catalog.toml": 'name="x"\nversion="1"\nformat=1\nrequires={jis=">=99"}'},
        *("structure", "requires jis >=99"),
    ),
}


@pytest.mark.parametrize("case", CLASS_FAULTS)
def test_a_faulty_declaration_is_reported_once(shipped, pins, case):
    changes, rule, words = CLASS_FAULTS[case]
    (problem,) = shipped.check(pins(changes)).problems
    assert (problem.rule, problem.file[-5:]) == (rule, ".toml")
    assert words in str(problem)


def test_every_fault_comes_in_one_run_on_the_line_an_editor_shows(shipped, pins):
    rows = (
        f'\ufeff{SHOP}\r\n\r\nP2,10,zinc,"two\r\nlines",5\r\nP9,10,zinc,s,-1\r\n'
        "P2,1O,zinc,s,5\r\nP2,12,zinc,s,5\r\nP2,12,zinc,s,6\r\nP2,12,zinc,s,5.0\r\n"
    )
    report = shipped.check(pins({"shop.csv": rows.encode(), "sizes.csv": ("15.5", "155")}))
    assert found(report) == [
        ("join", "shop.csv", [5]),
        ("crs", "shop.csv", [5]),
        ("type", "shop.csv", [6]),
        ("fds", "shop.csv", [7, 8]),
        ("crs", "sizes.csv", [4]),
    ]
    assert [warning.lines for warning in report.warnings] == [(9,)]


@pytest.mark.parametrize(
    ("column", "declared", "ok"),
    [("3.1", "", True), ("3.10", "", False), ("3.10", ", decimals = 1", True), ("3", "", True)],
)
def test_approximate_equality_follows_the_printed_places(
    shipped, make_catalog, column, declared, ok
):
    toml = 'class="c"\nkind="standard"\nrelations=["t.csv"]\ncrs=["a ~= pi"]\n'
    toml += f'[attributes]\na={{type="real"{declared}}}'
    assert shipped.check(make_catalog({"c.toml": toml, "t.csv": f"a\n{column}\n"})).ok is ok


def test_named_types_are_disjoint(shipped, make_catalog):
    def check(crs):
        return shipped.check(
            make_catalog(
                {
                    "catalog.toml": 'name="g"\nversion="1"\nformat=1\n[types]\n'
                    'teeth={type="integer", values=[20, 40]}\npart_number="integer"',
                    "g.toml": f'class="g"\nkind="standard"\nrelations=["g.csv"]\ncrs=["{crs}"]\n'
                    '[attributes]\nz1="teeth"\nz2="teeth"\nn="part_number"',
                    "g.csv": "z1,z2,n\n20,40,20\n",
                }
            )
        )

    assert check("z1 < z2").ok
    assert "z1 is a teeth and n is a part_number" in check("z1 = n").problems[0].message


def test_different_parts_may_not_share_an_identifier(shipped, make_catalog):
    toml = 'class="c"\nkind="standard"\nrelations=["t.csv"]\nids=["a","b"]\ndesignation="{a}{b}"\n'
    toml += '[attributes]\na="integer"\nb="integer"'
    assert shipped.check(make_catalog({"c.toml": toml, "t.csv": "a,b\n1,12\n11,3\n"})).ok
    report = shipped.check(make_catalog({"c.toml": toml, "t.csv": "a,b\n1,12\n5,5\n11,2\n"}))
    assert found(report) == [("ids", "t.csv", [2, 4])]


def test_one_product_has_one_price_across_catalogs(pin_repo, vendor):
    assert pin_repo.check(vendor(f"{SHOP}\nP2,10,plain,rival,6\nP2,10,plain,shop,5\n")).ok
    report = pin_repo.check(vendor(f"{SHOP}\nP2,10,plain,rival,6\nP2,10,plain,shop,6\n"))
    assert found(report) == [("fds", "p.csv", [3])]
    assert "6 here and 5 in the class shop_pin" in report.problems[0].message


def test_products_of_a_template_stay_within_the_sets_of_its_subclasses(shipped, make_catalog):
    files = {
        "top.toml": 'class="top"\nkind="standard"\nmds=["g ->> s"]\n'
        '[attributes]\ng="string"\ns="string"',
        "a.toml": 'class="a"\nkind="standard"\nparent="top"\nrelations=["a.csv"]',
        "a.csv": "g,s\nA,S1\nA,S2\n",
        "p.toml": 'class="p"\nkind="product"\nparent="top"\nrelations=["p.csv"]',
        "p.csv": "g,s\nA,S1\nA,S3\nB,S3\n",
    }
    assert found(shipped.check(make_catalog(files))) == [("mds", "p.csv", [3])]


PAIR = """
    class = "pair"
    kind = "standard"
    relations = ["pairs.csv"]
    crs = ["first!size = second!size"]
    [attributes]
    first = "pin"
    second = "pin"
"""


@pytest.mark.parametrize(
    ("second", "rule", "words"),
    [
        ("pin:P2x11 zinc", "reference", "10 or 12?"),
        ("pin:P2x12 zinc@shop", "reference", "shop has no length 12"),
        ("hex_nut:M8-8", "reference", "not a pin"),
        ("pin:P4x12 zinc@shop", "crs", "first!size P2, second!size P4"),
    ],
)
def test_an_identifier_as_a_value_must_name_a_fitting_part(
    pin_repo, make_catalog, second, rule, words
):
    rows = f"first,second\npin:p2*10 PLAIN@shop,P2x12 zinc\npin:P2×10 zinc,{second}\n"
    report = pin_repo.check(make_catalog({"pair.toml": PAIR, "pairs.csv": rows}))
    assert found(report) == [(rule, "pairs.csv", [3])]
    assert words in str(report.problems[0])
