import errno
import itertools
import os
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

from mesgrim.errors import InputError, MesgrimError
from mesgrim.files import check_folder, system, write_file, write_folder

pytestmark = pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
needs_fork = pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
STOPPED = 7


def write(target, text, kind="result"):
    with write_folder(target, kind=kind) as folder:
        (folder / "a.csv").write_text(text)
        (folder / "sub").mkdir()
        (folder / "sub" / "b.csv").write_text(text)


def content(folder):
    files = (path for path in folder.rglob("*") if path.is_file() and path.name != ".mesgrim")
    return {path.relative_to(folder).as_posix(): path.read_text() for path in files}


def complete(text, **others):
    return {"a.csv": text, "sub/b.csv": text, **others}


def in_child(action):
    """Run `action` in a forked process; its exit status is STOPPED after a MesgrimError."""
    if child := os.fork():
        return os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
    status = 1
    try:
        action()
        status = 0
    except MesgrimError:
        status = STOPPED
    finally:
        os._exit(status)


def write_and_fail_at(target, point, how):
    """Die at, or find the disk full at, the given one of all the calls to the file system."""
    calls = itertools.count()

    def hook(event, _):
        if event.startswith(("open", "os.", "ctypes.dlopen")) and next(calls) == point:
            if how == "kill":
                os._exit(STOPPED)
            raise OSError(errno.ENOSPC, "No space left on device")

    sys.addaudithook(hook)
    write(target, "new")
    if next(calls) > point:
        os._exit(STOPPED)


@needs_fork
@pytest.mark.parametrize("how", ["kill", "full disk"])
@pytest.mark.parametrize("can_exchange", [True, False])
@pytest.mark.slow
def test_a_failure_at_any_point_loses_nothing(tmp_path, monkeypatch, how, can_exchange):
    if not can_exchange:
        monkeypatch.setattr(system, "exchange", lambda *_: False)
    either, seen = [complete(text, notes="mine") for text in ("old", "new")], set()
    for point in itertools.count():
        target = tmp_path / str(point) / "out"
        write(target, "old")
        (target / "notes").write_text("mine")
        status = in_child(lambda: write_and_fail_at(target, point, how))  # noqa: B023
        assert status in (0, STOPPED)
        assert content(target) in either or (how == "kill" and not can_exchange and not target.exists())
        with pytest.raises(KeyboardInterrupt), write_folder(target, kind="result"):
            raise KeyboardInterrupt
        seen.add(either.index(content(target)))
        assert list(target.parent.iterdir()) == [target]
        if status == 0:
            break
    assert seen == {0, 1}


@needs_fork
def test_a_write_that_the_system_cuts_short_is_reported(tmp_path):
    import resource

    def overflow():
        resource.setrlimit(resource.RLIMIT_FSIZE, (10_000, 10_000))
        write(tmp_path / "out", "x" * 20_000)

    write(tmp_path / "out", "old")
    assert in_child(overflow) == STOPPED
    assert content(tmp_path) == {"out/a.csv": "old", "out/sub/b.csv": "old"}


def test_replacing_drops_old_output_and_keeps_the_users_files(tmp_path):
    with write_folder(target := tmp_path / "out", kind="result") as folder:
        for name in ("stale.csv", "edited.csv", "redrawn.html"):
            (folder / name).write_text("old")
    (target / "sub").mkdir()
    for name in ("edited.csv", "a.csv", "sub/plot.py"):
        (target / name).write_text("mine")
    with write_file(target / "redrawn.html") as path:
        path.write_text("by mesgrim")
    for text in ("new", "newer"):
        write(target, text)
        kept = dict.fromkeys(["edited.kept-1.csv", "a.kept-1.csv", "sub/plot.py"], "mine")
        assert content(target) == complete(text, **kept)


def test_a_second_writer_leaves_the_first_one_working(tmp_path):
    with write_folder(tmp_path / "out", kind="result") as first:
        (first / "first.csv").write_text("1")
        write(tmp_path / "out", "second")
    assert content(tmp_path) == {"out/first.csv": "1"}


def test_many_writers_leave_one_whole_folder(tmp_path):
    with ThreadPoolExecutor(6) as pool:
        list(pool.map(lambda number: write(tmp_path / "out", str(number)), range(60)))
    assert content(tmp_path / "out") in [complete(str(number)) for number in range(60)]
    assert list(tmp_path.iterdir()) == [tmp_path / "out"]


def test_other_folders_are_left_alone(tmp_path, monkeypatch):
    (tmp_path / "thesis.tex").write_text("mine")
    write(tmp_path / "case", "case", kind="case")
    (tmp_path / "here").mkdir()
    monkeypatch.chdir(tmp_path / "here")
    before = content(tmp_path)
    for name, message in {
        "": "did not write it",
        "case": "another kind",
        "thesis.tex": "a file",
        "thesis.tex/out": "Nothing can be written",
        "here": "working in",
        "x" * 300: "Nothing can be written",
    }.items():
        with pytest.raises(InputError, match=message):
            write(tmp_path / name, "new")
    assert content(tmp_path) == before


def test_a_folder_that_appears_meanwhile_is_left_alone(tmp_path):
    with pytest.raises(InputError, match="did not write"), write_folder(tmp_path / "out", kind="result") as folder:
        (folder / "a.csv").write_text("new")
        (tmp_path / "out").mkdir()
        (tmp_path / "out" / "notes").write_text("mine")
    assert content(tmp_path) == {"out/notes": "mine"}


@needs_fork
def test_an_unwritable_place_is_found_beforehand(tmp_path):
    def check():
        if os.geteuid() == 0:
            os.setuid(65534)  # permissions do not bind root
        check_folder(tmp_path / "a" / "b", kind="result")

    tmp_path.chmod(0o555)
    assert in_child(check) == STOPPED
    tmp_path.chmod(0o755)


def test_checking_leaves_nothing(tmp_path):
    check_folder(tmp_path / "a" / "b", kind="result")
    assert list(tmp_path.iterdir()) == []


def test_a_link_to_the_output_stays_a_link(tmp_path):
    write(tmp_path / "real", "old")
    (tmp_path / "link").symlink_to("real")
    write(tmp_path / "link", "new")
    assert (tmp_path / "link").is_symlink()
    assert content(tmp_path / "real") == complete("new")


def test_a_file_is_replaced_whole_or_not_at_all(tmp_path):
    with write_file(tmp_path / "a.txt") as path:
        path.write_text("old")
    with pytest.raises(MesgrimError, match="No space"), write_file(tmp_path / "a.txt") as path:
        path.write_text("half")
        raise OSError(errno.ENOSPC, "No space left on device")
    assert content(tmp_path) == {"a.txt": "old"}
