"""``mesgrim report``."""

import os
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from mesgrim.errors import Fault, InputError

if TYPE_CHECKING:
    from mesgrim.report import Page


def report(
    folders: Annotated[list[Path], typer.Argument(metavar="DIR...", help="One saved result, or several to compare.")],
    out: Annotated[
        Path | None,
        typer.Option(
            metavar="PATH", help="An .html file, or a folder for it.  [default: DIR/report.html, or comparison.html]"
        ),
    ] = None,
    figures: Annotated[
        str | None, typer.Option(metavar="png|svg|pdf", help="Also write each figure for print, beside the page.")
    ] = None,
) -> None:
    """Write the page of a result, or of several side by side."""
    from mesgrim.report import result_page
    from mesgrim.report.markup import write_page
    from mesgrim.report.page import check_print_format
    from mesgrim.result import PAGE, Result

    if figures is not None:
        check_print_format(figures)
    folders = [folder.expanduser() for folder in folders]
    path = _target(out, folders[0] / PAGE if len(folders) == 1 else Path("comparison.html"))
    page = result_page(Result.open(folders[0])) if len(folders) == 1 else _comparison(folders, path)
    typer.echo(f"Wrote {write_page(page, path)}")
    if figures is not None:
        folder = path.with_name("figures" if path.name == PAGE else f"{path.stem}-figures")
        count = len(page.write_figures(folder, figures))
        typer.echo(f"Wrote {count} figures in {folder}" if count else "There is no solution, so there are no figures.")


def _target(out: Path | None, default: Path) -> Path:
    if out is None:
        return default
    out = out.expanduser()
    if out.is_dir() or not (out.exists() or out.suffix):
        return out / default.name
    if out.suffix.lower() not in (".html", ".htm"):
        raise InputError(
            Fault(str(out), "--out", "A page is an HTML file.", "End the name in .html, or name a folder.")
        )
    return out


def _comparison(folders: list[Path], path: Path) -> "Page":
    from mesgrim.report import Run, comparison_page
    from mesgrim.result import PAGE, Result

    names = [Path(os.path.abspath(folder)).name for folder in folders]  # noqa: PTH100 (a link keeps its own name)
    runs = []
    for folder, name in zip(folders, names, strict=True):
        own = (folder / PAGE).resolve()
        linked = own.is_file() and own != path.resolve() and own.anchor == path.resolve().anchor
        link = Path(os.path.relpath(own, path.resolve().parent)).as_posix() if linked else None
        runs.append(Run.of(Result.open(folder), name if names.count(name) == 1 else str(folder), link=link))
    return comparison_page(runs)
