import pandas as pd
import pytest

import mesgrim
from mesgrim.case import bundled_cases
from mesgrim.case.document.draft import open_draft
from mesgrim.schema.variables import TECHNOLOGY_SECTIONS
from tests.results.examples import one_plant, solved

PLANT = {"carrier": "power", "variable_cost": 50}


def dressed(colour="#A0b"):
    return one_plant(
        caveat="Made up.",
        nodes=pd.DataFrame({"node": ["A", "B"], "label": ["Alpha", ""], "colour": ["", colour]}),
        carriers=[{"name": "power", "label": "Electricity"}],
        sources={"plant": PLANT | {"label": "Gas plant", "colour": colour}},
    )


def test_looks_are_saved_and_leave_the_hash_alone(tmp_path):
    saved = mesgrim.open(solved(dressed()).save(tmp_path / "result")).case
    assert saved.caveat == "Made up."
    assert saved.looks == {
        "technology": {"plant": {"label": "Gas plant", "colour": "#aa00bb"}},
        "carrier": {"power": {"label": "Electricity"}},
        "node": {"A": {"label": "Alpha"}, "B": {"colour": "#aa00bb"}},
    }
    assert saved.hash == mesgrim.load(one_plant(nodes=["A", "B"], sources={"plant": PLANT})).hash


@pytest.mark.parametrize("colour", ["red", "#12", "#12345g", "#123456;x:y", 123456])
def test_a_bad_colour_is_refused_wherever_it_stands(colour):
    with pytest.raises(mesgrim.InputError) as refusal:
        mesgrim.load(dressed(colour))
    assert ["not a colour" in each.problem and "#3986c9" in each.fix for each in refusal.value.faults] == [True] * 2


def test_a_colour_without_quotes_is_explained(tmp_path):
    (tmp_path / "case.yaml").write_text("nodes: [A]\ncarriers:\n  - name: power\n    colour: #3986c9\n")
    with pytest.raises(mesgrim.InputError, match="starts a comment"):
        mesgrim.load(tmp_path)


@pytest.mark.parametrize("name", ["netherlands", "eindhoven", "gelderland", "energy-hub"])
def test_bundled_technologies_have_a_label_and_a_colour_of_their_own(name):
    assert name in bundled_cases()
    entries = [each for section in TECHNOLOGY_SECTIONS for each in open_draft(name).data.get(section, {}).values()]
    assert len({each["label"] for each in entries}) == len({each["colour"] for each in entries}) == len(entries)
