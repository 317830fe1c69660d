"""What can be said of a case without solving it. A finding of infeasible or unbounded is certain; silence is not."""

from dataclasses import dataclass
from typing import Literal

from mesgrim.case.case import Case
from mesgrim.case.diagnosis.idle import idle_parts
from mesgrim.case.diagnosis.profit import endless_profits
from mesgrim.case.diagnosis.shortage import shortages
from mesgrim.case.diagnosis.slips import unlikely_numbers
from mesgrim.case.diagnosis.system import System
from mesgrim.case.diagnosis.unreachable import unreachable_targets


@dataclass(frozen=True)
class Finding:
    """Why a case has no optimum, or what in it looks like a slip."""

    kind: Literal["infeasible", "unbounded", "warning"]
    message: str

    def __str__(self) -> str:
        return self.message


def diagnose(case: Case) -> tuple[Finding, ...]:
    """Find demand and targets that plainly cannot be met, prices that earn without limit, and likely slips."""
    system = System(case.data)
    infeasible = shortages(system) or unreachable_targets(system)
    unbounded = endless_profits(system) if case.objective == "total_cost" and not infeasible else []
    return (
        *(Finding("infeasible", message) for message in infeasible),
        *(Finding("unbounded", message) for message in unbounded),
        *(
            Finding("warning", message)
            for message in (*unlikely_numbers(system), *idle_parts(system, whole=case.hours == "all"))
        ),
    )
