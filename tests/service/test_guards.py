"""Who may ask, how much, and for which files. No test here opens a socket."""

import socket

import pytest
from starlette.testclient import TestClient

from partlib.service import limits
from partlib.service.app import create_app

TOKEN = "correct-horse-battery"
SECRET = "class secret parameter hidden_value real [default(41)]; end."


@pytest.fixture(scope="module")
def outside(site):
    """A model beside the workspace, and links to it from within."""
    root = site.workspace.root
    (root.parent / "secret.fdl").write_text(SECRET)
    (root / "link.fdl").symlink_to(root.parent / "secret.fdl")
    (root / "way_out").symlink_to(root.parent)
    return root.parent / "secret.fdl"


@pytest.mark.parametrize("host", ["127.0.0.1:8765", "localhost", "LOCALHOST:1", "[::1]:8765"])
def test_loopback_names_are_served(client, host):
    headers = {"host": host, "origin": f"http://{host}"}
    assert client.get("/api/status", headers=headers).status_code == 200


@pytest.mark.parametrize(
    "headers",
    [
        {"host": "foreign.example"},
        {"host": "127.0.0.1.foreign.example"},
        {"host": "foreign.example@localhost"},
        {"host": "[broken"},
        {"origin": "http://foreign.example"},
        {"origin": "http://127.0.0.1:9"},
        {"origin": "null"},
        {"sec-fetch-site": "cross-site"},
    ],
)
def test_foreign_hosts_and_origins_are_refused(client, site, headers):
    assert client.get("/api/classes", headers=headers).status_code == 403
    answer = client.put("/api/models/planted.fdl", json={"text": ""}, headers=headers)
    assert answer.status_code == 403
    assert not (site.workspace.root / "planted.fdl").exists()


@pytest.mark.parametrize(
    ("options", "said"),
    [(["--host", "0.0.0.0"], "needs a token"), (["--token", "short"], "16 or more")],
)
def test_the_server_does_not_start_without_a_good_token(cli, monkeypatch, options, said):
    monkeypatch.delenv("PARTLIB_TOKEN", raising=False)
    monkeypatch.setattr(socket, "create_server", lambda *_, **__: pytest.fail("it listened"))
    result = cli("serve", *options)
    assert (result.exit_code, said in result.stderr) == (2, True)


def test_with_a_token_every_request_needs_it(site):
    client = TestClient(create_app(site, TOKEN), base_url="http://office.example")
    for path in ("/", "/api/classes", "/openapi.json", "/page/main.js", "/?token=wrong"):
        assert client.get(path).status_code == 401
    assert client.get("/api/status", headers={"authorization": "Bearer wrong"}).status_code == 401
    assert client.get("/api/status", headers={"authorization": f"Bearer {TOKEN}"}).is_success
    assert client.get(f"/?token={TOKEN}").url == "http://office.example/"
    assert client.get("/api/status").is_success
    assert client.get("/api/status", headers={"origin": "http://else.example"}).status_code == 403


@pytest.mark.parametrize("name", ["../secret.fdl", "link.fdl", "way_out/secret.fdl", "ABSOLUTE"])
def test_no_path_leads_out_of_the_workspace(client, outside, name):
    name = name.replace("ABSOLUTE", str(outside))
    url = "/api/models/" + name.replace("/", "%2F")
    answers = [
        client.get(url),
        client.put(url, json={"text": "spoilt"}),
        client.post("/api/solve", json={"path": name}),
        client.post("/api/designs", json={"path": name}),
        client.post("/api/solve", json={"model": f'use "{name}".'}),
    ]
    assert [answer.status_code for answer in answers] == [403, 403, 403, 403, 422]
    assert all("outside the workspace" in answer.text for answer in answers)
    checked = client.post("/api/check", json={"model": f'use "{name}".'})
    assert "outside the workspace" in checked.json()["problems"][0]["cause"]
    assert not any("hidden_value" in answer.text for answer in answers)
    assert outside.read_text() == SECRET


def test_what_lies_outside_is_neither_listed_nor_told_from_what_is_missing(client, outside):
    assert not [
        n for n in client.get("/api/models").json()["models"] if "secret" in n or "link" in n
    ]
    answer = client.post("/api/solve", json={"model": 'use "../absent.fdl".'})
    assert "outside the workspace" in answer.text


def test_a_model_may_use_the_workspace_and_the_shipped_library(client):
    model = 'use "partlib/shafts.fdl". use "examples/../lever.fdl". class mine super lever; end.'
    answer = client.post("/api/solve", json={"model": model, "set": {"force": 100}})
    assert answer.json()["designs"][0]["values"]["arm"] == 400


def test_a_solid_is_not_imported_from_outside(site, start):
    (site.workspace.root.parent / "cube.stl").write_text("solid cube\nendsolid cube\n")
    (site.workspace.root / "imports.fdl").write_text(
        'use "partlib/geometry.fdl". class thing super own_part;'
        " part body := #cad_file; where body!file = '../cube.stl'; end."
    )
    answer = start("imports.fdl").get("files/drawing.svg")
    assert answer.is_client_error
    assert "outside the workspace" in answer.json()["error"]["cause"]


@pytest.mark.parametrize("name", ["run.sh", ".git/config.fdl", "a%00.fdl", "x" * 300 + ".fdl"])
def test_only_model_files_are_written(client, name):
    assert client.put(f"/api/models/{name}", json={"text": ""}).status_code in (403, 422)


def test_the_page_has_only_its_own_files(client):
    assert client.get("/page/..%2Fapp.py").status_code == 404
    assert [client.get(path).status_code for path in ("/docs", "/redoc")] == [404, 404]
    assert "default-src 'none'" in client.get("/").headers["content-security-policy"]


def test_a_long_body_is_refused_whether_or_not_it_states_its_length(client, monkeypatch):
    monkeypatch.setattr(limits, "UPLOAD_BYTES", 1000)
    for content in (b"x" * 1001, iter([b"x" * 600] * 2)):
        answer = client.post("/api/uploads?name=a.csv", content=content)
        assert (answer.status_code, "1,000 bytes" in answer.text) == (413, True)
    assert client.post("/api/uploads?name=a.csv", content=iter([b"x" * 500] * 2)).is_success


def test_an_upload_cannot_choose_its_folder(client, site):
    upload = client.post("/api/uploads?name=../../価格表.csv", content=b"size\nM8\n").json()
    assert upload["name"] == "価格表.csv"
    assert site.uploads[upload["id"]].parents[1].name.startswith("partlib-serve-")
