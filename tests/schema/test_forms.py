"""Each TOML format tells a later version from a fault."""

import pytest

from partlib import PartlibError, Pattern
from partlib.dialogue import read_answers
from partlib.dialogue.forms import Tree, read_form


@pytest.mark.parametrize("read", [Pattern.load, read_answers, lambda path: read_form(path, Tree)])
@pytest.mark.parametrize(
    ("version", "hint"),
    [("2", "Upgrade"), ("1.1", "Upgrade"), ("0", "Begin"), ('"1"', "Begin"), ("true", "Begin")],
)
def test_another_version_is_refused_before_its_keys_are(tmp_path, read, version, hint):
    (path := tmp_path / "file").write_text(f"format = {version}\nnovelty = 1")
    with pytest.raises(PartlibError, match=f"this partlib reads 1\n  {hint}"):
        read(path)
