"""Solving, the sheet, searches and the dialogue, through the API. The lever is in conftest."""

import pytest

from partlib.importing import import_table
from partlib.service import limits


def finished(client, search):
    return client.get(f"/api/searches/{search['id']}?wait=30").json()["result"]


def test_solve_takes_a_models_text(client, site):
    model = (site.workspace.root / "lever.fdl").read_text()
    answer = client.post("/api/solve", json={"model": model, "set": {"force": "0.2kN"}}).json()
    assert (answer["status"], answer["designs"][0]["values"]["arm"]) == ("solved", 200)
    assert "conflict" not in answer
    none = client.post("/api/solve", json={"model": model, "set": {"force": 600}})
    assert (none.status_code, none.json()["status"]) == (200, "infeasible")


@pytest.mark.parametrize(
    "body",
    [
        {"model": "class"},
        {},
        {"path": "lever.fdl", "set": {"forse": 1}},
        {"path": "lever.fdl", "set": {"force": "3 mm"}},
        {"path": "lever.fdl", "set": {"force": {"a": 1}}},
        {"path": "lever.fdl", "timeout": 1e9},
        {"path": "lever.fdl", "limit": limits.ROWS + 1},
    ],
)
def test_a_faulty_model_or_request_is_the_clients_fault(client, body):
    assert client.post("/api/solve", json=body).status_code == 422


def test_text_that_is_not_unicode_is_refused(client):
    headers = {"content-type": "application/json"}
    answer = client.post("/api/check", content=rb'{"model": "\ud800"}', headers=headers)
    assert answer.status_code == 422


def test_a_check_places_every_fault(client):
    model = "class a\nparameter x real;\nwhere\n  x > ;\n  x < ;\nend."
    problems = client.post("/api/check", json={"model": model, "path": "new/a.fdl"}).json()
    places = [problem["place"] for problem in problems["problems"]]
    assert [(place["file"], place["line"]) for place in places] == [
        ("new/a.fdl", 4),
        ("new/a.fdl", 5),
    ]


def test_a_model_is_not_overwritten_unseen_and_its_designs_follow_it(client, start):
    text = "class box parameter a real, b real; where a * 2 = b; end."
    first = client.put("/api/models/box.fdl", json={"text": text}).json()
    tab = start("box.fdl", a=5)
    edit = {"text": text.replace("2", "3"), "revision": first["revision"]}
    assert client.put("/api/models/box.fdl", json=edit).is_success
    assert client.put("/api/models/box.fdl", json=edit | {"text": ""}).status_code == 409
    assert client.put("/api/models/box.fdl", json={"text": ""}).status_code == 409
    assert (tab["b"], tab.another()["b"]) == (10, 15)


def test_an_edit_propagates_and_says_what_changed(start):
    tab = start(force="0.1 kN")
    tab.change("set", set={"arm": 300}, pin=True)
    assert (tab["moment"], tab.sheet["changed"]) == (30, ["arm", "moment"])
    arm, moment = tab.slot("arm"), tab.slot("moment")
    assert (arm["mark"], arm["pinned"], arm["choice"]) == ("@", True, True)
    assert (moment["mark"], moment["unit"], moment["choice"]) == ("^", "N*m", False)
    reasons = tab.get("why", path="moment").json()["reasons"]
    assert {reasons[n]["slot"] for n in reasons[0]["because"]} == {"force", "arm"}
    tab.change("undo")
    assert (tab["moment"], tab.sheet["changed"]) == (None, ["arm", "moment"])
    tab.change("redo")
    assert (tab["moment"], tab.sheet["can_redo"]) == (30, False)


def test_a_computed_slot_is_refused_unless_it_is_required(start):
    tab = start(arm=200)
    assert tab.attempt("set", set={"moment": 40}).json()["error"]["kind"] == "computed"
    tab.change("set", set={"moment": 40}, backward=True)
    assert tab["force"] == pytest.approx(200)


def test_a_choice_offers_what_leads_to_a_design_whatever_it_holds(start):
    found = start(force=150, arm=100).get("options", path="arm").json()
    assert (found["values"], found["certain"]) == ([100, 200, 300], True)
    assert not start().get("options", path="arm").json()["certain"]


def test_a_refused_value_has_repairs_that_work(start):
    tab = start(force=200)
    assert tab.attempt("set", set={"arm": 400}).json()["error"]["kind"] == "violation"
    assert tab.another()["arm"] is None
    found = tab.solve(set={"arm": 400})["conflict"]["repairs"]
    repairs = {repair["slot"]: repair["value"] for repair in found}
    assert repairs == pytest.approx({"force": 125, "arm": 200, "limit": 80})
    tab.change("set", set={"arm": 400, "force": repairs["force"]})


def test_two_tabs_do_not_overwrite_each_other(client, start):
    first = start()
    second = first.another()
    assert client.get(first.url, params={"unless": first.sheet["revision"]}).status_code == 204
    first.change("set", set={"force": 10})
    assert second.attempt("set", set={"force": 20}).status_code == 409
    assert second.attempt("undo").status_code == 409
    assert second.another()["force"] == 10


def test_a_design_that_was_closed_for_room_opens_again(site, start, monkeypatch):
    monkeypatch.setattr(limits, "OPEN_DESIGNS", 2)
    first, *_ = (start(force=force) for force in (11, 12, 13))
    assert len(site.designs._open) == 2
    assert first.another()["force"] == 11


def test_a_picked_design_replaces_the_last_and_has_its_papers(client, start):
    tab = start("examples/lap_joint.fdl", load="20 kN")
    search = tab.post("searches", limit=5).json()
    designs = finished(client, search)["designs"]
    for index in (4, 2):
        tab.change("pick", search=search["id"], index=index)
        assert tab["bolt"] == designs[index]["parts"]["bolt"]
        assert tab["cost"] == pytest.approx(designs[index]["objective"])
    tab.change("undo")
    assert tab["bolt"] is None
    tab.change("pick", search=search["id"], index=1)
    items = tab.get("bom").json()["items"]
    assert sum(item["total"] for item in items) == pytest.approx(tab["cost"])
    assert tab["bolt"] in tab.get("files/report.html").text
    tab.change("set", set={"load": "10 kN"})
    assert tab.attempt("pick", search=search["id"], index=0).status_code == 409


def test_a_pick_enters_what_its_search_was_given(client, start):
    tab = start(force=100)
    search = tab.post("searches", set={"force": 200, "limit": 60}).json()
    assert search["basis"] == tab.sheet["basis"]
    finished(client, search)
    tab.change("pick", search=search["id"], index=0)
    assert [tab[path] for path in ("force", "limit", "arm", "moment")] == [200, 60, 300, 60]
    assert (tab.sheet["basis"], tab.sheet["warnings"]) == (search["basis"], [])
    tab.change("set", set={"force": 1})
    assert tab.sheet["basis"] != search["basis"]


def test_a_pick_builds_the_structure_of_its_design(client, start):
    tab = start("examples/lathe/reducer.fdl")
    search = tab.post("searches", limit=3, set={"ratio": 3}).json()
    finished(client, search)
    for index, wheels in {2: [36, 36], 0: [60]}.items():
        tab.change("pick", search=search["id"], index=index)
        assert tab["cost"] == pytest.approx(sum(40 + teeth**2 / 50 for teeth in wheels))
        assert [panel["class"] for panel in tab.sheet["panels"][1:]] == ["reduction"] * len(wheels)


def test_a_shared_part_is_spelt_out_under_its_shortest_path(client, start):
    text = """class a parameter d real;  % the '%' bore
    end. class b part inner := #a; end.
    class c part deep := #b, near := #a; where deep!inner == near; end."""
    client.put("/api/models/shared.fdl", json={"text": text})
    tab = start("shared.fdl")
    deep, near = tab.get("structure").json()["parts"]
    assert (deep["parts"][0]["same_as"], near["same_as"]) == ("near", None)
    assert near["parameters"][0]["path"] == "near!d"
    assert tab.slot("near!d")["note"] == "the '%' bore"


def test_a_design_goes_by_the_name_that_it_was_given(client):
    body = {"path": "lever.fdl", "name": "my lever"}
    assert client.post("/api/designs", json=body).json()["name"] == "designs/my_lever.design"
    assert client.get("/api/designs/my lever").json()["name"] == "designs/my_lever.design"
    body["name"] = "designs/my_lever.design"
    assert client.post("/api/designs", json=body).status_code == 409


@pytest.mark.parametrize(("search", "verdicts"), [(False, [None, None]), (True, [True, False])])
def test_alternatives_are_judged_only_by_a_search(start, search, verdicts):
    tab = start(force=100)
    tab.change("branches", operation="branch", name="heavy")
    tab.change("set", set={"force": 900})  # 90 N·m on the shortest arm, where 50 is allowed
    branches = tab.get("branches", search=search).json()["branches"]
    assert [branch["name"] for branch in branches] == ["main", "heavy"]
    assert [branch["feasible"] for branch in branches] == verdicts


def test_a_comparison_has_units(start):
    tab = start(force=10)
    tab.change("branches", operation="branch", name="other")
    tab.change("set", set={"force": 20})
    (found,) = tab.get("comparison", first="main", second="other").json()["differences"]
    assert (found["first"], found["second"], found["unit"]) == (10, 20, "N")


def test_a_topic_of_ones_own_is_offered_and_goes_on_in_the_sheet(client, site):
    (folder := site.repo.path / "topics").mkdir()
    (folder / "twice.fdl").write_text("class twice parameter a real, b real; where a * 2 = b; end.")
    (folder / "twice.toml").write_text(
        'format = 1\ntopic = "twice"\ntitle = "Twice"\nmodel = "twice.fdl"\n'
        '[[question]]\nid = "a"\ntype = "number"\ntext = "a?"\nslot = "a"\n'
    )
    assert {"name": "twice", "title": "Twice"} in client.get("/api/topics").json()["topics"]
    sheet = client.post("/api/ask/design", json={"topic": "twice", "answers": {"a": 3}}).json()
    assert [slot["value"] for slot in sheet["panels"][0]["slots"]] == [3, 6]


def test_a_pick_does_not_make_inputs_of_converted_prices(client, site, start, tmp_path):
    (tmp_path / "w.csv").write_text("size,price\nM12,0.01\n")
    values = {"supplier": "euro", "currency": "EUR"}
    import_table(site.repo, tmp_path / "w.csv", name="euro", parent="plain_washer", values=values)
    try:
        tab = start("examples/lap_joint.fdl", load="20 kN")
        search = tab.post("searches", currency="JPY", rates={"EUR": 160}).json()
        assert finished(client, search)["designs"][0]["parts"]["washer"].endswith("@euro")
        tab.change("pick", search=search["id"], index=0)
        assert (tab["count"], tab["washer!price"], tab["cost"]) == (4, None, None)
        items = tab.get("bom", currency="JPY", rates="EUR=200").json()["items"]
        assert items[1]["price"] == pytest.approx(2)
    finally:
        site.repo.remove("euro")


def test_a_long_search_holds_up_nobody_and_can_be_cancelled(client, start, monkeypatch):
    monkeypatch.setattr(limits, "SEARCHES", 1)
    tab = start("endless.fdl")
    url = f"/api/searches/{tab.post('searches').json()['id']}"
    assert tab.post("searches").status_code == 429
    tab.change("set", set={"a": 7})
    assert start(force=100).solve()["status"] == "solved"
    assert client.get(url).json()["running"]
    stopped = client.delete(url).json()
    assert (stopped["running"], stopped["result"]["status"]) == (False, "unknown")


def test_a_dialogue_is_walked_by_its_answers(client):
    body = {"topic": "bearing", "language": "ja"}
    stage = client.post("/api/ask", json=body).json()
    first = stage["question"]
    assert not first["text"].isascii()
    assert client.post("/api/ask", json=body | {"reply": "?"}).status_code == 422
    assert client.post("/api/ask/result", json=body).json()["missing"] == [first["id"]]
    reply = first["default"] or "1000"
    stage = client.post("/api/ask", json=body | {"reply": reply}).json()
    assert [step["id"] for step in stage["history"]] == [first["id"]]
    back = body | {"answers": stage["answers"], "change": first["id"]}
    assert client.post("/api/ask", json=back).json()["question"]["id"] == first["id"]


def test_every_route_has_typed_bodies_and_is_in_the_docs(client, root):
    text = (root / "docs" / "api.md").read_text("utf-8")
    for path, methods in client.get("/openapi.json").json()["paths"].items():
        assert path.replace("/api/designs/{name}/", "…/") in text
        for route in methods.values():
            answers = [r for status, r in route["responses"].items() if status.startswith("2")]
            schemas = [c["schema"] for r in answers for c in r.get("content", {}).values()]
            assert all("$ref" in s or s.get("format") == "binary" for s in schemas), path
            assert schemas or "204" in route["responses"], path
