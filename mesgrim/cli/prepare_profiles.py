"""``mesgrim prepare pv|wind|charging|residual|prices``: one hourly series for one site."""

from pathlib import Path
from typing import Annotated, Literal

from mesgrim.cli.prepare import Azimuth, FillGaps, Out, Year, app, given_options, only_file, option, show

__all__ = ["app"]

Weather = Annotated[list[Path], option("FILE", "Hourly weather of one site: PVGIS, EPW or DOWA.")]
CalendarYear = Annotated[int, option("N", "The calendar year to make.", min=1900, max=2200)]


@app.command()
def pv(
    weather: Weather,
    out: Out,
    model: Annotated[Literal["simple", "detailed"], option("simple|detailed", "The physics.")] = "detailed",
    lon: Annotated[float | None, option("DEGREES", "[default: the file's]", min=-180, max=180)] = None,
    lat: Annotated[float | None, option("DEGREES", "[default: the file's]", min=-90, max=90)] = None,
    tilt: Annotated[float | None, option("DEGREES", "From the horizontal.  [default: 35]", min=0, max=90)] = None,
    azimuth: Azimuth = None,
    albedo: Annotated[float, option("SHARE", "Light that the ground reflects.", min=0, max=1)] = 0.25,
    system_efficiency: Annotated[float, option("SHARE", "Simple model: all losses in one.", min=0, max=1)] = 0.8,
    losses: Annotated[float, option("SHARE", "Detailed model: soiling, wiring and downtime.", min=0, max=1)] = 0.14,
    dc_ac_ratio: Annotated[float, option("RATIO", "Detailed model: panels over inverter.", min=0.5, max=5)] = 1.344,
    year: Year = None,
) -> None:
    """Make the capacity factor of a PV plant from direct and diffuse light."""
    given_options(locals())
    from mesgrim.prepare.site.pv_site import Plant
    from mesgrim.prepare.site.site_profiles import prepare_pv
    from mesgrim.prepare.weather.solar import Panel

    panel = Panel(tilt=Panel.tilt if tilt is None else tilt, azimuth=azimuth)
    plant = Plant(
        panel=panel, albedo=albedo, system_efficiency=system_efficiency, losses=losses, dc_ac_ratio=dc_ac_ratio
    )
    path = only_file(weather, "--weather")
    show(prepare_pv(path, out, plant, tilt=tilt, detailed=model == "detailed", lon=lon, lat=lat, year=year), out)


@app.command()
def wind(
    weather: Weather,
    out: Out,
    turbine: Annotated[str | None, option("NAME|FILE", "One of atlite's or of --curves, or a YAML file.")] = None,
    curves: Annotated[Path | None, option("FILE", "wind_speed_m_s and power_w; optionally turbine and cp.")] = None,
    hub_height: Annotated[float | None, option("M", "[default: the turbine's own]", min=10, max=300)] = None,
    roughness: Annotated[float, option("M", "Roughness length of the ground.", min=1e-5, max=2)] = 0.03,
    rotor_diameter: Annotated[
        float | None, option("M", "Use cp and the air's density in place of the power curve.", min=1, max=400)
    ] = None,
    year: Year = None,
) -> None:
    """Make the capacity factor of a turbine from the wind at one site."""
    given_options(arguments := dict(locals()))
    from mesgrim.prepare.site.site_profiles import prepare_wind

    arguments["weather"] = only_file(weather, "--weather")
    show(prepare_wind(**arguments), out)


@app.command()
def charging(
    weekday: Annotated[Path, option("FILE", "Vehicles in each of 24 hours, in a column `volume`.")],
    weekend: Annotated[Path, option("FILE", "The same, for Saturday and Sunday.")],
    year: CalendarYear,
    out: Out,
    zone: Annotated[str, option("NAME", "The clock of the counts, such as Europe/Amsterdam.")] = "UTC",
    chargers: Annotated[int, option("N", "Each serves four cars an hour.", min=1)] = 20,
    stop_share: Annotated[
        float, option("SHARE", "Of the cars under 40% charge, those that stop.", min=0, max=1)
    ] = 0.05,
    session_kwh: Annotated[float, option("KWH", "What a car takes.", min=0, max=2000)] = 25.0,
    efficiency: Annotated[float, option("SHARE", "Of the chargers.", min=0.01, max=1)] = 0.85,
    draw: Annotated[
        Literal["fresh", "restart", "expected"],
        option("fresh|restart|expected", "Draw each car's charge; restart the draw every hour; or draw nothing."),
    ] = "fresh",
    seed: Annotated[int, option("N", "The random state.", min=0, max=2**32 - 1)] = 0,
) -> None:
    """Make the load of a fast-charging station from traffic counts."""
    given_options(locals())
    from mesgrim.prepare.site.charging import Station
    from mesgrim.prepare.site.site_profiles import prepare_charging

    station = Station(chargers=chargers, stop_share=stop_share, session_kwh=session_kwh, efficiency=efficiency)
    show(prepare_charging(weekday, weekend, out, station, year=year, zone=zone, draw=draw, seed=seed), out)


@app.command()
def residual(
    etm: Annotated[Path, option("FILE", "The hourly electricity curves of the Energy Transition Model.")],
    year: CalendarYear,
    out: Out,
    weights: Annotated[Path | None, option("FILE", "column and weight_in_residual, for every column.")] = None,
    utc_offset: Annotated[int, option("HOURS", "The clock of the export.", min=-12, max=14)] = 1,
) -> None:
    """Make the demand that is left for wind, PV, storage and imports."""
    from mesgrim.prepare.site.site_profiles import prepare_residual

    show(prepare_residual(etm, out, weights=weights, year=year, utc_offset=utc_offset), out)


@app.command()
def prices(
    series: Annotated[str, option("FILE[:COL]", "EUR/MWh by hour or less.")],
    out: Out,
    window: Annotated[int, option("HOURS", "Of the Savitzky-Golay filter; odd. 1 smooths nothing.", min=1)] = 25,
    order: Annotated[int, option("N", "Of its polynomial.", min=0, max=12)] = 5,
    floor: Annotated[float | None, option("EUR/MWH", "A subsidy: the least that is paid.")] = None,
    year: Year = None,
    fill_gaps: FillGaps = 0,
) -> None:
    """Smooth an hourly price."""
    given_options(locals())
    from mesgrim.prepare.site.site_profiles import prepare_prices

    show(prepare_prices(series, out, window=window, order=order, floor=floor, year=year, fill_gaps=fill_gaps), out)
