import json
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import partlib
from partlib import paths
from partlib.query import changes, prebuilt, store

ROW = "size,length,finish,supplier,price\nP2,10,plain,{},4\n"

# Runs an install, and stops dead or waits at the n-th step that touches the disk.
INTERRUPTED = """
import os, sys, partlib
from partlib.query import store
repo, catalog, step, action = sys.argv[1:]
flush, steps = store._flush, iter(range(1000))
def counted(paths):
    if next(steps) == int(step):
        print("stopped", flush=True)
        os._exit(9) if action == "die" else input()
    flush(paths)
store._flush = counted
partlib.open(repo).install(catalog)
"""


def writer(repo, catalog, step, action):
    command = [sys.executable, "-c", INTERRUPTED, repo.path, catalog, str(step), action]
    return subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)


def files(repo):
    return {path.name for folder in ("index", "sources") for path in (repo.path / folder).iterdir()}


def test_a_faulty_catalog_stores_nothing(repo, pins):
    before = files(repo)
    with pytest.raises(partlib.CheckError) as caught:
        repo.install(pins({"shop.csv": ("P4", "P5")}))
    assert caught.value.report.problems[0].lines == (3,)
    assert "pin" not in repo
    assert files(repo) == before


def test_an_installed_catalog_outlives_its_folder_and_its_index(repo, pins):
    folder = pins()
    repo.install(folder)
    shutil.rmtree(folder)
    shutil.rmtree(repo.path / "index")
    (repo.path / "partlib-repository.json").unlink()
    assert partlib.open(repo.path).part("pin:P2x10 plain@shop").price == 5


@pytest.mark.parametrize("step", range(4))
def test_a_killed_write_is_all_or_nothing(repo, pins, vendor, step):
    repo.install(pins())
    upgrade = pins({"shop.csv": (",5,", ",6,"), "sizes.csv": ("0.2", "0.3")}, version="2")
    with writer(repo, upgrade, step, "die") as process:
        assert process.wait() == 9
    part = partlib.open(repo.path).part("pin:P2x10 plain@shop")
    assert (part.price, part.chamfer) == ((6, 0.3) if step == 3 else (5, 0.2))
    repo.install(vendor(ROW.format("v")))
    assert len(list((repo.path / "sources").iterdir())) == 2


def test_readers_go_on_during_a_write_and_two_writers_lose_nothing(repo, pins, vendor):
    repo.install(pins())
    with writer(repo, vendor(ROW.format("a"), name="a"), 0, "wait") as first:
        assert first.stdout.readline() == "stopped\n"
        with writer(repo, vendor(ROW.format("b"), name="b"), -1, "") as second:
            assert partlib.open(repo.path)["pin"].count(products=True) == 3
            first.communicate("\n")
    assert (first.returncode, second.returncode) == (0, 0)
    assert {part.supplier for part in repo["pin"].find(products=True)} == {"shop", "a", "b"}


def test_an_answer_under_way_survives_an_upgrade(repo, pins):
    repo.install(pins())
    old = partlib.open(repo.path)["pin"].find(supplier="shop")
    for version in "23":
        repo.install(pins({"shop.csv": (",5,", f",{version},")}, version=version))
    assert (old[0].price, repo["pin"].find(supplier="shop")[0].price) == (5, 3)


def test_a_change_that_breaks_a_dependent_catalog_is_refused(repo, pins, vendor):
    repo.install(pins())
    repo.install(vendor(ROW.format("v").replace("P2,10", "P4,20")))
    with pytest.raises(partlib.CheckError, match="break the catalog other"):
        repo.install(pins({"lengths.csv": ("P4,20", "P4,25")}, version="2"))
    with pytest.raises(partlib.CheckError, match="break the catalog other"):
        repo.remove("pins")
    repo.install(pins({"lengths.csv": ("P4,20,3", "P4,20,3.5")}, version="2"))
    assert repo.part("pin:P4x20 plain@v").mass == 3.5
    with pytest.raises(partlib.PartlibError, match="--replace"):
        repo.install(pins())


@pytest.fixture
def release(monkeypatch, tmp_path):
    """Make a folder the shipped catalogs, as installing another partlib would."""
    monkeypatch.setattr(prebuilt, "private_cache", lambda: tmp_path)

    def ship(folder):
        for module in (paths, store, changes):
            monkeypatch.setattr(module, "shipped_catalogs", lambda: folder)

    return ship


def test_changed_shipped_catalogs_refresh_the_repository(tmp_path, release, pins, vendor):
    release(pins())
    partlib.open().install(vendor(ROW.format("v") + "P4,20,zinc,v,7\n"))
    release(pins({"sizes.csv": ("0.2", "0.3")}))
    assert partlib.open().part("pin:P2x10 plain@v").chamfer == 0.3

    release(pins({"lengths.csv": ("P4,20", "P4,25")}))
    with pytest.warns(partlib.PartlibWarning, match="other has 1 problem"):
        assert partlib.open()["other"].count() == 1
    release(pins())
    assert partlib.open()["other"].count() == 2


def test_a_second_repository_copies_sound_indexes_from_the_cache(tmp_path, release, pins):
    release(pins())
    first, second = partlib.open(tmp_path / "first"), partlib.open(tmp_path / "second")
    assert files(first) == files(second)
    (cached,) = tmp_path.glob("shipped-*.zip")
    cached.write_bytes(cached.read_bytes().replace(b"lengths.csv", b"damaged.csv"))
    third = partlib.open(tmp_path / "third")
    assert files(third).isdisjoint(files(first))
    assert second["pin"].count() == third["pin"].count() == 10


def test_a_users_class_wins_over_a_new_shipped_one_of_its_name(release, pins, make_catalog):
    mine = {
        "g.toml": 'class="gear"\nkind="standard"\nrelations=["g.csv"]\n[attributes]\nz="integer"'
    }
    release(pins())
    partlib.open().install(make_catalog({**mine, "g.csv": "z\n20\n"}))
    release(pins({**mine, "g.csv": "z\n1\n2\n"}))
    repo = partlib.open()
    assert ([part.z for part in repo["gear"].find()], repo["pin"].count()) == ([20], 10)


def test_a_shipped_vendor_can_be_removed_or_superseded(repo, make_catalog):
    repo.install(make_catalog({}, name="acme"))
    assert repo["hex_bolt"].count(supplier="acme") == 0
    repo.remove("acme")
    assert repo["hex_bolt"].count(supplier="acme") > 0
    repo.remove("acme")
    assert partlib.open(repo.path)["hex_bolt"].count(supplier="acme") == 0


def test_a_repository_of_a_later_format_is_left_alone(repo):
    manifest = repo.path / "partlib-repository.json"
    manifest.write_text(json.dumps({"format": 2}))
    with pytest.raises(partlib.PartlibError, match="Upgrade partlib"):
        partlib.open(repo.path)
    assert json.loads(manifest.read_text()) == {"format": 2}


def test_other_files_in_the_folder_are_never_swept(repo, pins):
    (repo.path / "sources" / "notes.txt").write_text("mine")
    repo.install(pins())
    assert (repo.path / "sources" / "notes.txt").read_text() == "mine"


def test_an_unusable_folder_is_explained(tmp_path):
    (tmp_path / "file").write_text("")
    with pytest.raises(partlib.PartlibError, match="--repo"):
        partlib.open(tmp_path / "file")


def test_a_catalog_of_a_later_format_is_refused_with_one_message(shipped, make_catalog):
    folder = make_catalog({"catalog.toml": "format = 2\nnew = 1", "c.toml": "new = 1"})
    with pytest.raises(partlib.PartlibError, match=r"has format 2.*\n  Upgrade partlib.$"):
        shipped.check(folder)


def test_what_a_later_partlib_left_in_a_repository_does_not_stop_this_one(repo, make_catalog):
    repo.install(make_catalog({}, name="newer"))
    manifest = repo.path / "partlib-repository.json"
    data = json.loads(manifest.read_text("utf-8"))
    data["stamp"], data["catalogs"][-1]["added"] = "another", "key"
    manifest.write_text(json.dumps(data))
    (source,) = repo.path.glob("sources/*/catalog.toml")
    source.write_text("format = 2")
    with pytest.warns(partlib.PartlibWarning, match="catalog newer has 1 problem"):
        assert "hex_bolt" in partlib.open(repo.path)
    assert source.read_text() == "format = 2"


def test_a_commit_waits_for_a_reader_where_an_open_file_cannot_be_replaced(
    repo, make_catalog, monkeypatch
):
    replace, refusals = Path.replace, [PermissionError()] * 2

    def as_on_windows(path, target):
        if refusals:
            raise refusals.pop()
        return replace(path, target)

    monkeypatch.setattr("partlib.query.store._PAUSES", [0, 0, 0])
    monkeypatch.setattr(Path, "replace", as_on_windows)
    repo.install(make_catalog({}, name="late"))
    assert '"late"' in (repo.path / "partlib-repository.json").read_text("utf-8")
