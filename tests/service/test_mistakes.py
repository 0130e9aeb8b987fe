"""A faulty request is told what is wrong with it, in the terms of a request."""

from pathlib import Path

import pytest

from partlib.service.wording import Wording

JSON = {"content-type": "application/json"}


@pytest.mark.parametrize(
    ("content", "headers", "said"),
    [
        (b'{"path": "lever.fdl"}', {"content-type": "text/plain"}, "Content-Type"),
        (b'{"path": ', JSON, "not JSON"),
        (b'{"path": "\xff"}', JSON, "UTF-8"),
        (b'{"path": "lever.fdl", "sett": {}}', JSON, "Did you mean set?"),
        (b'{"model": "lever.fdl"}', JSON, "a file as `path`"),
        (b'{"path": "lever.fdl", "set": {"arm": {}}}', JSON, "body.set.arm: a value is a number"),
        (b'{"set": {"arm": %b}}' % (b"[" * 600 + b"]" * 600), JSON, "nests deeper"),
        (b'{"path": "lever.fdl", "require": "arm <"}', JSON, '"file": "require"'),
        (b'{"path": "lever.fdl", "rates": {"EUR": 1}}', JSON, "Add `currency`."),
    ],
    ids=range(9),
)
def test_a_slip_is_named(client, content, headers, said):
    answer = client.post("/api/solve", content=content, headers=headers)
    assert (answer.status_code, said in answer.text) == (422, True), answer.text


def test_a_misspelt_query_key_does_not_turn_a_dry_run_into_a_save(client, site):
    draft = {"documents": {"catalog.toml": {"name": "n", "version": "1"}}, "tables": {}}
    answer = client.put("/api/catalogs/n?dryrun=true", json=draft)
    assert (answer.status_code, answer.json()["error"]["hint"]) == (422, "Did you mean dry_run?")


def test_a_form_is_not_taken_for_the_file_in_it(client):
    answer = client.post("/api/uploads?name=a.csv", files={"file": b"size\nM8\n"})
    assert (answer.status_code, "--data-binary" in answer.text) == (422, True)


def test_a_model_that_could_not_be_read_back_is_not_written(client, site):
    assert client.put("/api/models/nul.fdl", json={"text": "\0"}).status_code == 422
    assert not (site.workspace.root / "nul.fdl").exists()


def test_files_go_by_their_paths_in_the_workspace(start):
    tab = start()
    assert {each["at"] for each in tab.sheet["pending"]} == {"lever.fdl:9", "lever.fdl:10"}
    conflict = tab.solve(set={"force": 600})["conflict"]
    assert "lever.fdl:10" in [each["at"] for each in conflict["constraints"]]


def test_only_messages_are_reworded():
    own = {"values": {"hint": "--set"}, "branches": ["--set"], "rows": [{"file": "/w/a"}]}
    told = {"problems": [{"message": "'--set' is odd. Give --fill-down a, not --force."}]}
    assert Wording(Path("/w"))(own | told) == own | {
        "problems": [{"message": "'--set' is odd. Give `fill_down` a, not --force."}]
    }
