import copy
import pickle

import pytest

from mesgrim.errors import InputError
from mesgrim.files import as_text, parse_value, read_yaml

TEXT = "# a case\nnodes: [NO, Fryslân]\nsources:\n  wind:\n    capex: 1100 €/kW\n    tags:\n      - green\n"


@pytest.mark.parametrize(
    "content",
    [
        TEXT,
        TEXT.encode("utf-8-sig"),
        TEXT.encode("utf-16"),
        TEXT.encode("cp1252"),
        TEXT.replace("\n", "\r\n"),
        TEXT.replace("  ", "\t"),
        TEXT.replace(": ", ":\t"),
        TEXT.replace(" ", "\xa0"),
        TEXT.replace("# a case", "---") + "---\n",
    ],
)
def test_however_it_was_saved(save, content):
    document = read_yaml(save(content, "case.yaml"))
    assert document.data == {"nodes": ["NO", "Fryslân"], "sources": {"wind": {"capex": "1100 €/kW", "tags": ["green"]}}}
    assert document.place(("sources", "wind", "capex")) == "line 5, sources.wind.capex"
    assert document.line(("sources", "wind", "tags", 0)) == 7
    assert document.line(("sources", "wind", "absent")) == 4


def test_names_can_be_recovered_as_written():
    names = ["01", "1", "1.10", "1e3", "0x1F", "NO", "on", "2015-01-01", "0:168", "1_000"]
    values = parse_value(f"[{', '.join(names)}]")
    assert values[:5] == [1, 1, 1.1, 1000, 31]
    for same in (values, copy.deepcopy(values), pickle.loads(pickle.dumps(values))):
        assert [as_text(value) for value in same] == names
    assert list(parse_value("{01: a, 1: b, 1.0: c, true: d, null: e}")) == ["01", "1", "1.0", "true", "null"]


def test_aliases_are_copies_and_merges_give_way():
    data = parse_value("a: &base {x: [1], y: 2}\nb: {y: 3, <<: *base}")
    data["a"]["x"].append(0)
    assert data["b"] == {"x": [1], "y": 3}


@pytest.mark.parametrize(
    ("text", "value"),
    [("", None), ("false", False), ("5 %", "5 %"), ("'1'", "1"), ("a.csv:b", "a.csv:b"), ("-.5", -0.5)],
)
def test_single_values(text, value):
    assert parse_value(text) == value


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a: 1\nb: 2\na: 3\nb: 4\n", r"(?s)line 3.*also on line 1.*line 4.*also on line 2"),
        ("load: {A: 1,5}", r"(?s)'5' stands between braces.*1\.5"),
        ("load: {A:1}", "without a value"),
        ("a:\n  b: 1\n\tc: 2\n", "line 3.*tabs"),
        ("a: [1, 2\nb: 3\n", r"(?s)line 1.*bracket"),
        ("a:\n  b: 1\n c: 2\n", r"(?s)line 3.*indentation"),
        ('a: "C:\\Users\\x"', r"paths with /"),
        ("a: !!python/object/apply:os.getcwd []", "not allowed"),
        ("a: &x [*x]", "refers to nothing"),
        ("a: 1\n---\nb: 2", "second document"),
        ("a: 1\nb: \x07", "line 2.*control character"),
        ("[a]: 1", "plain text"),
    ],
)
def test_refusals(save, text, message):
    with pytest.raises(InputError, match=message):
        read_yaml(save(text, "case.yaml"))
