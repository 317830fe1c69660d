#!/usr/bin/env bash
# Run the tests on the lowest versions that pyproject.toml allows. It needs uv. Arguments go to pytest.
set -euo pipefail
cd "$(dirname "$0")/.."

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
uv venv --quiet --python 3.11 "$work/lowest"
source "$work/lowest/bin/activate"
uv pip install --quiet --resolution lowest-direct --editable ".[test,docs]"
pytest -n 2 "$@"
