"""Nothing public goes away, and nothing becomes public by accident."""

import shutil

import pytest

import partlib
from tests.geometry.test_drawing import HOLDER
from tests.release.surface import lacking, listed, present, records

SEAT = """
class seat
parameter w real 'mm', h real 'mm' [>= 10], area real 'mm2';
where w * h = area; area =< 5000;
database #plain_washer; d!outer_diameter =< h;
goal minimize area;
end.
"""


@pytest.fixture(scope="module")
def surface(shipped, tmp_path_factory):
    return present(shipped, tmp_path_factory.mktemp("workspace"))


def test_all_that_is_listed_is_there(surface):
    assert lacking(surface, listed()) == [], "Users' programs may rely on these."


def test_all_that_is_there_is_listed(surface):
    assert lacking(listed(), surface) == [], "Make these private, or add them to surface.txt."


@pytest.mark.filterwarnings("ignore::partlib.PartlibWarning")
def test_records_have_the_members_that_the_manual_promises(repo, root, tmp_path):
    examples, stored = root / "examples", root / "tests/release/format_1"
    (model := tmp_path / "seat.fdl").write_text(SEAT)
    design = partlib.load(model, repo=repo).create()
    firings = []
    design.trace(firings.append)
    design.set({"w": 40, "h": 50})
    design.trace(None)
    design.save(tmp_path / "seat.design")
    result = design.solve()
    design.branch("wide", at=0)
    design.set("w", 600)
    conflict = design.solve().conflict
    model.write_text(SEAT.replace("w * h", "2 * w * h"))

    (table := tmp_path / "list.csv").write_text("size,inner_diameter\nM8,eight\n")
    with pytest.raises(partlib.CheckError) as refused:
        partlib.import_table(repo, table, name="mine", parent="plain_washer")
    with pytest.raises(partlib.PartlibError) as faulty:
        partlib.loads("class")
    engine = (examples / "assemblies/engine.fdl").read_text(encoding="utf-8")
    drawing = partlib.draw(partlib.loads(engine, repo=repo).create())
    left_out = partlib.draw(partlib.loads(HOLDER, repo=repo).create()).problems
    layered = partlib.open(shutil.copytree(stored / "repository", tmp_path / "layered"))
    overridden = layered["stored_bolts"].find(products=True)
    found = {
        "source": repo.part("plain_washer:M8").sources[0],
        "override": next(each for part in overridden for each in part.overrides),
        "report": repo.check(stored / "catalog"),
        "import report": refused.value.report,
        "problem": refused.value.report.problems[0],
        "fit": partlib.fit("25H7/g6", repo=repo),
        "limits": partlib.fit("25H7/g6", repo=repo).hole,
        "result": result,
        "solution": result.designs[0],
        "conflict": conflict,
        "repair": conflict.repairs[0],
        "constraint": conflict.constraints[0],
        "diagnosis": design.diagnose(),
        "branch": design.tree()[0],
        "difference": design.compare("main", "wide")[0],
        "drift": partlib.load(tmp_path / "seat.design", repo=repo).create().drift[0],
        "firing": firings[0],
        "finding": left_out[0],
        "frame": drawing.frames["screw[1]"],
        "place": faulty.value.place,
    }
    design.switch("main")
    found |= {
        "range": design.ranges("area")["area"],
        "reason": design.why("area"),
        "slot": design.slots()[0],
        "candidates": design.candidates(),
        "change": design.history[0],
    }
    promised = records()
    assert found.keys() == promised.keys()
    assert [(k, m) for k in found for m in promised[k] if not hasattr(found[k], m)] == []
