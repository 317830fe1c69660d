"""``mesgrim check``."""

import typer

from mesgrim.cli import options, status


def check(
    case: options.CaseArgument = options.DEFAULT_CASE,
    scenario: options.Scenarios = None,
    overrides: options.Overrides = None,
    hours: options.Hours = "all",
    step: options.Step = 1,
) -> None:
    """Check a case and show the size of its LP; no solve."""
    from mesgrim import load
    from mesgrim.cli.describe import describe_case
    from mesgrim.diagnosis import diagnose
    from mesgrim.model import estimate_size
    from mesgrim.runs.memory import needed_mb
    from mesgrim.solvers.memory import available_mb

    loaded = load(case, scenario=scenario or (), overrides=overrides or (), hours=hours, step=step)
    size = estimate_size(loaded)
    variables, constraints, nonzeros = (
        count if size.exact else round(count, 2 - len(str(count)))
        for count in (size.variables, size.constraints, size.nonzeros)
    )
    about = "" if size.exact else "about "
    typer.echo(describe_case(loaded))
    typer.echo(f"LP: {about}{variables:,} variables, {constraints:,} constraints, {nonzeros:,} non-zeros")
    typer.echo(f"Memory: about {needed_mb(size) / 1000:.1f} GB, of {available_mb() / 1000:.1f} GB free")

    findings = diagnose(loaded)
    fatal = {finding.message: finding.kind for finding in findings if finding.kind != "warning"}
    for message in dict.fromkeys([*loaded.warnings, *(finding.message for finding in findings)]):
        typer.echo(f"{fatal.get(message, 'warning').capitalize()}: {message}")
    if fatal:
        raise typer.Exit(status.NO_PROVEN_OPTIMUM)
    typer.echo("The case is valid.")
