"""Errors as a script meets them."""

import pickle

import pytest

import partlib


def test_a_refused_step_passes_between_processes(shipped):
    design = partlib.loads("class a parameter x real [> 0]; end.", shipped).create()
    with pytest.raises(partlib.RefusedError) as caught:
        design.set("x", -1)
    error = pickle.loads(pickle.dumps(caught.value))
    assert isinstance(error, partlib.RefusedError)
    assert (error.place.line, str(error)) == (1, str(caught.value))
    assert "x = -1" in error.cause


def test_a_refused_catalog_keeps_its_report_between_processes(repo, make_catalog):
    with pytest.raises(partlib.CheckError) as caught:
        repo.install(make_catalog({"bad.toml": "["}))
    (problem,) = pickle.loads(pickle.dumps(caught.value)).report.problems
    assert problem.file.endswith("bad.toml")


def test_a_count_that_lacks_an_input_is_undecided(shipped, root):
    design = partlib.load(root / "examples/lap_joint.fdl", shipped).create()
    with pytest.raises(partlib.UndecidedError, match="load"):
        design.count()
