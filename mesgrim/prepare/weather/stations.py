"""Choose the KNMI stations whose records are complete, and raise their wind to hub height."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from mesgrim.bundled import DATA
from mesgrim.errors import Fault, InputError
from mesgrim.files.suggestions import listed
from mesgrim.prepare.record import StepRecord
from mesgrim.prepare.tables import HOUR, PLACE, fill_short_gaps, in_year, read_labelled, span
from mesgrim.prepare.weather.knmi import read_knmi
from mesgrim.prepare.weather.sites import SiteWeather
from mesgrim.prepare.weather.wind import speed_ratio_from_gusts, speed_ratio_from_roughness

_OPEN_GRASSLAND = 0.03  # roughness length in m, at which weather masts are meant to stand
_MOST_STATION_HOURS = 20_000_000  # 50 stations for 45 years
_NEEDS = {"wind": ("wind",), "solar": ("radiation", "temperature"), "temperature": ("temperature",)}


@dataclass(frozen=True, kw_only=True)
class StationOptions:
    """How station files are read."""

    stations: Path | None = None
    skip_station: Sequence[str] = ()
    fill_gaps: int = 0
    roughness: float | None = None


def station_weather(
    paths: Sequence[Path],
    options: StationOptions,
    record: StepRecord,
    *,
    technologies: Collection[str],
    hub_height: float,
    year: int | None,
) -> tuple[SiteWeather, pd.DataFrame]:
    """Give the weather at the stations that have no gaps, and a table of what each station was used for."""
    source = listed(paths, 3)
    observations, stated_places = read_knmi(paths, record)
    observed = _by_hour(_without(observations, options.skip_station, source), year, source)
    stations = list(observed["wind"].columns)
    places = _places(stations, stated_places, options.stations, record)
    filled = {name: fill_short_gaps(observed[name], options.fill_gaps) for name in ("wind", "radiation", "temperature")}
    used = {use: _complete(use, filled, use in technologies, source, record) for use in _NEEDS}
    for use in {"wind", "solar"} - set(technologies):
        used[use] = []
    _note_filling(observed, filled, used, record)
    ratio = _speed_ratios(observed, used["wind"], options.roughness, hub_height, record)
    if masts := [
        station for station in used["wind"] if used["temperature"] and observed["temperature"][station].isna().all()
    ]:
        record.note(
            f"These stations measure only wind, as masts in or beside open water do: {listed(masts, 20)}. "
            "For wind on land, leave them out with --skip-station."
        )
    weather = SiteWeather(
        places=places,
        wind_speed=filled["wind"][used["wind"]] * ratio,
        wind_resolution=ratio * [_resolution(observed["wind"][station]) for station in used["wind"]],
        radiation=filled["radiation"][used["solar"]],
        temperature=_mean_of_both_ends(filled["temperature"][used["temperature"]], observations["temperature"]),
    )
    account = places.assign(
        **{f"hours_without_{name}": observed[name].isna().sum() for name in filled},
        used_for=[" ".join(use for use in used if station in used[use]) for station in stations],
        hub_speed_over_10m=ratio.round(3),
    )
    return weather, account.rename_axis("station").reset_index()


def _mean_of_both_ends(at_end: pd.DataFrame, observed: pd.Series) -> pd.DataFrame:
    """Give the mean temperature of each hour. If no reading precedes the first hour, that has only its end."""
    at_start = at_end.shift()
    before = observed[observed.index.get_level_values("time") == at_end.index[0] - HOUR]
    at_start.iloc[0] = before.droplevel("time").reindex(at_end.columns)
    return (at_start.fillna(at_end) + at_end) / 2


def _without(observations: pd.DataFrame, skipped: Sequence[str], source: str) -> pd.DataFrame:
    stations = observations.index.unique("station")
    if absent := [station for station in skipped if station not in stations]:
        fix = f"The files hold {listed(list(stations), 60)}."
        raise InputError(Fault(source, "--skip-station", f"There is no station {listed(absent)}.", fix))
    if stations.isin(skipped).all():
        raise InputError(Fault(source, "--skip-station", "No station is left.", "Skip fewer."))
    return observations.drop(list(skipped), level="station")


def _by_hour(observations: pd.DataFrame, year: int | None, source: str) -> dict[str, pd.DataFrame]:
    """Give a table of hours by stations for each quantity; an absent row is a gap like a blank one."""
    rows = in_year(observations.reset_index("station"), year, source)
    hours = pd.date_range(rows.index.min(), rows.index.max(), freq="h")
    if len(hours) * rows["station"].nunique() > _MOST_STATION_HOURS:
        raise InputError(Fault(source, "", f"The files run {span(hours)}: too long to take whole.", "Pick a --year."))
    wide = rows.pivot(columns="station").reindex(hours)
    return {str(name): wide[name] for name in observations.columns}


def _places(stations: list[str], stated: pd.DataFrame, path: Path | None, record: StepRecord) -> pd.DataFrame:
    known = [stated, read_labelled(DATA / "knmi" / "stations.csv", "station", PLACE, StepRecord("bundled"))]
    if path is not None:
        known.insert(0, read_labelled(path, "station", PLACE, record))
    places = pd.concat(known)
    if unknown := [station for station in stations if station not in places.index]:
        fix = "Give a table with the columns station, lon and lat with --stations, or use --skip-station."
        raise InputError(Fault("", f"station {listed(unknown)}", "The coordinates are not known.", fix))
    return places[~places.index.duplicated()].loc[stations]


def _complete(use: str, values: dict[str, pd.DataFrame], needed: bool, source: str, record: StepRecord) -> list[str]:
    """Give the stations that have all that `use` needs in every hour."""
    missing = pd.concat([values[name].isna() for name in _NEEDS[use]]).groupby(level=0).any()
    hours = missing.sum()
    gappy = hours[(hours > 0) & (hours < len(missing))]
    complete = list(hours.index[hours == 0])
    if needed and len(gappy) and not complete:
        best = gappy.idxmin()
        problem = (
            f"No station has {' and '.join(_NEEDS[use])} in every hour. The best lacks {gappy[best]:,} hours, "
            f"the first from {missing[best].idxmax():%Y-%m-%d %H:%M} UTC."
        )
        longest = missing[best].groupby((~missing[best]).cumsum()).sum().max()
        fix = (
            f"Add a station, pick a --year, allow --fill-gaps HOURS (the longest gap has {longest}), "
            "or make the other technology with --only."
        )
        raise InputError(Fault(source, f"station {best}", problem, fix))
    if len(gappy) and (needed or use == "temperature"):
        names = [f"{station} ({count:,} h)" for station, count in gappy.items()]
        record.note(f"Left out for {use}, because of gaps: station {listed(names)}.")
    return complete


def _note_filling(
    observed: dict[str, pd.DataFrame], filled: dict[str, pd.DataFrame], used: dict[str, list[str]], record: StepRecord
) -> None:
    for name, use in (("wind", "wind"), ("radiation", "solar"), ("temperature", "temperature")):
        hours = (observed[name].isna() & filled[name].notna())[used[use]].sum()
        if hours.any():
            names = [f"{station} ({count:,} h)" for station, count in hours[hours > 0].items()]
            record.note(f"Interpolated gaps in {name}: station {listed(names, 60)}.")


def _speed_ratios(
    observed: dict[str, pd.DataFrame], stations: list[str], roughness: float | None, height: float, record: StepRecord
) -> pd.Series:
    if roughness is not None:
        return pd.Series(speed_ratio_from_roughness(roughness, height=height), stations, float)
    wind, gust = observed["wind"], observed["gust"]
    found = [speed_ratio_from_gusts(wind[one].to_numpy(), gust[one].to_numpy(), height=height) for one in stations]
    ratios = pd.Series(found, stations, float)
    if ratios.hasnans:
        names = listed(list(ratios.index[ratios.isna()]))
        record.note(f"No gusts (FX) in strong wind at station {names}: took a roughness of {_OPEN_GRASSLAND} m.")
    return ratios.fillna(speed_ratio_from_roughness(_OPEN_GRASSLAND, height=height))


def _resolution(wind: pd.Series) -> float:
    """Give 1 where the speeds were rounded to whole m/s, as in most of the files of KNMI, and otherwise 0."""
    return float(np.allclose(wind.dropna(), wind.dropna().round()))
