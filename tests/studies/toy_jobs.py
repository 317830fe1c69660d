"""Jobs that solve nothing, for tests of the runner. Workers import this module by name."""

import os
import time
from pathlib import Path

from mesgrim.studies import Job, Outcome, Work, fingerprint


def jobs_of(work, inputs, **more):
    return [
        Job(name=f"job-{at}", work=work, inputs=each, fingerprint=fingerprint(each), labels={"at": at}, **more)
        for at, each in enumerate(inputs)
    ]


def square(_, value, settings):
    if value == "raise":
        raise ZeroDivisionError("on purpose")
    if value == "die":
        os._exit(1)
    return Outcome(status="optimal", rows=[{"square": value**2, "pid": os.getpid(), "threads": settings.threads}])


def hang_once(marker, value, settings):
    """The first worker to take the value 3 leaves its process number in `marker`, and waits to be killed."""
    if value == 3 and not Path(marker).exists():
        Path(f"{marker}.new").write_text(str(os.getpid()))
        Path(f"{marker}.new").rename(marker)
        time.sleep(300)
    return square(None, value, settings)


SQUARE = Work(square)
