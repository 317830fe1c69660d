"""``mesgrim solve``."""

import logging
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated

import typer

from mesgrim.cli import options, status
from mesgrim.errors import Fault, InputError


def solve(
    network: Annotated[Path, typer.Argument(metavar="NETWORK", help="A netCDF file or a CSV folder from PyPSA.")],
    out: Annotated[Path, typer.Option(metavar="FILE", help="Where to save it solved: a .nc file, or a CSV folder.")],
    solver: options.Solver = "auto",
    gap: Annotated[float, typer.Option(metavar="SHARE", help="The relative gap to prove.")] = 1e-4,
    time_limit: options.TimeLimit = None,
    threads: options.Threads = None,
    losses: Annotated[bool, typer.Option("--losses", help="Include the losses of lines and transformers.")] = False,
    linearized_commitment: Annotated[
        bool, typer.Option("--linearized-commitment", help="Relax unit commitment to a linear programme.")
    ] = False,
    all_duals: Annotated[bool, typer.Option("--all-duals", help="Save the duals of all constraints.")] = False,
    overwrite: Annotated[bool, typer.Option("--overwrite", help="Allow --out to be the input file.")] = False,
) -> None:
    """Optimise a PyPSA network and save it with its solution."""
    from mesgrim.cli.progress import show_progress
    from mesgrim.pypsa_solving.files import check_target, read_network, write_network
    from mesgrim.pypsa_solving.networks import optimize_network, proof
    from mesgrim.solvers import Progress, Settings

    settings = Settings(solver=solver, gap=gap, time_limit=time_limit, threads=threads)
    check_target(out, network, overwrite=overwrite)
    with only_warnings(), show_progress() as progress:
        progress.announce("reading")
        loaded = read_network(network)
        asked = {
            "multi_investment_periods": loaded.has_periods,
            "transmission_losses": losses,
            "linearized_unit_commitment": linearized_commitment,
            "assign_all_duals": all_duals,
            "include_objective_constant": True,
        }
        stages: set[str] = set()

        def follow(now: Progress) -> None:
            stages.add(now.stage)
            progress(now)

        progress.announce("building")
        try:
            outcome, condition = optimize_network(loaded, (), asked, vars(settings), progress=follow)
        except (ValueError, NotImplementedError) as error:
            if stages:  # the model was built, so the network is not to blame
                raise
            fix = "Mend the network; PyPSA's consistency_check() may tell more."
            raise InputError(Fault(str(network), "", f"PyPSA cannot build its model: {error}", fix)) from error
        if outcome == "ok":
            progress.announce("saving")
            write_network(loaded, out)
    lines = [f"{network}: {proof(loaded.meta['mesgrim'])}"]
    if outcome == "ok" and loaded.objective_constant:
        lines.append(f"The objective leaves out {loaded.objective_constant:,.10g} for capacity that stands already.")
    saved = f"Saved in {out}" + (", without a proof that it is optimal" if condition != "optimal" else "")
    typer.echo("\n".join([*lines, "", saved if outcome == "ok" else "Nothing was saved."]))
    raise typer.Exit(status.SUCCESS if condition == "optimal" else status.NO_PROVEN_OPTIMUM)


@contextmanager
def only_warnings() -> Iterator[None]:
    """Keep what PyPSA finds wrong with the network, but not its chatter or its advice to programmers."""
    levels = {logging.getLogger(name): logging.getLogger(name).level for name in ("pypsa", "linopy")}
    logging.getLogger("pypsa").setLevel(logging.WARNING)
    logging.getLogger("linopy").setLevel(logging.ERROR)
    try:
        with warnings.catch_warnings(action="ignore", category=FutureWarning):
            yield
    finally:
        for logger, level in levels.items():
            logger.setLevel(level)
