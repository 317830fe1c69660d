"""Any input gives a sound case or our own error."""

import copy
import random

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from mesgrim.case import VARIABLES, load_case, select_time
from mesgrim.case.document.keys import child, is_collection, is_section, join_key, split_key
from mesgrim.diagnosis import diagnose
from mesgrim.errors import InputError
from mesgrim.files import read_yaml
from mesgrim.schema.case_file import CaseFile
from tests.case.cases import load_of, small, write_example

quick = settings(derandomize=True, deadline=None, database=None, max_examples=150)
MAY_NOT_BE_FINITE = {"node_lon", "node_lat", "asset_max_capacity", "asset_lifetime", "store_duration"}
MAY_NOT_BE_FINITE |= {"store_start_level", "target_share_of_demand", "target_value"}
MAY_NOT_BE_FINITE |= {
    name for name, layout in VARIABLES.items() if layout.dtype is float and not np.isfinite(layout.default or 0)
}
ODD_VALUES = [
    *(
        None,
        True,
        False,
        0,
        1,
        -1,
        0.5,
        2,
        2030,
        1e-300,
        1e14,
        1e300,
        10**400,
        float("nan"),
        float("inf"),
        -float("inf"),
    ),
    *("", " ", "A", "B", "inf", "5 %", "3 EUR/kW", "1 EUR/kWh", "2 h", "1e400 MW", "electricity", "hydrogen", "\0"),
    *("load.csv", "load.csv:B", "load.csv:time", "potentials.csv:wind", "edges.csv", "\0.csv", "x" * 300 + ".csv", "/"),
    *("drop", "capital", "Europe/Amsterdam", "0:2", [], [[]], ["A"], ["A", "A"], [None], [1, 2, 3, 4], [1], [{}], {}),
    *({"A": 1}, {"A": None}, {"A": {"A": 1}}, {"A": 1, "B": "wind.csv:A"}, {"": 1}, {"charge": None}, {"unit": 1}),
    *({"profile": "load.csv", "share": 0}, {"profile": [], "share": {}}, {"values": [1, 2, 3, 4], "unit": "%"}),
    *({"values": 1, "unit": "EUR/kW"}, {"carrier": "hydrogen"}, [{"from": "A", "to": "B", "length_km": 0}]),
    *([{"from": [], "to": 1, "length_km": {}}], {"existing": 1}, {"sources.wind.nodes": []}),
]


def all_keys(kind, data, keys=()):
    """Every key that the schema allows under the names in `data`."""
    data = data if isinstance(data, dict) else {}
    names = kind.model_fields if is_section(kind) else [*data, "A"] if is_collection(kind) else ["A"] * (len(keys) == 3)
    for name in names:
        yield (*keys, name)
        yield from all_keys(child(kind, name), data.get(name), (*keys, name))


def load_or_refuse(case, **options):
    try:
        loaded = load_case(case, **options)
    except InputError as error:
        assert error.faults
        assert all(each.problem and each.fix for each in error.faults)
        return False
    for name, layout in VARIABLES.items():
        assert layout.dtype is not float or name in MAY_NOT_BE_FINITE or np.isfinite(loaded.data[name]).all(), name
    assert all(each.message for each in diagnose(loaded))
    return True


def check_mutations(folder, seed, count):
    base = read_yaml(write_example(folder) / "case.yaml").data | {"data_folder": str(folder)}
    base["sinks"] = {"export": {"carrier": "electricity", "price": 10}}
    keys = [each for each in all_keys(CaseFile, base) if "A" not in each[:2] or len(each) == 2]
    chance, loaded = random.Random(seed), 0
    for _ in range(count):
        changes = {
            chance.choice(keys): copy.deepcopy(chance.choice(ODD_VALUES)) for _ in range(chance.choice([1, 1, 2]))
        }
        document = copy.deepcopy(base)
        for path, value in changes.items():
            here = document
            for key in path[:-1]:
                if not isinstance(here.get(key), dict):
                    here[key] = {}
                here = here[key]
            here[path[-1]] = copy.deepcopy(value)
        try:
            loaded += load_or_refuse(document, scenario=chance.choice([None, "green"]))
            loaded += load_or_refuse(base, overrides={join_key(path): value for path, value in changes.items()})
        except Exception as error:
            error.add_note(f"after {changes}")
            raise
    assert count / 20 < loaded < count


@pytest.mark.filterwarnings("error")
def test_mutated_cases(tmp_path):
    check_mutations(tmp_path, seed=0, count=200)


@pytest.mark.slow
@pytest.mark.filterwarnings("error")
def test_many_mutated_cases(tmp_path):
    check_mutations(tmp_path, seed=1, count=5000)


@quick
@given(st.lists(st.sampled_from([*"=.\"' [{}]:,&*!#1A", "sources.plant", "demand.power.load", ".capex", "=5", "null"])))
def test_any_set(parts):
    load_or_refuse(small(), overrides=["".join(parts)])


@quick
@given(
    st.lists(st.text("ab .=1", min_size=1).filter(lambda name: name == name.strip() and "=" not in name), min_size=1)
)
def test_keys_survive_joining_and_splitting(names):
    assert split_key(join_key(names)) == tuple(names)


@pytest.fixture(scope="module")
def ramp():
    return load_case(small({"A": list(range(30))}))


@pytest.mark.slow
@quick
@given(st.text("0123456789:, -al²") | st.from_regex(r"[0-9]:[12][0-9](,2[0-9]:30)?", fullmatch=True), st.integers(-1))
def test_any_selection_keeps_the_mean_of_its_rows(ramp, hours, step):
    try:
        case = select_time(ramp, hours=hours, step=step)
    except InputError:
        return
    ranges = [part.split(":") for part in hours.replace("all", ":").replace(" ", "").split(",")]
    rows = [row for start, stop in ranges for row in range(int(start or 0), int(stop or 30))]
    assert (case.data.step_weight * load_of(case)).sum().item() == pytest.approx(8760 * np.mean(rows))
    assert case.data.step_hours.sum() == len(rows)
