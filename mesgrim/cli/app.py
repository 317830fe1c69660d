"""The list of commands."""

from typing import Annotated

import typer

from mesgrim import __version__
from mesgrim.cli import (
    check,
    evaluate,
    explore,
    export,
    import_network,
    init,
    listing,
    prepare_country,
    report,
    run,
    solve,
    study,
    verify,
)

app = typer.Typer(
    help="Find the cheapest way to supply a country with electricity, heat and hydrogen.",
    epilog="Exit status: 0 proven optimum, 2 input refused, 3 no proven optimum, 1 anything else.",
    no_args_is_help=True,
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 120},
)
app.command()(run.run)
app.command()(solve.solve)
app.command("import")(import_network.import_network)
app.command()(study.study)
app.command()(evaluate.evaluate)
app.command()(explore.analyse)
app.command()(explore.near_optimal)
app.command()(check.check)
app.command()(init.init)
app.command()(verify.verify)
app.command()(report.report)
app.command()(export.export)
app.command("list")(listing.list_cases)
app.add_typer(prepare_country.app, name="prepare")


def _print_version(asked: bool) -> None:
    if asked:
        typer.echo(f"mesgrim {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version and exit.")
    ] = False,
) -> None:
    """Take the options that come before a command."""
