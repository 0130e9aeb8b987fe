"""Output to a stream whose encoding is not Unicode, as a redirected one on Windows."""

import os
import subprocess
import sys

import pytest


@pytest.mark.parametrize(("encoding", "warned"), [("cp437", True), ("cp932", False)])
def test_characters_that_the_encoding_lacks_are_told_of(shipped, root, encoding, warned):
    arguments = ["--repo", shipped.path, "find", "hex_bolt", "--limit", "1", "--csv"]
    done = subprocess.run(
        [sys.executable, "-m", "partlib", *arguments],
        env=os.environ | {"PYTHONIOENCODING": encoding},
        cwd=root,
        capture_output=True,
        check=True,
    )
    assert ("\\xd7" if warned else "×") in done.stdout.decode(encoding)
    assert (b"PYTHONIOENCODING=utf-8" in done.stderr) == warned
