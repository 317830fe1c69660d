"""The two halves of ``scripts/compare_revisions.py``: observing one revision, and comparing two."""
