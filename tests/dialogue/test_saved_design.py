"""The result is an ordinary saved design."""

import shutil

import pytest

import partlib
from partlib.dialogue import Dialogue, find_topics, read_answers
from partlib.dialogue.files import write_outcome

SHAFT = {
    "speed": 900,
    "power": 3,
    "radial_load": 900,
    "span": 300,
    "check_whirl": False,
    "steel": "S45C",
}
CASES = {
    "shaft": SHAFT | {"layout": "overhung", "overhang": 80},
    "bolted_joint": {"loading": "tension", "pull": 9000, "grip": 20, "goal": "cheapest"},
    "bearing": {"radial_load": 900, "speed": 900, "max_width": 14, "goal": "longest_life"},
    "belt_drive": {"power": 1, "driver_speed": 1450, "driven_speed": 725, "duty": "light"},
    "pressure_vessel": {"pressure": 1, "volume": 1, "temperature": 50, "max_inner_diameter": 800},
}


@pytest.mark.parametrize("topic", CASES)
def test_it_opens_anywhere_as_the_design_found(finish, shipped, tmp_path, topic):
    outcome = finish(topic, **CASES[topic])
    write_outcome(outcome, "design", tmp_path / "a.design", shipped)
    assert "\nfile = " not in (tmp_path / "a.design").read_text("utf-8")
    (tmp_path / "elsewhere").mkdir()
    moved = shutil.move(tmp_path / "a.design", tmp_path / "elsewhere")

    design = partlib.load(moved, shipped).create()
    assert (design.drift, design.pending) == ([], [])
    for row in outcome.summary:
        if row["slot"] not in outcome.result.parts:
            assert design[row["slot"]] == pytest.approx(row["value"])

    # Without its last step it still has the answers' limits and goal.
    design.undo()
    assert design.pending
    assert design.solve().designs[0].identifiers == outcome.result.designs[0].identifiers


def test_a_tree_of_one_s_own_is_saved_too(shipped, root, tmp_path, cli):
    folder = root / "examples" / "shaft"
    topic = find_topics(shipped, folder / "key.toml")["key"]
    answers = read_answers(folder / "key_answers.toml").answers
    outcome = Dialogue(topic, shipped, answers=answers).result()
    write_outcome(outcome, "design", tmp_path / "key.design", shipped)
    assert "parallel_key:8×7×45" in cli("solve", tmp_path / "key.design").stdout
