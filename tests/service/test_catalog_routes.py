"""Classes, parts, imports and edits of one's own catalogs, through the API."""

import json

import pytest
from typer.testing import CliRunner

from partlib.cli import application

LIST = b"Our list\ngrade,size,length,strength_class,Tarif\nA,M8,40,8.8,19\nA,M8,abc,8.8,20\n"


def command(site, *arguments):
    return CliRunner().invoke(application(), ["--repo", str(site.repo.path), *arguments]).stdout


def test_a_part_is_what_the_command_line_shows(client, site):
    part = client.get("/api/parts/hex_bolt:A M8x40-8.8").json()
    assert part["values"]["width_across_flats"] == 13
    assert part == json.loads(command(site, "show", "hex_bolt:A M8x40-8.8", "--json"))


def test_failures_have_one_form_and_a_fitting_status(client):
    answers = {
        404: client.get("/api/parts/hex_bolt:A M9x40-8.8"),
        405: client.delete("/api/classes"),
        422: client.post("/api/find", json={"class": "hex_bolt", "wher": "length > 3"}),
    }
    for status, answer in answers.items():
        assert answer.status_code == status
        assert {"cause", "hint", "place", "message"} <= answer.json()["error"].keys()


def test_pages_of_a_query_follow_one_another(client):
    query = {"class": "hex_bolt", "where": "size = 'M8', strength_class = '8.8'", "limit": 2}
    pages = [client.post("/api/find", json=query | {"offset": n}).json() for n in (0, 2)]
    assert [row["length"] for page in pages for row in page["rows"]] == [40, 45, 50, 55]


def test_a_designation_is_found_whole_or_by_its_words(client):
    def ids(text):
        return client.get("/api/designations", params={"text": text}).json()["ids"]

    assert ids("６２０５")[0] == "deep_groove_ball_bearing:6205"
    assert "hex_bolt:A M8×40-8.8" in ids("bolt m8x40")
    assert ids("6205 nsk") == ["deep_groove_ball_bearing:6205@NSK"]
    assert ids("'; --%") == []


def test_a_huge_class_is_paged_and_looked_up_without_being_joined(client, site, tmp_path):
    from benchmarks.large_class import LARGE, write

    write(tmp_path / "heads", LARGE)
    site.repo.install(tmp_path / "heads")
    page = client.post("/api/find", json={"class": "head", "offset": 100, "limit": 1}).json()
    assert (page["count"], page["rows"][0]["id"]) == (20 * 100**3, "head:0/1000/2/20")
    whole, words = (
        client.get("/api/designations", params={"text": text, "limit": 2}).json()
        for text in ("3/1001/5/21", "head /119 19/1099/100")
    )
    assert (whole["exact"], whole["ids"]) == (1, ["head:3/1001/5/21", "head:13/1001/5/21"])
    assert (words["exact"], words["ids"]) == (0, ["head:19/1099/100/119"])
    assert client.delete("/api/catalogs/heads").status_code == 204
    assert client.get("/api/classes/head").status_code == 404


def test_offers_are_the_same_part_from_each_vendor(client):
    offers = client.get("/api/offers/deep_groove_ball_bearing:6205@NSK").json()["offers"]
    assert {"NSK", "NTN", "SKF"} <= {offer["values"]["supplier"] for offer in offers}
    assert {offer["values"]["number"] for offer in offers} == {"6205"}


def test_a_drawing_comes_where_it_can_run_nothing(client):
    answer = client.get("/api/drawings/svg/deep_groove_ball_bearing:6205")
    assert "52" in answer.text
    assert "sandbox" in answer.headers["content-security-policy"]


def test_an_import_is_previewed_corrected_and_stored(client):
    key = client.post("/api/uploads?name=ours.csv", content=LIST).json()["id"]
    body = {"class": "ours", "parent": "hex_bolt", "set": {"supplier": "ours"}}
    url = f"/api/uploads/{key}/import"
    dry = client.post(url, json=body | {"dry_run": True}).json()
    assert [problem["lines"] for problem in dry["problems"]] == [[4]]
    assert [row["role"] for row in dry["preview"]["rows"]] == ["other", "header", "data", "data"]
    assert [column["attributes"] for column in dry["preview"]["columns"]][3:] == [
        ["strength_class"],
        [],
    ]
    assert not client.post(url, json=body).json()["ok"]
    assert client.get("/api/classes/ours").is_client_error
    done = client.post(url, json=body | {"map": {"column5": "price"}, "skip_invalid": True}).json()
    assert (done["stored"], "abc" in done["rejects"]) == (1, True)
    assert client.get("/api/parts/hex_bolt:A M8x40-8.8@ours").json()["values"]["price"] == 19


def test_a_table_with_unknown_headers_still_shows_its_cells(client):
    key = client.post("/api/uploads?name=odd.csv", content=b"foo,bar\nM8,3\n").json()["id"]
    body = {"class": "odd", "parent": "plain_washer", "dry_run": True}
    dry = client.post(f"/api/uploads/{key}/import", json=body).json()
    assert dry["refusal"]
    assert [row["cells"] for row in dry["preview"]["rows"]] == [["foo", "bar"], ["M8", "3"]]


def test_an_import_by_the_command_line_reaches_open_designs(client, site, start, tmp_path):
    tab = start("examples/lap_joint.fdl", load="20 kN")
    (tmp_path / "w.csv").write_text("size,price\nM12,900\n")
    options = ["--set", "supplier=late", "--set", "currency=JPY", "--parent", "plain_washer"]
    assert "plain_washer:M12@late" not in tab.get("options", path="washer").json()["values"]
    command(site, "import", str(tmp_path / "w.csv"), "--class", "late", *options)
    assert "plain_washer:M12@late" in tab.get("options", path="washer").json()["values"]
    tab.change("set", set={"washer": "M12@late"})
    assert tab["washer!price"] == 900


def test_a_catalog_is_edited_checked_and_not_overwritten_unseen(client, site):
    site.repo.install(site.workspace.root / "examples" / "dowels")
    draft = client.get("/api/catalogs/dowels").json()
    header, first, *_ = rows = draft["tables"]["diameters.csv"]
    rows[1] = [first[0], "99"]
    report = client.put("/api/catalogs/dowels?dry_run=true", json=draft).json()
    assert {problem["rule"] for problem in report["problems"]} == {"crs"}
    assert client.put("/api/catalogs/dowels", json=draft).status_code == 422
    rows[1] = [first[0], "0.123"]
    assert client.put("/api/catalogs/dowels", json=draft).is_success
    assert site.repo["dowel"].function("diameter", "chamfer")(float(first[0])) == 0.123
    rows[1] = first
    assert client.put("/api/catalogs/dowels", json=draft).status_code == 409
    assert client.get("/api/catalogs/dowels").json()["tables"]["diameters.csv"][0] == header


@pytest.mark.parametrize("file", ["../out.csv", "/tmp/out.csv", "run.py"])
def test_a_draft_writes_only_inside_its_catalog(client, file):
    manifest = {"name": "draft", "version": "1", "format": 1}
    draft = {"documents": {"catalog.toml": manifest}, "tables": {file: [["a"]]}}
    assert "cannot name a file" in client.put("/api/catalogs/draft", json=draft).text


def test_shipped_catalogs_are_not_edited(client):
    shipped = client.get("/api/catalogs").json()["catalogs"][0]["name"]
    draft = {"documents": {"catalog.toml": {"name": shipped}}, "tables": {}}
    assert client.put(f"/api/catalogs/{shipped}", json=draft).status_code == 403
    assert client.delete(f"/api/catalogs/{shipped}").is_client_error
