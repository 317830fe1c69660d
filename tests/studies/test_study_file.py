import pytest

from tests.studies.small_study import run_study, write_study


def refusal(tmp_path, capsys, text, *flags):
    assert run_study(write_study(tmp_path, text), tmp_path / "out", *flags) == 2
    assert not (tmp_path / "out").exists()
    return capsys.readouterr().err


def test_faults_come_together_with_file_and_line(tmp_path, capsys):
    message = refusal(
        tmp_path,
        capsys,
        """
        hour: "0:2"
        step: 0
        runs:
          - haf
          - name: a
            set:
              sources.gass.variable_cost: 1
          - name: A
          - {name: b, sets: {}}
        grid:
          sources.green.variable_cost:
            - 70
            - 5 km
        """,
    )
    for line, words in {
        2: "hours",
        3: "whole number",
        5: "half",
        8: "gas",
        9: "more than one",
        10: "set",
        14: "km",
    }.items():
        assert message.count(f"study.yaml, line {line},") == 1
        assert words in "".join(message.split(f"study.yaml, line {line},")[1].splitlines()[:2])


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "does not say what to run"),
        ("run: [half]", "'runs'"),
        ("runs: []", "line 2, runs: This is empty"),
        ("runs: half", "not a list"),
        ("runs: [null]", "blank"),
        ("runs: [{sources.gas.variable_cost: 1}]", "under 'set'"),
        ("runs: [{set: [1]}]", "mapping"),
        ("runs: [{set: {a..b: 1}}]", "not a dotted key"),
        ("runs: [{published: {total_cost_eur: much}}]", "not a number"),
        ("grid: {}", "empty"),
        ("grid: 3", "mapping"),
        ("grid: {discount_rate: 0.05}", "not a list"),
        ("grid: {discount_rate: [0.05, 0.05]}", "more than one run"),
        (f"grid: {{a: {list(range(101))}, b: {list(range(100))}}}", "10,100 runs"),
        ("runs: [half]\nformat: 2", "Upgrade"),
        ("runs: [half]\nhours: '0:9'", "line 3, hours"),
        ("runs: [half]\ngap: wide", "line 3, gap"),
        ("runs: [half]\nsolver: cplex", "line 3, solver"),
        ("runs: [half]\nset: {nodes.x.y: 1}", "line 3, nodes"),
        ("runs: [half]\ncurves: {target: renewables}", "line 3, curves.target"),
        ("runs: [half]\ncurves: {target: renewable, saving: {of: a, over: b}}", "No run is in the group"),
    ],
)
def test_faulty_file_is_refused(tmp_path, capsys, text, words):
    assert words in refusal(tmp_path, capsys, text)


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (("--set", "sources.gass.variable_cost=1"), "--set, sources.gass"),
        (("--hours", "0:9"), "--hours"),
        (("--step", 0), "--step"),
        (("--gap", 2), "gap"),
        (("--scenario", "haf"), "half"),
        (("--workers", 0), "below 1"),
        (("--workers", 2, "--scheduler", "tcp://127.0.0.1:0"), "one of the two"),
        (("--samples", 5), "--samples"),
    ],
)
def test_faulty_flag_is_refused(tmp_path, capsys, flags, words):
    assert words in refusal(tmp_path, capsys, "runs: [half]", *flags)


def test_missing_study_and_missing_case(tmp_path, capsys):
    assert run_study("res-target", tmp_path / "out") == 2
    assert "res-targets" in capsys.readouterr().err
    (tmp_path / "s.yaml").write_text("runs: [a]\ncase: netherland\n")
    assert run_study(tmp_path / "s.yaml", tmp_path / "out") == 2
    message = capsys.readouterr().err
    assert "s.yaml, line 2, case" in message
    assert "netherlands" in message
