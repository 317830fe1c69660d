"""The step `weather`: hourly capacity factors of wind and solar per node, in UTC."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from mesgrim.errors import Fault, InputError
from mesgrim.files import check_folder, write_folder
from mesgrim.files.suggestions import listed
from mesgrim.prepare.geo.layers import Layer, read_regions
from mesgrim.prepare.record import Outcome, StepRecord, series_table, write_tables
from mesgrim.prepare.tables import PLACE, YEAR_LENGTHS, read_labelled, same_hours, span
from mesgrim.prepare.weather import cutout, sites
from mesgrim.prepare.weather.ninja import ninja_by_node
from mesgrim.prepare.weather.solar import SOUTH, Panel
from mesgrim.prepare.weather.stations import StationOptions, station_weather
from mesgrim.prepare.weather.turbines import read_turbine
from mesgrim.prepare.weather.wind import DEFAULT_TURBINE

TECHNOLOGIES = ("wind", "solar")


@dataclass(frozen=True, kw_only=True)
class WeatherOptions(StationOptions):
    """The options of `mesgrim prepare weather`."""

    cutout: Path | None = None
    land: Path | None = None
    regions: Path | None = None
    name_column: str | None = None
    regions_crs: str | None = None
    knmi: Sequence[Path] = ()
    ninja_wind: Sequence[str] = ()
    ninja_solar: Sequence[str] = ()
    nodes: Path | None = None
    year: int | None = None
    only: str | None = None
    turbine: str = DEFAULT_TURBINE
    hub_height: float | None = None
    tilt: float = Panel.tilt
    azimuth: float | None = None
    wind_mean: str | None = None
    solar_mean: str | None = None

    @property
    def downloads(self) -> dict[str, Sequence[str]]:
        """The files from Renewables.ninja, by technology."""
        files = {"wind": self.ninja_wind, "solar": self.ninja_solar}
        return {name: files[name] for name in TECHNOLOGIES if files[name] and self.only in (None, name)}

    @property
    def modelled(self) -> list[str]:
        """The technologies whose output is worked out from the cutout or the stations."""
        wanted = [name for name in TECHNOLOGIES if self.only in (None, name) and name not in self.downloads]
        return wanted if self.cutout or self.knmi else []


def prepare_weather(options: WeatherOptions, out: Path) -> Outcome:
    """Write wind.csv, solar.csv and, where the source has it, temperature.csv to `out`."""
    _check_combination(options)
    check_folder(out, kind="weather")
    record = StepRecord("weather", dict(vars(options)))
    nodes, means = _read_nodes(options, record)
    series: dict[str, pd.DataFrame] = {}
    tables = {}
    if options.cutout:
        series = _from_cutout(options, options.cutout, nodes, means, record)
        nodes = pd.DataFrame(index=next(iter(series.values())).columns) if nodes is None and series else nodes
    elif options.knmi and nodes is not None:
        series, tables["stations.csv"] = _from_stations(options, nodes, means, record)
    for technology, files in options.downloads.items():
        downloaded = ninja_by_node(files, technology, nodes, options.year, record)
        series[technology] = sites.scale_output(downloaded, means[technology])
    same_hours(series)
    _note_length(next(iter(series.values())).index, any(mean is not None for mean in means.values()), record)
    tables |= {
        f"{name}.csv": series_table(frame.round(2 if name == "temperature" else 4)) for name, frame in series.items()
    }
    with write_folder(out, kind="weather") as folder:
        write_tables(folder, tables, record)
    summary = pd.DataFrame({f"mean_{name}": frame.mean() for name, frame in series.items()})
    return Outcome(summary.rename_axis("node").reset_index(), record.notes)


def _check_combination(options: WeatherOptions) -> None:
    """Refuse options that would have no effect, and those that lack a partner."""
    given = {name for name, value in vars(options).items() if value and value != getattr(WeatherOptions, name)}
    given |= {name for name in ("tilt", "azimuth") if getattr(options, name) != getattr(WeatherOptions, name)}
    if options.azimuth == SOUTH:  # Renewables.ninja's own default
        given.discard("azimuth")
    needs = {
        "cutout": ("land", "regions"),
        **dict.fromkeys(("land", "regions"), ("cutout",)),
        **dict.fromkeys(("name_column", "regions_crs"), ("regions",)),
        **dict.fromkeys(("knmi", "wind_mean", "solar_mean"), ("nodes",)),
        **dict.fromkeys(vars(StationOptions()), ("knmi",)),
    }
    faults = [
        Fault("", _flag(name), f"This needs {' or '.join(map(_flag, partners))}.", "Add that, or leave this out.")
        for name, partners in needs.items()
        if name in given and not given.intersection(partners)
    ]
    if options.only not in (None, *TECHNOLOGIES):
        faults.append(Fault("", "--only", f"{options.only!r} is not a technology.", "Write wind or solar."))
    elif not options.modelled and not options.downloads:
        fix = "Give --cutout, --knmi, --ninja-wind or --ninja-solar."
        faults.append(Fault("", "", "There is no weather to read.", fix))
    if options.regions and not options.name_column:
        faults.append(Fault("", "--regions", "This needs --name-column.", "Name the column that names the regions."))
    for pair in (("cutout", "knmi"), ("land", "regions")):
        if given.issuperset(pair):
            faults.append(Fault("", " and ".join(map(_flag, pair)), "These exclude each other.", "Give one."))
    for technology, names in (("wind", ("turbine", "hub_height")), ("solar", ("tilt", "azimuth"))):
        if technology in options.downloads and (idle := sorted(given.intersection(names))):
            fix = "Leave it out, and choose it on Renewables.ninja."
            faults.append(Fault("", _flag(idle[0]), f"A download has its own {technology} technology.", fix))
    if faults:
        raise InputError(faults)


def _flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def _read_nodes(options: WeatherOptions, record: StepRecord) -> tuple[pd.DataFrame | None, dict[str, pd.Series | None]]:
    """Give the nodes, and for each technology the means to scale to."""
    if options.nodes is None:
        return None, dict.fromkeys(TECHNOLOGIES)
    columns = {"wind": options.wind_mean, "solar": options.solar_mean}
    limits = {column: (0.01, 1.0) for column in columns.values() if column}
    if options.knmi:
        nodes = read_labelled(options.nodes, "node", PLACE | limits, record)
    else:
        nodes = read_labelled(options.nodes, "node", limits, record, optional=PLACE)
    return nodes, {technology: nodes[column] if column else None for technology, column in columns.items()}


def _from_cutout(
    options: WeatherOptions,
    path: Path,
    nodes: pd.DataFrame | None,
    means: dict[str, pd.Series | None],
    record: StepRecord,
) -> dict[str, pd.DataFrame]:
    grid = cutout.open_cutout(path, options.year, record)
    columns = [*options.modelled, cutout.AREA]
    if options.land:
        weights = cutout.weights_from_land(grid, options.land, columns)
    else:
        layer = Layer(Path(str(options.regions)), options.regions_crs, "--regions-crs")
        by_area = cutout.weights_from_regions(grid, read_regions(layer, str(options.name_column), record))
        weights = dict.fromkeys(columns, by_area)
    if nodes is not None and (unmatched := list(nodes.index.symmetric_difference(list(weights[cutout.AREA])))):
        problem = f"These are in only one of this table and {options.land or options.regions}: {listed(unmatched)}."
        raise InputError(Fault(str(options.nodes), "", problem, "Use the same names in both."))
    series = {}
    if "wind" in options.modelled:
        turbine = read_turbine(options.turbine, record, hub_height=options.hub_height)
        series["wind"] = grid.wind(weights["wind"], turbine, means["wind"])
    if "solar" in options.modelled:
        series["solar"] = grid.solar(
            weights["solar"], Panel(tilt=options.tilt, azimuth=options.azimuth), means["solar"]
        )
    if (temperature := grid.temperature(weights[cutout.AREA])) is not None:
        series["temperature"] = temperature
    return series


def _from_stations(
    options: WeatherOptions, nodes: pd.DataFrame, means: dict[str, pd.Series | None], record: StepRecord
) -> tuple[dict[str, pd.DataFrame], pd.DataFrame]:
    turbine = read_turbine(options.turbine, record, hub_height=options.hub_height)
    weather, account = station_weather(
        options.knmi, options, record, technologies=options.modelled, hub_height=turbine.hub_height, year=options.year
    )
    series = {}
    if len(weather.wind_speed.columns):
        series["wind"] = sites.wind_by_node(weather, nodes, turbine, means["wind"], record)
    if len(weather.radiation.columns):
        panel = Panel(tilt=options.tilt, azimuth=options.azimuth)
        series["solar"] = sites.solar_by_node(weather, nodes, panel, means["solar"], record)
    if not series and not options.downloads:
        problem = f"No station measured what is needed for {' or '.join(options.modelled)}."
        raise InputError(Fault(listed(options.knmi, 3), "", problem, "Wind needs FH; solar needs Q and T."))
    for technology in options.modelled:
        if technology not in series:
            record.note(f"There is no {technology}.csv: no station measured it (wind needs FH; solar needs Q and T).")
    if len(weather.temperature.columns):
        series["temperature"] = sites.interpolate(weather.temperature, weather.places, nodes, record)
    return series, account


def _note_length(hours: pd.Index, scaled: bool, record: StepRecord) -> None:
    if len(hours) not in YEAR_LENGTHS:
        means = " The means that were asked for hold over these hours." if scaled else ""
        record.note(f"The series are not one year: they run {span(hours)}.{means}")
