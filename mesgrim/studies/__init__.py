"""Many runs from one file: plan them, spread them over workers, keep each as it ends, and resume.

A kind of study is a module that `kinds.KINDS` names. It reads its own keys of the `Study`, hands `Job` lists to the
`Runner`, in as many rounds as it needs, and returns its `Findings`.
"""

from mesgrim.studies.jobs import Job, Later, Outcome, Record, Work, fingerprint
from mesgrim.studies.kinds import Findings
from mesgrim.studies.runner import Runner
from mesgrim.studies.solving import case_job, headline, memory_mb, outcome_of
from mesgrim.studies.study import Options, Study

__all__ = [
    "Findings",
    "Job",
    "Later",
    "Options",
    "Outcome",
    "Record",
    "Runner",
    "Study",
    "Work",
    "case_job",
    "fingerprint",
    "headline",
    "memory_mb",
    "outcome_of",
]
