"""Where the bundled cases, studies and their tables are."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent
# A wheel carries config/ and data/ inside the package; a checkout has them beside it.
_ROOT = _PACKAGE / "_bundled" if (_PACKAGE / "_bundled").is_dir() else _PACKAGE.parent

CONFIG = _ROOT / "config"
DATA = _ROOT / "data"
