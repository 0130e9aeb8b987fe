"""A model's class may have the name of a class in a shipped library that it uses."""

import partlib

MODEL = """use "partlib/components.fdl".
class point parameter score integer [default(3)]; end.
class crane
  part mine := #point, boom := #beam, hook := #'partlib.point';
  where hook == boom!tip;
end."""


def test_the_model_gets_its_own_class_and_the_library_keeps_its_own(shipped):
    design = partlib.loads(MODEL, shipped).create()
    design.set("boom!tip!z", "250 cm")
    assert (design["mine!score"], design["hook!z"]) == (3, 2.5)


def test_a_class_may_extend_the_one_that_it_hides(shipped):
    text = """use "partlib/components.fdl".
    class point super 'partlib.point'; parameter label string; end."""
    slots = partlib.loads(text, shipped).create().slots()
    assert [slot.name for slot in slots] == ["x", "y", "z", "label"]
