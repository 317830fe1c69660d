"""What keeps the packages apart."""

import shutil
import subprocess
import sys
from graphlib import TopologicalSorter
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]


@pytest.mark.parametrize(("importer", "imported"), [("verification", "model"), ("model", "verification")])
def test_the_model_and_its_verification_may_not_import_each_other(tmp_path, importer, imported):
    pytest.importorskip("importlinter")
    shutil.copytree(ROOT / "mesgrim", tmp_path / "mesgrim", ignore=shutil.ignore_patterns("__pycache__"))
    shutil.copy(ROOT / "pyproject.toml", tmp_path)
    (tmp_path / "mesgrim" / importer / "slip.py").write_text(f"import mesgrim.{imported}\n")
    command = [sys.executable, "-c", "from importlinter.cli import lint_imports_command as run; run()"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, encoding="utf-8")
    assert done.returncode == 1
    assert f"mesgrim.{importer} is not allowed to import mesgrim.{imported}" in done.stdout


def test_no_modules_import_each_other_in_a_circle():
    graph = pytest.importorskip("grimp").build_graph("mesgrim", cache_dir=None)
    # The top module imports its public names only when they are asked for.
    imports = {module: graph.find_modules_directly_imported_by(module) for module in graph.modules - {"mesgrim"}}
    assert "mesgrim.errors" in list(TopologicalSorter(imports).static_order())
