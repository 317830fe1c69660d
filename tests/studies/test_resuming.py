import json
import subprocess
import sys
import time
from pathlib import Path

import pytest

import mesgrim
from mesgrim.solvers import Settings
from mesgrim.studies import Runner, solving
from tests.studies.small_study import cost, read_runs, run_study, saved_at, without_pages, write_load, write_study
from tests.studies.toy_jobs import SQUARE, jobs_of

pytestmark = pytest.mark.usefixtures(without_pages.__name__)


@pytest.fixture
def done(tmp_path):
    study, out = write_study(tmp_path, "runs: [half, full]"), tmp_path / "out"
    assert run_study(study, out) == 0
    return study, out


def redone(study, out, *flags, code=0):
    before = saved_at(out)
    assert run_study(study, out, *flags) == code
    return {name for name, moment in saved_at(out).items() if before.get(name) != moment}


def test_restart_does_only_what_changed(done, tmp_path):
    study, out = done
    table = (out / "runs.csv").read_bytes()
    assert redone(study, out, "--time-limit", 100) == set()
    assert (out / "runs.csv").read_bytes() == table

    write_study(tmp_path, "runs: [{name: half, set: {targets.renewable.min_share: 0.4}}, full, {name: new}]")
    assert redone(study, out) == {"half", "new"}
    assert list(read_runs(out)["total_cost_eur"]) == pytest.approx([cost(0.4), cost(1), cost()])

    write_study(tmp_path, "runs: [half]")
    assert redone(study, out) == {"half"}  # its first result has been replaced since
    assert read_runs(out)["total_cost_eur"].to_dict() == pytest.approx({"half": cost(0.5)})


def test_changed_table_or_gap_redoes_every_run(done, tmp_path):
    write_load(tmp_path / "case/load.csv", [1, 2, 6])
    assert redone(*done) == {"half", "full"}
    assert read_runs(done[1]).loc["full", "total_cost_eur"] == pytest.approx(cost(1, mwh=3 * 8760))
    assert redone(*done, "--gap", 1e-6) == {"half", "full"}


def test_damaged_result_or_torn_journal_is_done_again(done):
    study, out = done
    (out / "runs/half/results.nc").unlink()
    assert redone(study, out) == {"half"}
    journal = out / "journal.jsonl"
    first, _, last = journal.read_bytes().splitlines(keepends=True)
    journal.write_bytes(first + last + b'[]\n{"name": "full", "sta')
    assert redone(study, out) == {"full"}
    assert redone(study, out) == set()


def test_run_without_an_optimum_is_never_skipped(tmp_path):
    study, out = write_study(tmp_path, "runs: [half, [full, no-green]]"), tmp_path / "out"
    assert run_study(study, out) == 3
    assert redone(study, out, code=3) == {"full+no-green"}


def test_crashed_run_does_not_show_its_earlier_result(done, monkeypatch):
    study, out = done
    monkeypatch.setattr(solving, "solve", lambda *_, **__: 1 / 0)
    assert run_study(study, out, "--hours", "0:2") == 3
    runs = read_runs(out)
    assert set(runs["status"]) == {"failed"}
    assert runs["total_cost_eur"].isna().all()
    assert "ZeroDivisionError" in runs.loc["half", "reason"]
    assert saved_at(out) == {}
    assert mesgrim.open(out / "earlier/study/half").summary["total_cost_eur"] == pytest.approx(cost(0.5))


def test_another_study_in_the_folder_loses_nothing(done, tmp_path):
    _, out = done
    table = (out / "runs.csv").read_bytes()
    (out / "runs/full/notes.txt").write_text("mine")
    other = write_study(tmp_path, "runs: [{name: half}]", name="other")
    assert redone(other, out) == {"half"}
    assert read_runs(out)["total_cost_eur"].to_dict() == pytest.approx({"half": cost()})
    assert mesgrim.open(out / "earlier/study/half").summary["total_cost_eur"] == pytest.approx(cost(0.5))
    assert (out / "earlier/study/runs.csv").read_bytes() == table
    assert (out / "runs/full/notes.txt").read_text() == "mine"


def test_second_study_is_refused_while_the_first_runs(tmp_path, capsys):
    study, out = write_study(tmp_path, "runs: [half]"), tmp_path / "out"
    with Runner(out, "first", Settings(), workers=1) as first:
        first.run(jobs_of(SQUARE, [2]))
        assert run_study(study, out) == 2
        assert "Another study is running" in capsys.readouterr().err
        assert list(read_runs(out)["square"]) == [4]
    assert run_study(study, out) == 0


@pytest.mark.parametrize(
    ("file", "content", "words"),
    [
        ("runs.csv", "mine", "left alone"),
        ("study.json", '{"format": 1}', "left alone"),
        ("study.json", "[", "left alone"),
        ("study.json", json.dumps({"format": 2, "kind": "study"}), "newer mesgrim"),
    ],
)
def test_foreign_or_newer_folder_is_left_alone(tmp_path, capsys, file, content, words):
    (out := tmp_path / "out").mkdir()
    (out / file).write_text(content)
    assert run_study(write_study(tmp_path, "runs: [half]"), out) == 2
    assert words in capsys.readouterr().err
    assert {path.name: path.read_text() for path in out.iterdir()} == {file: content}


def test_foreign_folder_in_the_place_of_a_run_is_left_alone(done, tmp_path):
    study, out = done
    (out / "runs/base").mkdir()
    (out / "runs/base/thesis.tex").write_text("mine")
    write_study(tmp_path, "runs: [half, {}]")
    assert redone(study, out, code=2) == set()
    assert [path.name for path in (out / "runs/base").iterdir()] == ["thesis.tex"]


@pytest.mark.slow
def test_killed_study_goes_on_from_what_it_saved(tmp_path):
    prices = list(range(51, 57))
    study, out = write_study(tmp_path, f"grid: {{sources.gas.variable_cost: {prices}}}"), tmp_path / "out"
    command = [sys.executable, "-m", "mesgrim", "study", study, "--out", out, "--workers", "1", "--threads", "1"]
    with subprocess.Popen(command, cwd=Path(mesgrim.__file__).parents[1], stderr=subprocess.DEVNULL) as process:
        journal = out / "journal.jsonl"
        while process.poll() is None and not (journal.exists() and journal.read_bytes().count(b"\n") >= 2):
            time.sleep(0.005)
        process.kill()
    again = redone(study, out)
    assert not again & {"gas.variable_cost=51", "gas.variable_cost=52"}
    assert list(read_runs(out)["total_cost_eur"]) == pytest.approx([cost(gas=price) for price in prices])
