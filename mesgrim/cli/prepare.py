"""``mesgrim prepare``: raw maps, weather and demand in, the tables of a case out."""

import math
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from mesgrim.errors import Fault, InputError

if TYPE_CHECKING:
    from mesgrim.prepare.record import Outcome

app = typer.Typer(
    help="Make the tables of a case from raw maps, weather and demand.", no_args_is_help=True, rich_markup_mode=None
)

_MOST_ROWS_SHOWN = 40


def option(metavar: str, text: str, **limits: Any) -> Any:
    """Describe a flag."""
    return typer.Option(metavar=metavar, help=text, **limits)


Out = Annotated[Path, option("DIR", "A new folder, or one that this step wrote before.")]
Regions = Annotated[Path, option("FILE", "Polygons: GeoPackage (FILE#LAYER picks a layer), shapefile or GeoJSON.")]
NameColumn = Annotated[str, option("COL", "The column that names the regions.")]
RegionsCrs = Annotated[str | None, option("CRS", "The regions' coordinate system, if the file's is absent or wrong.")]
Year = Annotated[int | None, option("N", "The calendar year to make.", min=1900, max=2200)]
Azimuth = Annotated[
    float | None, option("DEGREES", "0 is north, 90 east, 180 south.  [default: towards the equator]", min=0, max=360)
]
FillGaps = Annotated[int, option("HOURS", "Interpolate gaps in a series up to this long.", min=0, max=8784)]


@app.command()
def regions(
    regions: Regions,
    name_column: NameColumn,
    out: Out,
    share_column: Annotated[str | None, option("COL", "A column such as population; it gives demand_share.")] = None,
    min_border_km: Annotated[float, option("KM", "Shorter borders give no edge.", min=0)] = 0.0,
    tolerance_m: Annotated[float, option("M", "Outlines this close together are one border.", min=0.001)] = 1.0,
    regions_crs: RegionsCrs = None,
) -> None:
    """Make nodes and edges from polygons."""
    given = given_options(locals())
    from mesgrim.prepare.regions import RegionOptions, prepare_regions

    show(prepare_regions(RegionOptions(**given), out), out)


@app.command()
def land(
    regions: Regions,
    name_column: NameColumn,
    land_cover: Annotated[Path, option("FILE", "A CORINE Land Cover raster.")],
    out: Out,
    exclude: Annotated[
        list[str] | None, option("FILE[:BUFFER_M]", "Shapes to keep clear of, and by how far; may be repeated.")
    ] = None,
    rules: Annotated[str, option("NAME|FILE", "none, moderate, strict, or a YAML file like theirs.")] = "moderate",
    regions_crs: RegionsCrs = None,
    land_cover_crs: Annotated[str | None, option("CRS", "The same, for the raster.")] = None,
    exclude_crs: Annotated[str | None, option("CRS", "The system of the exclusions that name none.")] = None,
) -> None:
    """Find how much wind and solar capacity fits in each region."""
    given = given_options(locals())
    from rich.console import Console
    from rich.markup import escape
    from rich.progress import Progress

    from mesgrim.prepare.land.land import LandOptions, prepare_land

    with Progress(console=Console(stderr=True)) as bar:
        task = bar.add_task("Reading", total=1, visible=False)
        outcome = prepare_land(
            LandOptions(**given),
            out,
            progress=lambda node, done: bar.update(task, description=escape(node), completed=done, visible=True),
        )
        bar.update(task, description="Land cover", completed=1)
    show(outcome, out)


@app.command()
def weather(
    out: Out,
    cutout: Annotated[list[Path] | None, option("FILE", "One atlite cutout; needs --land or --regions.")] = None,
    land: Annotated[Path | None, option("DIR", "Weigh the cutout by the potentials that `land` wrote here.")] = None,
    regions: Annotated[Path | None, option("FILE", "Weigh the cutout by the area of these polygons.")] = None,
    name_column: Annotated[str | None, option("COL", "The column that names those regions.")] = None,
    regions_crs: RegionsCrs = None,
    knmi: Annotated[list[Path] | None, option("PATH", "A KNMI hourly file, or a folder; may be repeated.")] = None,
    stations: Annotated[Path | None, option("FILE", "station, lon, lat, for stations that are not known.")] = None,
    skip_station: Annotated[list[str] | None, option("N", "Leave a station out; may be repeated.")] = None,
    fill_gaps: Annotated[int, option("HOURS", "Interpolate a station's gaps up to this long.", min=0)] = 0,
    roughness: Annotated[
        float | None, option("M", "Roughness length at the stations.  [default: from gusts]", min=1e-5, max=2)
    ] = None,
    ninja_wind: Annotated[
        list[str] | None, option("[NODE=]FILE[:COL]", "From Renewables.ninja; may be repeated.")
    ] = None,
    ninja_solar: Annotated[list[str] | None, option("[NODE=]FILE[:COL]", "The same, for solar.")] = None,
    nodes: Annotated[Path | None, option("FILE", "A table with node, lon and lat.")] = None,
    year: Year = None,
    only: Annotated[str | None, option("wind|solar", "Make only this technology.")] = None,
    turbine: Annotated[str, option("NAME|FILE", "One of atlite's, or a YAML file like theirs.")] = "Vestas_V90_3MW",
    hub_height: Annotated[float | None, option("M", "[default: the turbine's own; 80 for the V90]")] = None,
    tilt: Annotated[float, option("DEGREES", "Of the panels, from the horizontal.", min=0, max=90)] = 35.0,
    azimuth: Azimuth = None,
    wind_mean: Annotated[str | None, option("COL", "Scale wind to the means in this column of --nodes.")] = None,
    solar_mean: Annotated[str | None, option("COL", "The same, for solar.")] = None,
) -> None:
    """Make hourly capacity factors of wind and solar per node, in UTC."""
    given = given_options(locals())
    if cutout:
        given["cutout"] = only_file(cutout, "--cutout")
    from mesgrim.prepare.weather.weather import WeatherOptions, prepare_weather

    show(prepare_weather(WeatherOptions(**given), out), out)


@app.command()
def demand(
    out: Out,
    etm: Annotated[
        list[str] | None, option("CARRIER=FILE", "Hourly curves of the Energy Transition Model; may be repeated.")
    ] = None,
    etm_rules: Annotated[Path | None, option("FILE", "Which columns count.  [default: the thesis's]")] = None,
    etm_utc_offset: Annotated[int, option("HOURS", "The clock of the exports.", min=-12, max=14)] = 1,
    series: Annotated[list[str] | None, option("CARRIER=FILE[:COL]", "MW by hour or less; may be repeated.")] = None,
    total: Annotated[
        list[str] | None,
        option("CARRIER=ENERGY", "A yearly total such as heat=78TWh. It scales a series or a standard profile."),
    ] = None,
    temperature: Annotated[str | None, option("FILE[:COL]", "Hourly temperatures, for the heat profile.")] = None,
    year: Year = None,
    fill_gaps: FillGaps = 0,
    zone: Annotated[str | None, option("NAME", "The clock of the profiles, such as Europe/Amsterdam.")] = None,
    holiday: Annotated[
        list[datetime] | None, option("DATE", "A public holiday; may be repeated.", formats=["%Y-%m-%d"])
    ] = None,
    household_share: Annotated[float, option("SHARE", "Of the electricity profile.", min=0, max=1)] = 0.3,
    commerce_share: Annotated[float, option("SHARE", "Of the same; the rest is flat.", min=0, max=1)] = 0.4,
    nodes: Annotated[Path | None, option("FILE", "Split the demand over the nodes of this table.")] = None,
    share_column: Annotated[str, option("COL", "The column of --nodes to split by.")] = "demand_share",
) -> None:
    """Make hourly demand per carrier, from exports or from yearly totals."""
    given = given_options(locals())
    from mesgrim.prepare.demand.demand import DemandOptions, prepare_demand

    show(prepare_demand(DemandOptions(**given), out), out)


def given_options(arguments: dict[str, Any]) -> dict[str, Any]:
    """Give a command's arguments as the fields of its step's options."""
    for name, value in arguments.items():
        if isinstance(value, float) and not math.isfinite(value):
            raise InputError(Fault("", "--" + name.replace("_", "-"), f"{value} is not a number.", "Give one."))
    return {name: value for name, value in arguments.items() if name != "out" and value is not None}


def only_file(paths: list[Path], flag: str) -> Path:
    """Refuse several files for a flag that takes one, where all but the last would be dropped."""
    if len(set(paths)) > 1:
        problem = f"{len(set(paths))} files are given, and different areas or years are not joined."
        raise InputError(Fault("", flag, problem, "Give one file that spans them all, or run the step for each."))
    return paths[0]


def show(outcome: "Outcome", out: Path) -> None:
    """Print what a step made."""
    table = outcome.summary.to_string(
        index=False,
        max_rows=_MOST_ROWS_SHOWN,
        float_format=lambda value: f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.3f}",
    )
    typer.echo(table)
    for note in outcome.notes:
        typer.echo(f"Note: {note}")
    typer.echo(f"Wrote {out}: {', '.join(sorted(path.name for path in out.glob('[!.]*')))}")
