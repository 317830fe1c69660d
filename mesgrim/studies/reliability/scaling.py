"""How the time to solve, the cost and the design change with the size of the sample."""

from mesgrim.report import Block, Plot, Section, Series, Table
from mesgrim.report.numbers import amount, counted, unit_for
from mesgrim.studies import Findings, Runner, Study
from mesgrim.studies.reliability.plan import BasePlan, Count, Counts, read_plan
from mesgrim.studies.reliability.sizing import loaded, sizing_job

KEYS = ("scaling",)
FLAGS = ()


class Sizes(BasePlan):
    """Numbers of draws, at one length of a draw."""

    weeks_per_season: Count
    draws: Counts


def conduct(study: Study, runner: Runner) -> Findings:
    """Size the case on each sample."""
    if not isinstance(listed := study.get(KEYS), list) or not listed:
        study.refuse(KEYS, "This must be a list.", "Write entries such as {weeks_per_season: 1, draws: [1, 5, 10]}.")
        study.check()
    entries = [read_plan(study, (*KEYS, at), Sizes) for at in range(len(listed))]
    jobs = [
        sizing_job(
            f"weeks-{4 * weeks}-draws-{draws}",
            loaded(study, {"sampling.weeks_per_season": weeks, "sampling.draws": draws}),
            labels={"weeks": 4 * weeks, "draws": draws},
        )
        for weeks, draws in sorted({(each.weeks_per_season, draws) for each in entries for draws in each.draws})
    ]
    runner.run(jobs)
    table = runner.table().query("status == 'optimal'")
    if table.empty:
        return Findings()

    def plot(column: str, title: str, label: str, divisor: float = 1.0, caption: str = "") -> Plot:
        series = [
            Series(f"{weeks} weeks", own[column] / divisor, x=own["draws"], style="line+points")
            for weeks, own in table.groupby("weeks")
        ]
        return Plot(column, title, caption=caption, series=series, x_label="Draws", y_label=label)

    divisor, unit = unit_for(table["total_cost_eur"], "EUR")
    shown = ["weeks", "draws", "solve_seconds", "total_cost_eur", "investment_eur", *table.filter(like="capacity_")]
    blocks: list[Block] = [
        plot("solve_seconds", "Time to solve", "s", caption="On the clock, so runs side by side disturb each other."),
        plot("total_cost_eur", "Total cost", unit, divisor, "A larger set of draws begins with the smaller one."),
        Table("Designs", table[shown]),
    ]
    costs, largest = table["total_cost_eur"], table.loc[(table["weeks"] * table["draws"]).idxmax()]
    line = (
        f"Over these samples the total cost runs from {amount(costs.min(), 'EUR')} to {amount(costs.max(), 'EUR')}. "
        f"The largest, {counted(largest['draws'], 'draw')} of {largest['weeks']} weeks, "
        f"gives {amount(largest['total_cost_eur'], 'EUR')}."
    )
    return Findings(sections=[Section("Size of the sample", blocks)], lines=[line])
