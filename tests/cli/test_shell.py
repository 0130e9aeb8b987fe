"""The shell and its command files."""

import os
import select
import subprocess
import sys

import pytest

MODEL = """class 板 parameter w real 'mm' [> 0], h real 'mm', area real, code string;
where w * h = area; area =< 100;
method :double(S) :- :set(S, w, w * 2); end."""


@pytest.fixture
def run(cli, tmp_path):
    (tmp_path / "m.fdl").write_text(MODEL, "utf-8")

    def run(script, encoding="utf-8"):
        text = f'load("m.fdl").\n:create(#板, P).\n{script}'
        (tmp_path / "s.cmd").write_bytes(text.encode(encoding))
        result = cli("run", tmp_path / "s.cmd")
        lines = [line for line in result.stdout.splitlines()[3:] if line != "yes"]
        return result.exit_code, lines, result.stderr

    return run


def test_commands_end_with_a_stop_or_a_line_and_take_units(run):
    script = ":set(P, w, 0.5 cm). :set(#1, h, 2.5)\r\n:double(P), % twice\r\n :double(P);\r\n"
    script += ":set(P, code, 8.80).\r\n:get(板#1, area, A), :get(P, code, C)"
    assert run(script, "cp932") == (0, ["A = 50", "C = 8.80"], "")


def test_a_refusal_says_why_changes_nothing_and_the_script_goes_on(run):
    status, lines, errors = run(
        ":set(P, w, 20). :set(P, w, 30), :set(P, h, 4). :set(P, area, 1). :get(P, w, W)."
    )
    assert (status, lines) == (1, ["no", "no", "W = 20"])
    assert "area =< 100 does not hold with area = 120" in errors
    assert "area cannot be set" in errors


def test_undo_history_and_initialize_span_instances(run):
    status, lines, _ = run(""":create(#板, Q). :set(P, w, [1]). :set(Q, w, 2). :double(Q).
    :undo(#fdl). :history(#fdl). :initialize(#fdl). :get(Q, w, W). :undo(#fdl, 2).
    :get(P, w, W), :get(Q, w, V). :show_class_names(#fdl).""")
    history = ["1  :set(P, w, [1])", "2  :set(Q, w, 2)"]
    assert (status, lines) == (0, ["Q = 板#6", *history, "W = nil", "W = 1", "V = nil", "板"])


def test_square_brackets_pin_and_round_ones_release(run):
    _, lines, _ = run(":set(P, w, [4]), :show(P). :set(P, w, (4)), :show(P).")
    assert [line.split()[2] for line in lines if line.startswith("  w ")] == ["@[4]", "@4"]


@pytest.mark.parametrize(
    ("command", "words"),
    [
        (":set(P, ww, 1).", "s.cmd:3:9: 板 has no slot ww"),
        ("\n  :set(P,\n w, 20 20).", "s.cmd:5:8: unexpected '20'"),
        (":set(#9, w, 1).", "no instance #9"),
        (":set(Z, w, 1).", "Z is not an instance"),
        (":set(P, w).", "not a list of slots"),
        (":why(P).", "Write :why(Instance, Slot)"),
        (":duble(P).", "Did you mean :double/1?"),
        ("show(P).", "begins with a colon"),
        (":create(#plate, X).", "no class plate"),
        (":set(P, w, 1), :undo(#fdl).", "a command by itself"),
        (":undo(#fdl).", "cannot undo 1 of the 0"),
        ("command_file(s.cmd).", "runs itself"),
        ("load_config(none.cfg).", "cannot read"),
    ],
)
def test_an_error_has_its_place_and_ends_the_script(command, words, run):
    status, lines, errors = run(f"{command}\n:show(P).")
    assert (status, lines) == (2, [])
    assert words in errors


def test_solve_enters_the_best_design_as_one_step(run, root):
    status, lines, _ = run(f"""load('{root / "examples/lap_joint.fdl"}'). :create(#lap_joint, J).
    :set(J, load, 20kN), :set(J, bolt!size, M12). :solve(J). :pending(J).
    :undo(#fdl). :get(J, count, N).""")
    assert status == 0
    assert "washer = plain_washer:M12@" in "".join(lines)
    assert lines[-2:] == ["Nothing is pending.", "N = nil"]


def test_solve_says_why_there_is_no_design(run):
    status, lines, _ = run("""class t parameter n integer [>= 1, =< 4]; where n * n = 5; end.
    :create(#t, T), :solve(T).""")
    assert status == 1
    assert "No design meets all of these:" in lines


def test_later_files_build_on_earlier_ones(run, tmp_path):
    (tmp_path / "n.fdl").write_text("class two part a := #板; end.", "utf-8")
    (tmp_path / "c.cfg").write_text("config(板, c, [member(w, [50, 5]), member(h, [3])]).", "utf-8")
    status, lines, _ = run("""[n.fdl]. load_config('c.cfg'). :config(P, c).
    :create(#two, T), :config(T!a, c), A = T!a!area.""")
    assert (status, lines[-1]) == (0, "A = 15")


def test_the_shell_outlives_an_error_on_its_input(cli):
    result = cli("shell", input="class a parameter x real;\nend.\n:oops(.\n:create(#a,\n A).\n")
    assert (result.exit_code, result.stdout) == (0, "yes\nA = a#1\nyes\n")
    assert "error" in result.stderr


@pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal")
def test_a_terminal_completes_and_remembers(tmp_path, shipped):
    pytest.importorskip("readline")
    (tmp_path / "m.fdl").write_text(MODEL.replace("板", "plate"), "utf-8")
    master, terminal = os.openpty()
    command = [sys.executable, "-m", "partlib", "--repo", shipped.path, "shell", tmp_path / "m.fdl"]
    env = {**os.environ, "XDG_CACHE_HOME": str(tmp_path), "TERM": "xterm"}
    process = subprocess.Popen(command, stdin=terminal, stdout=terminal, stderr=terminal, env=env)

    def answer(keys):
        os.write(master, keys.encode())
        seen = b""
        while not seen.endswith(b"?- "):
            assert select.select([master], [], [], 60)[0], seen
            seen += os.read(master, 4096)
        return seen.decode()

    try:
        answer("")
        assert "P = plate#1" in answer(":cre\t(#pl\t, P).\n")
        answer(":set(P, w, 3), :set(P, h, 1).\n")
        answer(":dou\tP).\n")
        answer("\x1b[A\n")
        assert "A = 12" in answer(":get(P, ar\t, A).\n")
        os.write(master, b"\x04")
        assert process.wait(60) == 0
    finally:
        process.kill()
        os.close(master)
        os.close(terminal)


def test_solve_enters_the_choices_and_not_what_follows_from_them(run):
    status, lines, _ = run("""class gear parameter d real, m real [member([2, 3])],
        z integer [>= 17, =< 40]; where d = m * z; d >= 50.5; goal minimize d; end.
    :create(#gear, _G), :solve(_G). :solve(_G). :set(_G, z, 20), :get(_G, d, D).""")
    assert (status, lines[:2], lines[3:]) == (0, ["m = 3", "z = 17"], ["D = 60"])
    assert lines[2].startswith("Nothing is left to choose.")
