"""Tell one edition of the solver from another, even within a version number."""

import hashlib
from functools import cache
from pathlib import Path


@cache
def edition() -> str:
    """Hash the solver's source. Workers and saved iterates are of use only to the same edition."""
    folder, digest = Path(__file__).parent, hashlib.sha256()
    for name in sorted(path.relative_to(folder).as_posix() for path in folder.rglob("*.py")):
        digest.update((folder / name).read_text(encoding="utf-8").encode())
    return digest.hexdigest()
