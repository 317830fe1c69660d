"""Show that a refactoring changed nothing: run the same cases on a commit and on the working tree.

    python -m scripts.compare_revisions main --seeds 20 --cache /tmp/comparison

Inputs, programmes and texts must be identical. Tables and summaries are made on both sides from the base's solution,
and must agree to 1e-12. What only the working tree has is listed as added, and is no difference.
"""

import argparse
import os
import pickle
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

from scripts.comparison.differences import differences

ROOT = Path(__file__).resolve().parents[1]
_OBSERVER = ROOT / "scripts/comparison/observe.py"
_MOST_SHOWN = 40


def main() -> int:
    """Compare, print what differs, and return 1 if anything does."""
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("base", help="the commit to compare with")
    parser.add_argument("--seeds", type=int, default=200, help="random cases of each kind (default: 200)")
    parser.add_argument("--scenarios", type=int, help="most scenarios of each bundled case (default: all)")
    parser.add_argument("--cache", type=Path, help="a folder of your own that keeps the base's side for the next time")
    asked = parser.parse_args()
    commit = _git("rev-parse", "--verify", f"{asked.base}^{{commit}}").decode().strip()
    options = [f"--seeds={asked.seeds}", *([] if asked.scenarios is None else [f"--scenarios={asked.scenarios}"])]

    with tempfile.TemporaryDirectory() as temporary:
        work = Path(temporary)
        cache = (asked.cache or work).resolve() / commit
        before = cache / f"seeds-{asked.seeds}-scenarios-{asked.scenarios}.pickle"
        if not (cache / "tree").exists():
            cache.mkdir(parents=True, exist_ok=True)
            (unpacked := Path(tempfile.mkdtemp(dir=cache))).joinpath("all.tar").write_bytes(_git("archive", commit))
            subprocess.run(["tar", "-xf", "all.tar"], cwd=unpacked, check=True)
            unpacked.rename(cache / "tree")
        if not before.exists():
            _observe(cache / "tree", before, *options)
        _observe(ROOT, work / "after.pickle", f"--like={before}")
        old, new = (_observations(path) for path in (before, work / "after.pickle"))

    found = list(differences(old, new))
    added = sorted({each.place[-1] for each in found if each.is_addition})
    changed = [each for each in found if not each.is_addition]
    if added:
        print(f"Added: {', '.join(added)}")
    for each in changed[:_MOST_SHOWN]:
        print(each)
    print(f"{len(old['cases'])} cases compared with {commit[:7]}: {len(changed) or 'no'} differences.")
    return int(bool(changed))


def _git(*arguments: str) -> bytes:
    return subprocess.run(["git", *arguments], cwd=ROOT, check=True, stdout=subprocess.PIPE).stdout


def _observe(tree: Path, out: Path, *options: str) -> None:
    environment = os.environ | {"PYTHONPATH": str(tree), "COLUMNS": "120"}
    subprocess.run([sys.executable, "-P", _OBSERVER, out, *options], cwd=tree, env=environment, check=True)


def _observations(path: Path) -> dict[str, Any]:
    return pickle.loads(path.read_bytes())["observations"]


if __name__ == "__main__":
    sys.exit(main())
