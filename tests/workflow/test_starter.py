"""The workflow that `mesgrim init --workflow` writes, its settings and its template."""

import json
import subprocess
import sys

import pytest

import mesgrim
from mesgrim.diagnosis import diagnose
from mesgrim.workflow.assembly import build_case
from mesgrim.workflow.example import write_example
from mesgrim.workflow.settings import arguments, options, read_settings, texts


def test_settings_stay_as_written(tmp_path):
    (tmp_path / "a.yaml").write_text(
        "regions: {name-column: NO, share-column: 010}\ndemand: {zone: +01:00, holiday: [2015-01-01]}\n"
        "run: {hours: 24:48, gap: 1e-5, bound: yes, step: 2}\nscenarios: [off, 1.10]\n"
    )
    settings = read_settings([tmp_path / "a.yaml"], {"run": {"step": "3"}})
    assert [each for name in ("regions", "demand", "run") for each in arguments(options(settings[name]))] == [
        *("--name-column=NO", "--share-column=010", "--zone=+01:00", "--holiday=2015-01-01"),
        *("--hours=24:48", "--gap=1e-5", "--bound", "--step=3"),
    ]
    assert texts(settings["scenarios"]) == ["off", "1.10"]


def test_a_misspelt_setting():
    with pytest.raises(mesgrim.InputError, match="Did you mean 'weather'"):
        read_settings([], {"wether": {}})


def test_other_regions_get_a_template_that_fits_them(tmp_path):
    hour = "2030-01-01 00:00"
    made = {
        "regions/nodes.csv": "node,lon,lat,area_km2\nLima,-77,-12,1\nCusco,-72,-13.5,3\n",
        "regions/edges.csv": "from,to,length_km\nLima,Cusco,570\n",
        "regions/outlines.geojson": '{"features": []}',
        "weather/wind.csv": f"time,Lima,Cusco\n{hour},0.3,0.2\n",
        "weather/solar.csv": f"time,Lima,Cusco\n{hour},0.1,0.2\n",
        "demand/demand.csv": f"time,electricity,cooling\n{hour},8,1\n",
    }
    for name, text in made.items():
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).with_name("record.json").write_text("{}")
        (tmp_path / name).write_text(text)
    notes = "\n".join(
        build_case(tmp_path / "case", None, {step: tmp_path / step for step in ("regions", "weather", "demand")})
    )
    assert "follows their area" in notes
    assert "does not use the demand for cooling" in notes
    case = mesgrim.load(tmp_path / "case")
    assert case.data["demand_load"].sel(carrier="electricity").values.ravel().tolist() == [2, 6]
    assert (case.warnings, diagnose(case)) == ((), ())


def test_a_folder_with_files_is_left_alone(tmp_path):
    (tmp_path / "workflow.yaml").write_text("mine")
    with pytest.raises(mesgrim.InputError, match="not an empty folder"):
        write_example(tmp_path)


def snakemake(folder, *flags):
    done = subprocess.run([sys.executable, "-m", "snakemake", *flags], cwd=folder, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout + done.stderr


@pytest.mark.slow
def test_it_runs_as_written(tmp_path):
    subprocess.run([sys.executable, "-m", "mesgrim", "init", tmp_path, "--workflow"], check=True)
    snakemake(tmp_path, "--cores", "1")
    assert json.loads((tmp_path / "results/runs/low-carbon/summary.json").read_text())["status"] == "optimal"
    assert (tmp_path / "results/comparison.html").is_file()
    settings = tmp_path / "workflow.yaml"
    settings.write_text(settings.read_text().replace("hours: all", "hours: 24:48").replace("heat=", "hydrogen="))
    commands = snakemake(tmp_path, "-n", "-p")
    assert "--hours=24:48" in commands
    assert "--temperature=" in commands  # for its hours
