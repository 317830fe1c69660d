"""A full disk, an unwritable place, a read-only installation and Ctrl-C."""

import gc
import signal
import subprocess
import sys

import pytest

import mesgrim

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="needs its signals, limits and cache folder")


def test_an_export_finds_an_unwritable_place_before_the_solve(town, command, monkeypatch):
    monkeypatch.setattr(mesgrim, "solve", lambda *_, **__: pytest.fail("solved"))
    ran = command("export", town, "--to", "xlsx", "--out", town / "case.yaml" / "book.xlsx")
    assert ran.code == 2
    assert "Nothing can be written there" in ran.err


@pytest.mark.filterwarnings("error::pytest.PytestUnraisableExceptionWarning")
@pytest.mark.parametrize("room", [4096, 8000])
def test_a_workbook_that_does_not_fit_gives_one_message_and_keeps_the_earlier_one(town, room):
    import resource

    (town / "load.csv").unlink()
    steps = 200 if room == 4096 else 2  # many overflow a sheet's temporary file; few, only the workbook
    result = mesgrim.solve(mesgrim.load(town, overrides={"demand.power.load": {"A": list(range(steps))}}))
    (book := town / "book.xlsx").write_text("earlier")
    before = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (room, before[1]))
    try:
        with pytest.raises(mesgrim.MesgrimError, match="Writing failed"):
            result.export(book, to="xlsx")
        gc.collect()
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, before)
    assert book.read_text() == "earlier"
    assert sorted(path.name for path in town.iterdir()) == ["book.xlsx", "case.yaml"]


KERNEL = """\
from mesgrim.solvers.staircase.kernels.compiling import kernel

@kernel
def double(x):
    return 2 * x
"""


@pytest.fixture
def installed(tmp_path, monkeypatch):
    """Import a kernel afresh from a folder that takes no cache. A file is in the way, which stops root too."""
    from numba import config

    monkeypatch.setattr(config, "CACHE_DIR", "")
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    monkeypatch.syspath_prepend(tmp_path)
    (tmp_path / "__pycache__").touch()
    (tmp_path / "doubling.py").write_text(KERNEL)

    def fresh():
        sys.modules.pop("doubling", None)
        return __import__("doubling").double

    yield fresh
    sys.modules.pop("doubling", None)


def test_a_read_only_installation_caches_in_the_users_folder(installed, tmp_path):
    assert installed()(2) == 4
    assert list((tmp_path / "cache").rglob("*.nbc"))
    again = installed()
    assert (again(3), again.stats.cache_hits.total(), again.stats.cache_misses.total()) == (6, 1, 0)


def test_it_runs_with_no_writable_folder_at_all(installed, tmp_path):
    (tmp_path / "cache").touch()
    assert installed()(2) == 4


def interrupt(arguments, once):
    """Start Python, press Ctrl-C when it says `once`, and give its exit status and last words."""

    def hear_ctrl_c():
        signal.signal(signal.SIGINT, signal.SIG_DFL)  # a background job inherits it as ignored

    with subprocess.Popen(
        [sys.executable, *arguments], stderr=subprocess.PIPE, text=True, preexec_fn=hear_ctrl_c
    ) as run:
        try:
            assert any(once in line for line in run.stderr)
            run.send_signal(signal.SIGINT)
            return run.wait(timeout=60), run.stderr.read().splitlines()[-1]
        finally:
            run.kill()


DEAF = """\
import contextlib, sys, time
from mesgrim.cli import entry

def deaf(*_, **__):
    while True:
        with contextlib.suppress(KeyboardInterrupt):
            print("working", file=sys.stderr, flush=True)
            time.sleep(100)

entry.app, entry._SECONDS_TO_UNWIND = deaf, 0.5
entry.main()
"""
STOPPED = (1, "Interrupted. Nothing is left half written.")


def test_ctrl_c_ends_even_work_that_swallows_it():
    assert interrupt(["-c", DEAF], once="working") == STOPPED


@pytest.mark.slow
def test_ctrl_c_ends_a_staircase_solve_and_leaves_nothing(tmp_path):
    arguments = ["-m", "mesgrim", "run", "--hours", "0:48", "--threads", "2", "--out", tmp_path / "out"]
    assert interrupt(arguments, once="solving, iteration") == STOPPED
    assert not list(tmp_path.iterdir())
