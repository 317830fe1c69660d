"""The tutorials and how-tos work as printed. The figures that they show for the two-node case follow by hand."""

import warnings

import pytest
from linopy.config import LinopySemanticsWarning

from tests.docs.pages import DOCS, follow, save_files

TWO_NODES = "tutorials/two-nodes.md"
ON_TWO_NODES = ["how-to/add-a-constraint.md", "how-to/scenarios.md", "how-to/slow-or-infeasible.md"]
ON_THEIR_OWN = [TWO_NODES, "tutorials/first-run.md", "how-to/pypsa.md"]
HAVE_OWN_TESTS = ["tutorials/own-region.md", "how-to/recipes.md"]
NEEDS_SEVERAL_MACHINES = ["how-to/cluster.md"]


@pytest.fixture(autouse=True)
def _empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_no_page_is_forgotten():
    pages = {f"{folder}/{page.name}" for folder in ("tutorials", "how-to") for page in (DOCS / folder).glob("*.md")}
    assert pages == {*ON_THEIR_OWN, *ON_TWO_NODES, *HAVE_OWN_TESTS, *NEEDS_SEVERAL_MACHINES}


@pytest.mark.filterwarnings("ignore::FutureWarning")
@pytest.mark.parametrize("page", ON_THEIR_OWN)
def test_page_works_in_an_empty_folder(page, capsys):
    follow(page, capsys)


@pytest.mark.parametrize("page", ON_TWO_NODES)
def test_page_works_after_the_tutorial(page, capsys):
    save_files(TWO_NODES)
    with warnings.catch_warnings(action="error", category=LinopySemanticsWarning):
        follow(page, capsys)


@pytest.mark.slow
def test_long_step_of_the_first_run(capsys):
    follow("tutorials/first-run.md", capsys, mark="slow")
