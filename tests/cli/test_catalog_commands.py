import json
import subprocess
import sys

import pytest

VENDOR = {
    "v.toml": 'class="v"\nkind="product"\nparent="plain_washer"\nrelations=["v.csv"]',
    "v.csv": "size,supplier,price\nM8,=1+1,2.5\nM10,\x1b[2Jv,3\n",
}


def test_classes_prints_the_tree(cli):
    assert "\n    acme_hex_bolt " in cli("classes").stdout
    classes = {c["name"]: c for c in json.loads(cli("classes", "--json").stdout)["classes"]}
    assert (classes["hex_bolt"]["role"], classes["acme_hex_bolt"]["parent"]) == (
        "proper",
        "hex_bolt",
    )


def test_show_prints_a_part_or_a_class(cli):
    part = json.loads(cli("show", "hex_bolt:A M8x40-8.8", "--json").stdout)
    assert part["id"] == "hex_bolt:A M8×40-8.8"
    assert (part["values"]["width_across_flats"], part["units"]["length"]) == (13, "mm")
    assert "[invented]" in cli("show", "hex_bolt:A M8x40-8.8@acme").stdout
    assert "grade, size ->> length" in cli("show", "hex_bolt").stdout


def test_find_counts_every_match_and_says_what_it_ranged_over(cli):
    query = ["find", "hex_bolt", "--where", "size = 'M8', strength_class = 8.8, length =< 50"]
    found = json.loads(cli(*query, "--select", "length", "--limit", "2", "--json").stdout)
    assert (found["count"], found["range"]) == (3, "standard")
    assert found["rows"] == [
        {"id": "hex_bolt:A M8×40-8.8", "length": 40},
        {"id": "hex_bolt:A M8×45-8.8", "length": 45},
    ]
    assert cli(*query, "--count").stdout == "3\n"
    assert "among the products" in cli(*query, "--products").stdout


def test_a_catalogs_text_is_inert_in_a_spreadsheet_and_a_terminal(cli, make_catalog):
    assert cli("install", make_catalog(VENDOR)).exit_code == 0
    assert ",'=1+1\n" in cli("find", "v", "--select", "supplier", "--csv").stdout
    assert "\x1b" not in cli("find", "v").stdout


def test_check_and_install_report_the_same_faults(cli, make_catalog):
    folder = make_catalog({**VENDOR, "v.csv": "size,supplier,price\nM9,v,1\nM8,v,1\nM8,v,2\n"})
    for command in ("check", "install"):
        result = cli(command, folder, "--json")
        report = json.loads(result.stdout)
        assert (result.exit_code, report["ok"], report["rows"]) == (1, False, 3)
        assert [(p["rule"], p["file"], p["lines"]) for p in report["problems"]] == [
            ("join", "v.csv", [2]),
            ("fds", "v.csv", [3, 4]),
        ]
    assert cli("show", "v").exit_code == 2


@pytest.mark.parametrize(
    ("arguments", "status", "words"),
    [
        (["show", "hex_bolt:A M8x42-8.8"], 1, "40 or 45"),
        (["find", "hex_nut", "--where", "size = 'm8'"], 1, "Did you mean M8?"),
        (["show", "hexbolt"], 2, "Did you mean hex_bolt?"),
        (["find", "hex_nut", "--where", "height >"], 2, "ends too early"),
        (["find", "hex_nut", "--json", "--csv"], 2, "Pick one"),
        (["check", "nowhere"], 2, "no such folder"),
    ],
)
def test_exit_status_and_message(cli, arguments, status, words):
    result = cli(*arguments)
    assert result.exit_code == status
    assert words in result.stderr


def test_show_loads_no_heavy_library(shipped):
    code = (
        "import atexit, sys; from partlib.cli import main;"
        "atexit.register(lambda: print(*sys.modules, file=sys.stderr)); main()"
    )
    command = [sys.executable, "-c", code, "--repo", shipped.path, "show", "hex_nut:M8-8@acme"]
    loaded = set(subprocess.run(command, check=True, capture_output=True, text=True).stderr.split())
    assert "duckdb" in loaded
    assert not loaded & {"pydantic", "lark", "pint", "sympy", "pandas", "numpy"}


def test_a_repeated_option_adds_to_the_first(cli):
    query = ["find", "plain_washer", "--where", "member(size, ['M6', 'M8'])", "--csv"]
    keys = ["--order-by", "-outer_diameter", "--order-by", "inner_diameter"]
    rows = cli(*query, *keys, "--select", "size", "--select", "outer_diameter").stdout.split()
    assert rows == ["id,size,outer_diameter", "plain_washer:M8,M8,16", "plain_washer:M6,M6,12"]


def test_prices_in_several_currencies_are_not_listed_bare(cli, make_catalog):
    cli("install", make_catalog({**VENDOR, "v.csv": "size,supplier,price,currency\nM8,v,1,EUR"}))
    assert "in EUR and JPY" in cli("find", "plain_washer", "--select", "price").stderr
    assert not cli("find", "plain_washer", "--select", "price,currency").stderr


def test_show_takes_an_identifier_that_the_shell_split_and_guesses_at_a_name(cli):
    for words in (["hex_bolt:A", "M8x40-8.8"], ["'hex_bolt:A", "M8x40-8.8'"]):
        assert cli("show", *words).stdout.startswith("hex_bolt:A M8×40-8.8\n")
    assert "deep_groove_ball_bearing:6205?" in cli("show", "6205").stderr
    assert "hex_nut" in cli("show", "六角ナット").stderr
