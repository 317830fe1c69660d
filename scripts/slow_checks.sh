#!/usr/bin/env bash
# The tests that take too long for every change: about an hour on two cores. Arguments go to pytest.
set -euo pipefail
cd "$(dirname "$0")/.."
exec pytest -m slow "$@"
