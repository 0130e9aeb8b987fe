"""The shipped libraries beside each other, and when a model forgets to use one."""

import pytest

import partlib
from partlib.fdl.library import PUBLIC


def test_all_libraries_can_be_used_together(shipped):
    uses = "".join(f'use "{file}".' for file in PUBLIC)
    model = partlib.loads(uses + "class c super rotation; end.", shipped)
    assert {name for names in PUBLIC.values() for name in names} <= set(model.classes)


@pytest.mark.parametrize(
    ("body", "file"),
    [
        ("super round_shaft;", "shafts"),
        ("super subassembly;", "geometry"),
        ("part b := #box;", "geometry"),
        ("part a := #hex_nut, b := #hex_bolt; where connection(a, b);", "geometry"),
    ],
)
def test_a_forgotten_use_is_named(shipped, body, file):
    with pytest.raises(partlib.PartlibError, match=f'Add use "partlib/{file}.fdl"'):
        partlib.loads(f"class c {body} end.", shipped)
