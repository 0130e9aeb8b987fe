"""The server as a process on loopback, and behind the shell's :display."""

import os
import subprocess
import sys
import time
import webbrowser
from contextlib import contextmanager
from urllib.parse import parse_qs

import httpx
import pytest

from partlib.cli.serve import sheets
from partlib.fdl.shell.session import Session
from partlib.service.server import Server


@contextmanager
def served(site, root, temporary):
    command = [sys.executable, "-m", "partlib", "--repo", site.repo.path, "serve", "--port", "0"]
    environment = {**os.environ, "PYTHONPATH": str(root), "TMPDIR": str(temporary)}
    with subprocess.Popen(
        command, cwd=site.workspace.root, env=environment, stdout=subprocess.PIPE, text=True
    ) as server:
        try:
            address = server.stdout.readline().strip()
            assert address.startswith("http://127.0.0.1:")
            with httpx.Client(base_url=address, timeout=60, trust_env=False) as client:
                yield client
        finally:
            server.kill()


def eventually(holds):
    deadline = time.monotonic() + 60
    while not holds():
        assert time.monotonic() < deadline
        time.sleep(0.05)


def test_a_kill_loses_no_work_and_leaves_no_files(site, root, start, client, cli, tmp_path):
    with served(site, root, tmp_path) as own:
        own.post("/api/uploads?name=left.csv", content=b"size")
        assert list(tmp_path.rglob("left.csv"))
        tab = start(through=own, force=120)
        tab.change("set", set={"arm": 300}, pin=True)
        tab.change("set", set={"limit": 90})
        tab.change("undo")
    again = tab.another(client)
    assert (again["moment"], again.slot("arm")["pinned"]) == (36, True)
    again.change("redo")
    assert again["limit"] == 90
    assert "gives 36" in cli("solve", site.workspace.root / tab.sheet["name"]).stdout
    eventually(lambda: not list(tmp_path.glob("partlib-*")))


def test_a_search_stops_when_its_client_hangs_up(site):
    with Server(site).in_background() as address:
        with pytest.raises(httpx.ReadTimeout):
            body = {"path": "endless.fdl", "timeout": 600}
            httpx.post(f"{address}/api/solve", json=body, timeout=1, trust_env=False)
        eventually(lambda: not site.pool.queue.tickets)


def test_display_shares_a_design_between_the_shell_and_the_sheet(site, tmp_path, monkeypatch):
    opened = []
    monkeypatch.setattr(webbrowser, "open", opened.append)
    monkeypatch.chdir(tmp_path)
    session = Session(site.repo, say=lambda _: None)
    session.load(site.workspace.root / "lever.fdl")
    with sheets(session, wanted=True) as turn:

        def run(text):
            with turn():
                return list(session.run(text))[-1].bindings

        run(":create(#lever, L), :set(L, force, 100), :display(L).")
        address, _, query = opened[0].partition("/#design?")
        url = f"{address}/api/designs/{parse_qs(query)['name'][0]}"
        with httpx.Client(timeout=60, trust_env=False) as client:
            seen = client.get(url).json()
            client.post(f"{url}/set", json={"revision": seen["revision"], "set": {"arm": 200}})
            assert run(":get(L, moment, M).") == {"M": 20}
            run(":undo(#fdl).")
            assert client.get(url).json()["changed"] == ["arm", "moment"]
            assert run(":get(L, force, F).") == {"F": 100}
