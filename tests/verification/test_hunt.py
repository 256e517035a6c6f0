"""`hunt` and `vectors`, as another project would use them."""

import json
import math
import os
import re
import shutil
import signal
import subprocess
import sys
import time
from fractions import Fraction

import numpy as np
import pytest
import sympy

import rigorous_ivreg as ri
from rigorous_ivreg.cli import main
from rigorous_ivreg.verification import hunt
from rigorous_ivreg.verification.harness import MalformedError
from rigorous_ivreg.verification.program import Program
from rigorous_ivreg.verification.vectors import KINDS
from tests.support import ROOT

posix = pytest.mark.skipif(os.name != "posix", reason="needs process groups")
WHOLE_LINE = """
import json, sys
for line in sys.stdin:
    X = json.loads(line)["X"]
    if len(X) > {rows}:
        sys.exit("too long")
    print(json.dumps(dict(coef_lower=["-inf"] * len(X[0]), coef_upper=[1e999] * len(X[0]))), flush=True)
"""


@pytest.fixture
def run(capsys):
    def run(*arguments):
        return main(list(map(str, arguments))), "".join(capsys.readouterr())

    return run


def python(code):
    return [sys.executable, "-S", "-c", code]


def pasted(text):
    exec(text, names := {})
    return names


def is_running(pid):
    """An orphan that nobody has reaped yet counts as ended."""
    for _ in range(100):
        state = subprocess.run(["ps", "-o", "stat=", "-p", str(pid)], capture_output=True, text=True, check=False)
        if state.stdout.strip()[:1] in ("", "Z"):
            return False
        time.sleep(0.05)
    return True


def test_vectors_hold_the_tightest_doubles_from_easy_to_hard(run):
    status, text = run("vectors", "--cases", 14, "--seed", 3)
    vectors = list(map(json.loads, text.splitlines()))
    assert (status, [vector["kind"] for vector in vectors[::2]]) == (0, list(KINDS))
    assert text == run("vectors", "--cases", 14, "--seed", 3)[1] != run("vectors", "--cases", 14)[1]
    for vector in vectors:
        A = sympy.Matrix(vector["X"]).applyfunc(sympy.Rational)
        for j, row in enumerate((A.T * A).LUsolve(A.T).tolist()):
            ends = zip(row, vector["lower"], vector["upper"], strict=True)
            terms = [[Fraction(g.p, g.q) * Fraction(end) for end in pair] for g, *pair in ends]
            lo, hi = vector["coef_lower"][j], vector["coef_upper"][j]
            assert lo <= sum(map(min, terms)) < math.nextafter(lo, math.inf)
            assert hi >= sum(map(max, terms)) > math.nextafter(hi, -math.inf)


def test_open_ended_vectors_are_strict_json_and_this_library_passes_them(run):
    text = run("vectors", "--cases", 21, "--open-ended")[1]
    assert '"inf"' in text
    for line in text.splitlines():
        vector = json.loads(line, parse_constant=pytest.fail)
        X, lower, upper, lo, hi = (np.array(values, dtype=float) for values in list(vector.values())[1:])
        coef = ri.fit(X, ri.Interval(lower, upper), intercept=False).coef
        assert np.all((coef.lo <= lo) & (hi <= coef.hi))


@posix
@pytest.mark.skipif(shutil.which("node") is None, reason="needs node")
def test_the_example_in_javascript_passes_only_with_its_rounding(run):
    command = ["--", "node", ROOT / "docs/examples/bounds.js"]
    assert run("hunt", "--cases", 30, *command)[0] == 0
    status, text = run("hunt", *command, "--no-rounding")
    assert (status, "misses the exact end" in text, pasted(text)["X"].size <= 6) == (1, True, True)


@posix
def test_a_crash_is_shrunk_and_looseness_is_found_on_request(run):
    status, text = run("hunt", "--", *python(WHOLE_LINE.format(rows=2)))
    assert (status, pasted(text)["X"].shape) == (1, (3, 1))
    assert "exited with status 1" in text
    assert "# too long" in text
    assert "fresh run" not in text
    assert run("hunt", "--cases", 10, "--", *python(WHOLE_LINE.format(rows=99)))[0] == 0
    assert "is loose" in run("hunt", "--excess", "1e-6", "--", *python(WHOLE_LINE.format(rows=99)))[1]


@posix
@pytest.mark.parametrize(
    ("code", "reason"),
    [
        ("import os; os.kill(os.getpid(), 9)", "ended by signal 9"),
        ("import os; os.write(1, b'\\xff\\x1b[2J\\n')", "not JSON"),
        ("print('[' * 100000)", "not JSON"),
        ("""print('{"coef_lower": [null], "coef_upper": [true]}')""", "not a number"),
        ("""print('{"coef_lower": [NaN], "coef_upper": [0]}')""", "NaN"),
        ("""print('{"coef_lower": ["one"], "coef_upper": [0]}')""", "'one'"),
        ("""print('{"coef_lower": ["1/0"], "coef_upper": [0]}')""", "'1/0'"),
        ("""print('{"coef_lower": [], "coef_upper": [0]}')""", "list of 1"),
        ("""import os; os.write(1, b'{"coef_lower": 0, "coef_upper": 0}\\n' * 2)""", "more than one line"),
        ("while True: print('x' * 9999, end='')", "without ending"),
        ("while True: print('y')", "not JSON"),
    ],
)
def test_garbage_is_a_counterexample(run, code, reason):
    status, text = run("hunt", "--", *python(code))
    assert (status, reason in text, "\x1b" in text, pasted(text)["X"].shape) == (1, True, False, (1, 1))


@posix
@pytest.mark.parametrize(
    "code",
    ["import os, time; os.closerange(0, 3); time.sleep(60)", "import os\nwhile True: os.write(2, b'x' * 9999)"],
)
def test_closed_pipes_and_endless_errors_are_hangs(code):
    with pytest.raises(MalformedError, match="no answer in") as fault:
        Program(python(code), 0.3)(np.ones((50_000, 1)), [], [])
    assert len(str(fault.value)) < 600


MEAN = """
import json, sys
from fractions import Fraction
for line in sys.stdin:
    X, *ends = json.loads(line).values()
    lower, upper = (str(sum(map(Fraction, y)) / len(y) + {shift}) for y in ends)
    is_mean = all(row == [1] for row in X)
    print(json.dumps(dict(coef_lower=[lower], coef_upper=[upper]) if is_mean else dict(refused=1)), flush=True)
"""


@posix
def test_fractions_are_exact_and_refusals_are_counted(run):
    status, text = run("hunt", "--cases", 40, "--excess", 0, "--", *python(MEAN.format(shift=0)))
    answered, refused = map(int, re.search(r"answered (\d+) and refused (\d+)", text).groups())
    assert (status, answered > 1, refused > 1, answered + refused) == (0, True, True, 40)
    status, text = run("hunt", "--", *python(MEAN.format(shift="Fraction(1, 3**99)")))
    assert (status, "misses the exact end" in text) == (1, True)


@posix
def test_a_program_that_never_answers_is_pointed_out(run, tmp_path):
    status, text = run("hunt", "--", sys.executable, "-S", tmp_path / "mistyped.py")
    assert (status, "the fault may lie in the command" in text) == (1, True)


def family(path):
    """A program that starts a child, writes down both ids, and hangs."""
    return ["sh", "-c", 'sleep 60 & echo $$ $! > "$0.new"; mv "$0.new" "$0"; wait', str(path)]


@posix
@pytest.mark.skipif(shutil.which("ps") is None, reason="needs ps")
def test_a_hang_ends_the_child_and_its_children(run, tmp_path, monkeypatch):
    monkeypatch.setattr(hunt, "_PATIENCE", 1)
    status, text = run("hunt", "--timeout", 1, "--", *family(tmp_path / "ids"))
    assert (status, "no answer in 1 s" in text) == (1, True)
    assert [is_running(pid) for pid in (tmp_path / "ids").read_text().split()] == [False, False]


@posix
@pytest.mark.skipif(shutil.which("ps") is None, reason="needs ps")
@pytest.mark.parametrize("name", ["SIGTERM", "SIGINT"])
def test_ending_the_hunt_ends_the_program(tmp_path, name):
    ids, number = tmp_path / "ids", getattr(signal, name)
    start = "import signal, runpy; signal.signal(2, signal.default_int_handler); runpy.run_module('rigorous_ivreg', {}, '__main__')"  # noqa: E501
    with subprocess.Popen([sys.executable, "-c", start, "hunt", "--timeout", "50", "--", *family(ids)]) as process:
        while not ids.exists() and process.poll() is None:
            time.sleep(0.05)
        time.sleep(0.2)
        process.send_signal(number)
    assert process.returncode == 128 + number
    assert [is_running(pid) for pid in ids.read_text().split()] == [False, False]


@posix
def test_mistakes_exit_with_2_and_no_shell_runs(run, tmp_path):
    refusing = python("""import sys\nfor _ in sys.stdin: print('{"refused": 1}', flush=True)""")
    assert run("hunt", "--cases", 5, "--", *refusing) == (
        2,
        "error: the program refused every problem, so nothing was checked\n",
    )
    assert run("hunt", "--", f"touch {tmp_path / 'made'}")[0] == 2
    assert not (tmp_path / "made").exists()
    for flags in (["--timeout", 0], ["--cases", 0], ["--tolerance", -1], ["--excess", "inf"]):
        assert run("hunt", *flags, "--", *refusing)[0] == 2
    assert run("hunt")[0] == run("vectors", "--cases", 0)[0] == 2
