"""Put the tables that `mesgrim prepare` wrote into a copy of a case, as the workflow does. See --help."""

from mesgrim.workflow.assembly import build_case, main

__all__ = ["build_case"]

if __name__ == "__main__":
    main()
