"""Slow work ends, holds up nobody, and leaves nothing behind."""

import tempfile
import threading
import time

import pytest

from partlib.service import limits
from partlib.service.deadline import limited
from partlib.service.faults import OverdueError, RefusalError
from partlib.service.scratch import Scratch
from partlib.service.workers.tickets import Queue, StoppedError, Ticket

SLOW = "class slow parameter n integer; where {} local spin(0, _); {} end.".format(
    " ".join(f"spin(@n, {number});" for number in range(200)),
    "spin(N, K) :- N > 0, M = N - 1, spin(M, K);",
)


def test_an_edit_that_takes_too_long_is_stopped_and_changes_nothing(site, start, monkeypatch):
    (site.workspace.root / "slow.fdl").write_text(SLOW)
    tab = start("slow.fdl", n=0)
    with monkeypatch.context() as patch:
        patch.setattr(limits, "QUICK_SECONDS", 0.05)
        answer = tab.attempt("set", set={"n": 5000})
    assert (answer.status_code, "0.05 s" in answer.text) == (503, True)
    tab.change("set", set={"n": 1})
    assert tab.sheet["history"] == ["set n = 0", "set n = 1"]


def test_the_time_limit_reaches_into_a_query(site):
    snapshot = site.repo._snapshot()
    with pytest.raises(OverdueError):
        limited(0.05, lambda: snapshot.value("SELECT sum(sin(range)) FROM range(100000000000)"))
    assert snapshot.value("SELECT 6 * 7") == 42


def test_work_is_stopped_though_it_swallows_the_first_attempt():
    stops = []

    def work():
        for _ in range(2):
            try:
                for _ in range(6000):
                    time.sleep(0.01)
            except BaseException:
                stops.append(True)

    with pytest.raises(OverdueError):
        limited(0.01, work)
    assert stops == [True, True]


def test_long_jobs_leave_workers_for_quick_ones(monkeypatch):
    monkeypatch.setattr(limits, "LONG_JOBS", 1)
    queue, waiting, ends = Queue(), Ticket(), []

    def wait():
        with pytest.raises(StoppedError), queue.turn(waiting, long=True):
            pass
        ends.append("cancelled")

    with queue.turn(Ticket(), long=True):
        (thread := threading.Thread(target=wait)).start()
        while waiting not in queue.tickets:
            time.sleep(0.01)
        with queue.turn(Ticket(), long=False):
            ends.append("quick")
        monkeypatch.setattr(limits, "WAITING_JOBS", 1)
        with pytest.raises(RefusalError, match="busy"), queue.turn(Ticket(), long=True):
            pass
        waiting.cancel()
        thread.join()
    assert (ends, queue.tickets) == (["quick", "cancelled"], [])


def test_a_server_sweeps_the_folders_of_dead_servers_only(tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    living, dead, new = Scratch(), Scratch(), Scratch()
    kept, left = living.new_folder(), dead.new_folder()
    dead._held[1].release()
    new.new_folder()
    assert (kept.exists(), left.exists()) == (True, False)
    living.close()
    new.close()
    assert not list(tmp_path.iterdir())


def test_an_upload_that_is_refused_halfway_leaves_no_file(client, site, monkeypatch):
    kept = site.uploads[client.post("/api/uploads?name=a.csv", content=b"a").json()["id"]]
    monkeypatch.setattr(limits, "UPLOAD_BYTES", 10)
    assert client.post("/api/uploads?name=cut.csv", content=iter([b"x" * 11])).status_code == 413
    assert not list(kept.parents[1].rglob("cut.csv"))
