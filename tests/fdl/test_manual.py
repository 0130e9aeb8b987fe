"""The models in the docs are sound, and their sessions print what the docs show."""

import doctest
import re

import pytest

from partlib.fdl.model import check_model, load


def blocks(text, language):
    return re.findall(rf"^```{language}\n(.*?)^```", text, re.M | re.S)


@pytest.mark.parametrize("page", ["tutorial.md", "fdl.md", "shell.md", "structure.md", "saving.md"])
def test_sessions(page, root, cli, shipped, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("partlib.fdl.model._snapshot", lambda _: shipped._snapshot())
    text, names = (root / "docs" / page).read_text("utf-8"), {}
    for model in blocks(text, "fdl"):
        path = tmp_path / re.match(r"% (\w+\.fdl)", model)[1]
        path.write_text(model, "utf-8")
        assert check_model(path, shipped) == []
    if page == "saving.md":  # Its session opens the file that its Python example saves.
        for example in doctest.DocTestParser().get_examples(blocks(text, "pycon")[0]):
            exec(example.source, names)
    session, prompt = "".join(blocks(text, "fdl-shell")), r"(?m)^(?:FDL\| \?- |   \|    )(.*\n)"
    printed = cli("shell", input="".join(re.findall(prompt, session))).output
    shown = re.sub(prompt, "", session)
    assert doctest.OutputChecker().check_output(shown, printed, doctest.ELLIPSIS), printed


def test_the_hanger_is_m12(root, shipped, tmp_path):
    (tmp_path / "m.fdl").write_text(blocks((root / "docs/fdl.md").read_text("utf-8"), "fdl")[0])
    # 20 kN at 240 MPa needs 83.3 mm², and M12 has 84.3.
    best = load(tmp_path / "m.fdl", shipped).create().solve(inputs={"weight": "8kN"})
    assert best["rod!size"] == "M12"
