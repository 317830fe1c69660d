import json
import re

import jsonschema
import pytest
from ruamel.yaml import YAML

import mesgrim
from mesgrim.schema import case_file as keys
from scripts.manual import case_keys, commands, python_api, reference
from tests.case.cases import all_keys
from tests.docs.pages import ROOT, blocks


@pytest.fixture(scope="module")
def validator():
    schema = json.loads((reference.FOLDER / "case.schema.json").read_text("utf-8"))
    jsonschema.Draft202012Validator.check_schema(schema)
    return jsonschema.Draft202012Validator(schema)


def read(text):
    return json.loads(json.dumps(YAML(typ="safe").load(text)))


@pytest.mark.parametrize("columns", ["40", "200"])
def test_the_committed_reference_is_current_on_any_machine(columns, tmp_path, monkeypatch):
    monkeypatch.setenv("COLUMNS", columns)
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.chdir(tmp_path)
    made = reference.files()
    committed = {path.name: path.read_text("utf-8") for path in reference.FOLDER.iterdir()}
    stale = [name for name in made | committed if made.get(name) != committed.get(name)]
    assert not stale, f"run: {reference.COMMAND}"
    # A default that is worked out on import would not have seen the changes above.
    assert not re.search(rf"{re.escape(str(ROOT))}/|/home/|/root/|/Users/| at 0x", "".join(made.values()))


@pytest.mark.parametrize("path", sorted((ROOT / "config").glob("*.yaml")), ids=lambda path: path.stem)
def test_the_schema_accepts_the_bundled_cases(validator, path):
    validator.validate(read(path.read_text("utf-8")))


@pytest.mark.parametrize("page", ["cases.md", "tutorials/two-nodes.md"])
def test_the_schema_accepts_the_documented_cases(validator, page):
    validator.validate(read(next(block.text for block in blocks(page) if block.language == "yaml")))


@pytest.mark.parametrize(
    ("text", "valid"),
    [
        ("sources:", True),
        ("sources: {a: {carrier: 1, nodes: A, tags: green}}", True),
        ("stores: {a: {carrier: c, wear_cost: 2 EUR/MWh}}", True),
        ("stores: {a: {carrier: c, wear_cost: {charge: 1}}}", True),
        ("stores: {a: {carrier: c, wear_cost: {A: 1}}}", True),
        ("sorces: {}", False),
        ("sources: {a: {carrier: c, capx: 1 EUR/kW}}", False),
        ("sources: {a: {carrier: c, capex: }}", False),
        ("sources: {a: {capex: 1 EUR/kW}}", False),
        ("sources: {a: {carrier: c, enabled: no}}", False),
        ("stores: {a: {carrier: c, energy: {size: 1}}}", False),
        ("objective: cheap", False),
    ],
)
def test_the_schema_agrees_with_mesgrim(validator, text, valid):
    content = read(f"nodes: [A]\ncarriers: [c]\n{text}")
    assert validator.is_valid(content) == valid
    if valid:
        keys.CaseFile.model_validate(content)
    else:
        with pytest.raises(ValueError, match="validation error"):
            keys.CaseFile.model_validate(content)


def test_every_case_key_is_listed():
    page = case_keys.markdown()
    assert all_keys() == set(re.findall(r"^\| `(\w+)` \|", page, re.M))
    energy = page.split("## `stores.NAME.energy`")[1].split("##")[0]
    assert re.search(r"`capex` \|.*\| EUR/MWh, at least 0 \| node, period \|", energy)


def test_commands_are_listed_with_their_options():
    land = commands.markdown().split("## mesgrim prepare land\n")[1].split("##")[0]
    assert re.search(r"--rules .*default: moderate", land)


def test_every_public_name_is_listed():
    page = python_api.markdown()
    assert set(re.findall(r"^## mesgrim\.(\w+)", page, re.M)) == set(mesgrim.__all__) - {"__version__"}
    assert "| `capacities` |" in page
    assert "| `time_dim` |" in page


def test_the_citation_names_this_version():
    assert YAML(typ="safe").load(ROOT / "CITATION.cff")["version"] == mesgrim.__version__
