"""What only a process of its own can show."""

import signal
import subprocess
import sys

import pytest

from tests.random_cases import random_case


def test_help_imports_no_heavy_library():
    script = "import sys; from mesgrim.cli import main; main(['--help']); main(['run', '--help']); print(*sys.modules)"
    shown = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout
    assert "--scenario" in shown
    assert not {"numpy", "pandas", "xarray", "linopy", "scipy", "pint"} & set(shown.splitlines()[-1].split())


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
def test_ctrl_c_ends_a_solve_and_leaves_nothing(tmp_path):
    case = random_case(0, tmp_path / "case", steps=1000, nodes=6)
    arguments = [sys.executable, "-m", "mesgrim", "run", case, "--solver", "highs", "--out", tmp_path / "out"]

    def hear_ctrl_c():
        signal.signal(signal.SIGINT, signal.SIG_DFL)  # a background job inherits it as ignored

    with subprocess.Popen(arguments, stderr=subprocess.PIPE, text=True, preexec_fn=hear_ctrl_c) as process:
        try:
            assert any("HiGHS" in line for line in process.stderr)
            process.send_signal(signal.SIGINT)
            assert process.wait(timeout=60) == 1
            assert process.stderr.read().strip().endswith("Interrupted. Nothing is left half written.")
        finally:
            process.kill()
    assert [path.name for path in tmp_path.iterdir()] == ["case"]
