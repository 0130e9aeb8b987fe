"""A user adds a topic or a branch by adding a file."""

import pytest

import partlib
from partlib import PartlibError, PartlibWarning
from partlib.dialogue import Dialogue, find_topic, find_topics
from partlib.dialogue.files import write_outcome

MODEL = """
class plank
parameter
  load   real  'N',
  width  real  [unit('mm'), member([10, 20, 30, 40])],
  factor real  [default(1)];
where
  width * 100 >= load * factor;
goal minimize width;
end.
"""
TREE = """
format = 1
topic = "plank"
title = "Plank"
model = "plank.fdl"

[[question]]
id = "use"
type = "choice"
text = "What for?"
option = [{ value = "shelf" }, { value = "bridge", unwritten = true }]

[[question]]
id = "load"
type = "number"
text = "What load?"
slot = "load"
unit = "kN"
"""
BRANCH = """
format = 1
topic = "plank"
title = "A bridge"
branch = { question = "use", option = "bridge" }
set = { factor = 2 }

[[question]]
id = "crowd"
type = "yes_no"
text = "For a crowd?"
option = [{ value = true, require = "width >= 40" }]
"""


@pytest.fixture
def plank(add_tree, repo):
    add_tree("plank.fdl", MODEL)
    add_tree("plank.toml", TREE)
    return lambda **answers: Dialogue(find_topic("plank", repo), repo, "ja", answers)


def test_a_file_adds_a_topic(plank):
    outcome = plank(use="shelf", load=1.5).result()
    assert {"slot": "width", "text": "width", "value": 20, "unit": "mm"} in outcome.summary


def test_a_file_fills_in_a_branch_and_the_topic_goes_on(plank, add_tree):
    assert "まだ作成されていません" in plank(use="bridge").question["fault"]
    add_tree("a_bridge.toml", BRANCH)
    assert plank(use="bridge").question["text"] == "For a crowd?"
    assert plank(use="bridge", crowd=False).question["id"] == "load"
    widths = [
        plank(use="bridge", crowd=c, load=1.5).result().result["width"] for c in (False, True)
    ]
    assert widths == [30, 40]
    assert plank(use="shelf", load=1.5).result().result["width"] == 20


def test_the_saved_design_keeps_a_branch_s_constraint(plank, add_tree, repo, tmp_path):
    add_tree("a_bridge.toml", BRANCH)
    outcome = plank(use="bridge", crowd=True, load=0.1).result()
    write_outcome(outcome, "design", tmp_path / "plank.design", repo)
    design = partlib.load(tmp_path / "plank.design", repo).create()
    design.undo()
    assert (design["load"], design["width"], design.solve()["width"]) == (100, None, 40)


def test_a_branch_may_hang_on_a_branch_and_end_the_dialogue(plank, add_tree):
    add_tree("b.toml", BRANCH)
    head = 'format = 1\ntopic = "plank"\ntitle = "Alone"\nset = { load = 500 }\n'
    add_tree("a.toml", head + 'branch = { question = "crowd", option = false, end = true }')
    assert plank(use="bridge", crowd=False).result().result["width"] == 10


def test_a_file_adds_an_option_to_a_shipped_topic(add_tree, repo):
    head = 'format = 1\ntopic = "bearing"\ntitle = "the narrowest"\nminimize = "bearing!width"\n'
    add_tree("narrow.toml", head + 'branch = { question = "goal", option = "narrowest" }')
    answers = {"radial_load": 50, "speed": 100, "goal": "the narrowest"}
    dialogue = Dialogue(find_topic("軸受", repo), repo, answers=answers)
    while dialogue.question:
        dialogue.answer()
    assert dialogue.result().result["bearing!width"] == 7


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("format = 1", "format = 2", r"plank.toml:1: .*format 2.*\n.*Upgrade"),
        ("format = 1", "", "does not state its format"),
        ('unit = "kN"', "unit = kN", "not TOML.*line 17"),
        ('unit = "kN"', 'unti = "kN"', r":13: unti of the question load .*\n.*Did you mean unit"),
        ('unit = "kN"', 'unit = "stones"', "unknown unit stones"),
        ('type = "number"', 'type = "real"', "type of the question load is 'real'"),
        ('text = "What load?"', "", "text of the question load is missing"),
        ('id = "load"', 'id = "use"', "has the id of another"),
        ('slot = "load"', 'when = { use = "shelve" }', r"no option\n.*Did you mean shelf"),
        ('slot = "load"', "when = { later = true }", "no earlier choice"),
        ('slot = "load"', 'below = "span"', "no earlier number"),
        ("option = [{", "#", "has no options"),
        ('slot = "load"', 'default = "lots"', r"not take its own default\n.*lots is not a number"),
        ('slot = "load"', "default = 0\nabove = 0", "out of range"),
        ('title = "Plank"', 'title = "P"\nminimize = "a"\nmaximize = "b"', "only one goal"),
        ('title = "Plank"', "answers = {}", "Give it as --answers"),
        ("unwritten = true", "unwriten = true", "Did you mean unwritten"),
        ('model = "plank.fdl"', 'branch = { question = "x", option = "y" }', "no topic plank"),
    ],
)
def test_a_faulty_tree_is_refused_with_its_place(shipped, tmp_path, old, new, message):
    (path := tmp_path / "plank.toml").write_text(TREE.lstrip().replace(old, new))
    with pytest.raises(PartlibError, match=message):
        find_topics(shipped, path)


def test_a_faulty_file_in_the_repository_bars_no_other(plank, add_tree, repo):
    add_tree("bad.toml", BRANCH.replace('"use"', '"usage"'))
    with pytest.warns(PartlibWarning, match=r"bad.toml is left out.*\n.*Did you mean use"):
        assert {"plank", "shaft"} <= set(find_topics(repo))


def test_a_slot_that_the_model_lacks_is_blamed_on_its_question(plank, add_tree):
    add_tree("plank.toml", TREE.replace('slot = "load"', 'slot = "lode"'))
    with pytest.raises(PartlibError, match=r"plank.toml:13: .*no slot lode"):
        plank(use="shelf", load=1).result()


def test_a_line_that_the_model_cannot_give_is_blamed_on_the_tree(plank, add_tree):
    add_tree("plank.toml", TREE + '[[show]]\nslot = "wide"\ntext = "width"')
    with pytest.raises(PartlibError, match=r"plank.toml:19: cannot show wide"):
        plank(use="shelf", load=1).result()


def test_a_tree_hides_a_shipped_one_and_a_named_file_hides_both(add_tree, repo, tmp_path):
    own = add_tree("a.toml", TREE.replace('"plank"', '"shaft"'))
    assert find_topics(repo)["shaft"].root.path == own
    (named := tmp_path / "b.toml").write_text(own.read_text())
    assert find_topics(repo, named)["shaft"].root.path == named
    add_tree("b.toml", own.read_text())
    with pytest.warns(PartlibWarning, match="a.toml has this topic too"):
        find_topics(repo)
