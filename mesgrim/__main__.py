"""``python -m mesgrim`` is the command ``mesgrim``."""

import sys

from mesgrim.cli import main

if __name__ == "__main__":
    sys.exit(main())
