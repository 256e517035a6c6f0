import json
import signal
import subprocess
import sys

import pytest

from tests.support import ROOT

BEAMS = ("fit", ROOT / "docs/examples/beams.csv", "--lower", "deflection_low_mm", "--upper", "deflection_high_mm")
BEAMS += ("--x", "load_kN")


def test_slinn_agrees_with_the_sharp_fit_once_converged(run):
    sharp, slinn = (json.loads(run(*BEAMS, "--json", "--method", method).out) for method in ("sharp", "slinn"))
    assert slinn["converged"]
    for a, b, gap in zip(sharp["coefficients"], slinn["coefficients"], slinn["gap"], strict=True):
        assert abs(a["upper"] - b["upper"]) <= gap < 1e-7
    out = run(*BEAMS, "--method", "slinn", "--epochs", 5, "--momentum", 0.5, "--learning-rate", "1e-5").out
    assert "5 epochs, learning rate 1e-05, momentum 0.5. It has not converged" in out


def test_network(run):
    out = run(
        *BEAMS, "--method", "network", "--hidden", "3,2", "--activation", "sigmoid", "--epochs", 50, "--audit"
    ).out
    assert "sigmoid network (3, 2)" in out
    assert "of 16 points" in out


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("--epochs", 5), "--epochs does not apply to --method sharp"),
        (("--method", "slinn", "--ridge", 1), "--ridge does not apply"),
        (("--method", "network", "--poly", 2), "--poly does not apply"),
        (("--method", "slinn", "--learning-rate", 1), "diverged"),
    ],
)
def test_misplaced_options(run, arguments, message):
    result = run(*BEAMS, *arguments)
    assert result.status == 2
    assert message in result.err


@pytest.mark.skipif(sys.platform == "win32", reason="sends SIGINT")
def test_a_long_run_shows_progress_and_ctrl_c_ends_it_cleanly():
    code = (
        "import signal, sys; from rigorous_ivreg.cli import main; sys.stderr.isatty = lambda: True; "
        "signal.signal(signal.SIGINT, signal.default_int_handler); sys.exit(main())"
    )
    command = [sys.executable, "-c", code, *map(str, BEAMS), "--method", "network", "--epochs", "1000000"]
    with subprocess.Popen(command, cwd=ROOT, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        assert b"/1000000" in process.stderr.read(200)
        process.send_signal(signal.SIGINT)
        out, err = process.communicate(timeout=60)
    assert (process.returncode, out) == (130, b"")
    assert err.endswith(b"interrupted\n")
    assert b"Traceback" not in err
