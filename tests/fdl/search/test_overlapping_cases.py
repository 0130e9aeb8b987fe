"""Preconditions that hold together, of which the first lacks a value."""

from partlib.fdl.model import loads


def test_a_later_case_is_not_violated_while_an_earlier_one_waits(shipped, engine):
    text = """class t parameter n integer [>= 1, =< 2], load real, x real;
        where n >= 1 ==> load * n = x; n =< 2 ==> 5 * n = x; end."""
    assert loads(text, shipped).create().solve().status == "incomplete"


def test_a_later_case_may_fill_what_an_earlier_one_waits_for(shipped, engine):
    text = """class t parameter ends string [member([fixed, simple])], a real,
        b real [member([3, 3.5])], load real;
        where ends = 'fixed' ==> load = a + b, 0 = a - 3 * b;
        ends = 'simple' ==> a = load / 2, b = load / 2; a =< 6; end."""
    assert [d["load"] for d in loads(text, shipped).create().solutions()] == [6, 7]
