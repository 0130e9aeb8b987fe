"""``partlib ask``: in a script, through a pipe, and at a real terminal."""

import json
import os
import select
import signal
import subprocess
import sys
import time
import tomllib

import pytest

from partlib.cli.asking.screen import print_outcome
from partlib.dialogue import Outcome
from partlib.fdl.search.conflict import Conflict
from partlib.fdl.search.result import Result, Status

HEAD = 'format = 1\ntopic = "bearing"\n[answers]\n'
# 20,000 h under 3 kN at 1000 rpm take a rating of 31.9 kN. Of this bore, 6208 has only 29.1.
WHOLE = 'radial_load = "3 kN"\nspeed = 1000\nbore = 40\nball_maker = "NSK"\n'
BEST = "deep_groove_ball_bearing:6308@NSK"


@pytest.fixture(autouse=True)
def _english(monkeypatch):
    monkeypatch.setenv("LC_ALL", "C.UTF-8")


@pytest.fixture
def replay(cli, tmp_path):
    def run(text, *options, encoding="utf-8"):
        (tmp_path / "answers.toml").write_text(text, encoding)
        return cli("ask", "--answers", tmp_path / "answers.toml", *options)

    return run


def test_a_replay_ends_with_the_object_of_solve_and_names_its_defaults(replay, tmp_path):
    files = [tmp_path / name for name in ("parts.csv", "sheet.html", "all.toml")]
    answer = replay(HEAD + WHOLE, "--json", *(word for f in files for word in ("--out", f)))
    data = json.loads(answer.stdout)
    assert (answer.exit_code, data["status"], data["count"], data["pending"]) == (
        0,
        "solved",
        1,
        [],
    )
    assert data["designs"][0]["parts"] == {"bearing": BEST}
    assert "life = 20000 h" in answer.stderr
    assert all(BEST in file.read_text("utf-8") for file in files[:2])
    again = replay(files[2].read_text("utf-8"), "--json")
    assert (json.loads(again.stdout), again.stderr) == (data, "")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp932"])
def test_answers_are_read_as_editors_save_them(replay, encoding):
    answer = replay(HEAD + WHOLE + 'lubricant = "油"\r\n', "--lang", "ja", encoding=encoding)
    assert "設計結果" in answer.stdout and BEST in answer.stdout


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (HEAD + 'radial_load = "3 kW"', [], "answers.toml:4: radial_load: kW cannot be converted"),
        (HEAD + "radial_lode = 3", [], "answers.toml:4: bearing has no question radial_lode"),
        (HEAD + 'kind = "tapered"', [], "is not written yet"),
        (HEAD + WHOLE, ["shaft"], "answers about bearing, not shaft"),
        (HEAD + WHOLE, ["shafts"], "Did you mean shaft?"),
        (HEAD + WHOLE, ["--lang", "fr"], "Give en or ja"),
        (HEAD + WHOLE, ["--out", "a.pdf"], "End the name in .toml, .design"),
        (HEAD + WHOLE, ["--out", "a.nc"], "End the name in .toml, .design"),
        (HEAD.replace("1", "9"), [], "Upgrade partlib"),
    ],
)
def test_a_faulty_call_is_refused(replay, text, options, message):
    answer = replay(text, *options)
    assert answer.exit_code == 2 and message in answer.stderr


def test_a_missing_answer_is_undecided(replay):
    answer = replay(HEAD + "radial_load = 3000", "--json")
    assert (answer.exit_code, json.loads(answer.stdout)["missing"]) == (3, ["speed"])


def test_a_conflict_is_told_in_answers(replay, tmp_path):
    answer = replay(HEAD + WHOLE + "max_outer_diameter = 70", "--out", tmp_path / "parts.csv")
    assert answer.exit_code == 1 and not (tmp_path / "parts.csv").exists()
    assert "Is there a limit on the outside diameter? → 70 mm" in answer.stdout
    assert "lubricated" not in answer.stdout


def test_a_repair_that_is_not_proved_nearest_says_so(capsys):
    entry = {"number": 1, "text": "Limit?", "answer": "35 mm", "repair": "100 mm"}
    result = Result(Status.INFEASIBLE, conflict=Conflict([], {}))
    for nearest in (True, False):
        print_outcome(Outcome(result, conflicting=[entry | {"nearest": nearest}]), "en")
        assert ("100 mm (a nearer value may do)" in capsys.readouterr().out) != nearest


def test_piped_lines_are_answers_and_only_the_design_is_on_standard_output(cli):
    lines = ["bearing", "", "3kN", "", "1000", "", "", "", "40", "", "", "nsk", ""]
    answer = cli("ask", "--json", input="\n".join(lines) + "\n")
    assert json.loads(answer.stdout)["designs"][0]["parts"] == {"bearing": BEST}
    assert cli("ask", "bearing", input="1\n").exit_code == 3


def test_only_a_printed_number_picks_an_option_and_a_size_may_have_its_sign(cli):
    # The strength classes stand in a table with no numbers. The fourth option is 5.6.
    lines = ["1", "20kN", "", "", "20", "4", "10.9", "M12", ""]
    answer = cli("ask", "bolted_joint", "--json", input="\n".join(lines) + "\n")
    assert "4 is not among the answers" in answer.stderr and answer.stderr.count("! ") == 1
    assert json.loads(answer.stdout)["designs"][0]["parts"]["bolt"].endswith("-10.9")


def test_the_sheet_has_the_cautions_and_outlives_a_drawing_that_is_refused(replay, tmp_path):
    answer = replay(HEAD + WHOLE, "--out", tmp_path / "a.svg", "--out", tmp_path / "a.html")
    assert answer.exit_code == 2 and "only a shaft is drawn" in answer.stderr
    assert "Not checked: the minimum load" in (tmp_path / "a.html").read_text("utf-8")


def test_answers_do_not_replace_their_tree(cli, root, tmp_path):
    (tree := tmp_path / "key.toml").write_bytes((root / "examples/shaft/key.toml").read_bytes())
    assert "the tree itself" in cli("ask", tree, "--out", tree, input="").stderr


class Keyboard:
    """The command, on a pseudo-terminal that is its controlling one."""

    def __init__(self, *arguments, cwd, **environment):
        fcntl, termios = pytest.importorskip("fcntl"), pytest.importorskip("termios")

        def prepare():
            fcntl.ioctl(0, termios.TIOCSCTTY, 0)
            signal.signal(signal.SIGINT, signal.SIG_DFL)  # a run in the background ignores it

        self.fd, theirs = os.openpty()
        self.screen = b""
        self.process = subprocess.Popen(
            [sys.executable, "-m", "partlib", *map(str, arguments)],
            stdin=theirs,
            stdout=theirs,
            stderr=theirs,
            cwd=cwd,
            env=os.environ | {"TERM": "xterm", "COLUMNS": "200"} | environment,
            start_new_session=True,
            preexec_fn=prepare,
        )
        os.close(theirs)

    def wait_for(self, text):
        deadline = time.monotonic() + 120
        while text.encode() not in self.screen:
            ready = select.select([self.fd], [], [], max(0, deadline - time.monotonic()))[0]
            try:
                assert ready, f"no {text!r} in {self.screen.decode(errors='replace')}"
                self.screen += os.read(self.fd, 4096)
            except OSError:
                pytest.fail(f"ended before {text!r}: {self.screen.decode(errors='replace')}")
        self.screen = self.screen.partition(text.encode())[2]

    def talk(self, *turns):
        for expected, typed in turns:
            self.wait_for(expected)
            self.wait_for("> ")
            os.write(self.fd, f"{typed}\r".encode())


@pytest.fixture
def keyboard(repo, root, tmp_path):
    started = []

    def start(*arguments, **environment):
        command = ["--repo", repo.path, "ask", *arguments]
        started.append(Keyboard(*command, cwd=tmp_path, PYTHONPATH=str(root), **environment))
        return started[-1]

    yield start
    for one in started:
        one.process.kill()
        one.process.wait()
        os.close(one.fd)


def test_a_shaft_is_designed_at_a_real_terminal(keyboard, cli, tmp_path):
    terminal = keyboard()
    terminal.talk(
        ("What do you want to design?", "5"),
        ("Where is the wheel", "3"),
        ("not written yet. Choose another", "1"),
        ("What form", "2"),
        ("hollow", "y"),
        ("What is the bore", "back"),
        ("hollow", "n"),
        ("How fast", "fast"),
        ("fast is not a number", "609\x7f0"),  # with a slip rubbed out
        ("Which do you know", "torque"),
        ("What torque", "100 Nm"),
        ("across the shaft", "2 kN"),
        *[("along the shaft", ""), ("vary", ""), ("factor K", ""), ("safety factor", "")],
        ("How far apart", "0.6 m"),
        ("middle of the wheel", "700"),
        ("less than 600 mm", "300"),
        *[("hub", ""), ("limit on the diameter", ""), ("bending be limited", "")],
        *[("deflect", "0.12"), ("tilt", ""), ("twist", ""), ("critical speed", "n")],
        *[("resonance", ""), ("heat-treated", ""), ("yield strength [MPa]", "s45c")],
        *[("hubs and keys", ""), ("last", ""), ("lubricated", ""), ("Whose", ""), ("best", "")],
    )
    # (5): the fourth root of 64 × 2000 × 600³ / (48 π × 206000 × 0.12) is 52.2 mm.
    terminal.wait_for("The design")
    terminal.talk(
        (" 55 mm", "save shaft.nc"),
        ("Wrote shaft.nc", "change max_deflection"),
        ("deflect", "0.2"),  # 45.9 mm
        (" 50 mm", "save mine.toml"),
        ("Wrote mine.toml", "save mine.toml"),
        ("Replace it?", "n"),
        ("\n", ""),
    )
    assert terminal.process.wait(60) == 0
    assert "X55" in (tmp_path / "shaft.nc").read_text()
    replayed = json.loads(cli("ask", "--answers", tmp_path / "mine.toml", "--json").stdout)
    assert replayed["designs"][0]["values"]["diameter"] == 50


def test_ctrl_c_loses_no_answer_and_the_dialogue_resumes_in_japanese(keyboard, repo):
    terminal = keyboard("bearing")
    terminal.talk(("Which kind", ""), ("radial load", "3 kN"))
    terminal.wait_for("[0 N] > ")
    time.sleep(0.5)  # readline misses a signal that comes between its prompt and its wait
    os.write(terminal.fd, b"\x03")
    terminal.wait_for("Your answers are kept")
    assert terminal.process.wait(60) == 3
    kept = repo.path / "answers" / "bearing.toml"
    assert tomllib.loads(kept.read_text())["answers"] == {"kind": "ball", "radial_load": "3000 N"}

    terminal = keyboard("--answers", kept, "--lang", "ja")
    terminal.talk(
        ("アキシアル荷重", "戻る"), ("ラジアル荷重", "３００ ｋｇｆ"), ("アキシアル", "一覧")
    )
    terminal.talk(("2941.995 N", "終了"))
    assert terminal.process.wait(60) == 3
