"""The benchmark's table and plot."""

from pathlib import Path

import pandas as pd

LABELS = {
    "staircase": "Staircase",
    "simplex": "HiGHS simplex",
    "ipx": "HiGHS IPX",
    "hipo": "HiGHS HiPO",
    "pypsa": "PyPSA + HiPO",
    "gurobi": "Gurobi",
}
_COLOURS = dict(zip(LABELS, ["#0072b2", "#999999", "#e69f00", "#d55e00", "#cc79a7", "#009e73"], strict=True))
VERDICTS = ("optimal", "infeasible", "unbounded")
_HIGHS = ["simplex", "ipx", "hipo"]


def table(runs: pd.DataFrame) -> str:
    """Give solve times in Markdown, a row per problem; PyPSA's time is end to end."""
    solvers = [name for name in LABELS if name in set(runs.solver[runs.status != "unavailable"])]
    lines = [
        ["Problem", "Nodes", "Steps", *(LABELS[name] for name in solvers), "Against HiGHS", "Iterations", "Peak GB"]
    ]
    lines.append(["---", *["--:"] * (len(lines[0]) - 1)])
    for (problem, nodes, steps), cell in runs[runs.threads == runs.threads.max()].groupby(
        ["problem", "nodes", "steps"]
    ):
        cell = cell.set_index("solver")
        ours, peers = cell.loc["staircase"], cell[cell.index.isin(_HIGHS)]
        ratio = "–"
        if ours.status == "optimal" and len(peers):
            best = peers.loc[peers.solve.idxmin()]
            ratio = f"{'> ' * (best.status == 'time_limit')}{best.solve / ours.solve:.0f}×"
        times = [_seconds(cell.loc[name]) if name in cell.index else "–" for name in solvers]
        iterations = f"{ours.iterations:.0f}" if ours.status == "optimal" else "–"
        name = "PyPSA network" if problem == "pypsa" else "`mes-80`"
        lines.append([name, str(nodes), f"{steps:,}", *times, ratio, iterations, f"{ours.peak_mb / 1000:.1f}"])
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


def set_table(runs: pd.DataFrame) -> str:
    """Give the set of models in Markdown, with CPU seconds, and say how the lead over HiGHS is spread."""
    header = ["Model", "Variables", "Status", "Iterations", "Staircase", "Cleaning and checks"]
    lines = [[*header, *(LABELS[name] for name in _HIGHS), "Against HiGHS"], ["---", "--:", "---", *["--:"] * 7]]
    leads = {}
    for model, cell in runs.groupby("model", sort=False):
        cell = cell.set_index("solver")
        if "staircase" not in cell.index:
            continue
        ours, peers = cell.loc["staircase"], cell[cell.index.isin(_HIGHS)]
        lead = "–"
        if ours.status in VERDICTS and pd.notna(ours.ratio):
            beaten = (
                peers[peers.status.isin([*VERDICTS, "unproven"])].cpu.min()
                <= peers[peers.status == "stopped"].cpu.min()
            )
            exact = beaten or "stopped" not in set(peers.status)
            lead = f"{'' if exact else '> '}{_round(ours.ratio)}×"
            leads[f"{lead} on `{model}`"] = ours.ratio
        status = ours.status + ", by HiGHS" * isinstance(ours.fallback, str)
        effort = [
            f"{value:{form}}" if pd.notna(value) else "–"
            for value, form in ((ours.iterations, ".0f"), (ours.finishing, ".0%"))
        ]
        times = [_peer_seconds(peers.loc[name]) if name in peers.index else "–" for name in _HIGHS]
        lines.append(
            [f"`{model}`", f"{ours.variables:,.0f}", status, effort[0], _round(ours.cpu), effort[1], *times, lead]
        )
    text = "\n".join(f"| {' | '.join(line)} |" for line in lines)
    if not leads:
        return text
    ranked = sorted(leads, key=leads.__getitem__)
    return f"{text}\n\nLeast: {ranked[0]}. Median: {ranked[(len(ranked) - 1) // 2]}. Most: {ranked[-1]}."


def _peer_seconds(run: pd.Series) -> str:
    return {"stopped": "> {}", "failed": "fails after {}", "wrong": "wrong after {}"}.get(run.status, "{}").format(
        _round(run.cpu)
    )


def _round(value: float) -> str:
    return f"{value:.{1 if value < 20 else 0}f}"


def plot(runs: pd.DataFrame, path: Path) -> None:
    """Draw solve time against steps, a panel per number of nodes."""
    from matplotlib.figure import Figure

    runs = runs[(runs.problem == "dutch") & (runs.threads == runs.threads.max()) & (runs.status != "unavailable")]
    figure = Figure(figsize=(10, 3.6), layout="constrained")
    panels = figure.subplots(1, runs.nodes.nunique(), sharey=True, sharex=True, squeeze=False)[0]
    for panel, (nodes, cells) in zip(panels, runs.groupby("nodes"), strict=True):
        for solver, line in cells.sort_values("steps").groupby("solver"):
            done, colour = line.status != "time_limit", _COLOURS[str(solver)]
            panel.loglog(line.steps[done], line.solve[done], "o-", color=colour, label=LABELS[str(solver)])
            panel.loglog(line.steps[~done], line.solve[~done], "^", color=colour, fillstyle="none")
        panel.set(title=f"{nodes} nodes", xlabel="Steps")
        panel.grid(alpha=0.3)
    panels[0].set_ylabel("Solve time, s (△: stopped, so longer)")
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside lower center", ncols=len(LABELS), frameon=False)
    figure.savefig(path, dpi=110)


def _seconds(run: pd.Series) -> str:
    if run.status == "unavailable":
        return "–"
    seconds = run[["read", "build", "solve", "write"]].sum() if run.name == "pypsa" else run.solve
    return f"{'> ' * (run.status == 'time_limit')}{seconds:.{1 if seconds < 20 else 0}f}"
