"""The step `demand`: hourly demand per carrier, for the whole country and per node."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from pathlib import Path

import numpy as np
import pandas as pd

from mesgrim.errors import Fault, InputError
from mesgrim.files import check_folder, convert, did_you_mean, write_folder
from mesgrim.files.suggestions import listed
from mesgrim.files.table import fold, split_header
from mesgrim.files.zones import find_zone
from mesgrim.prepare.demand import etm
from mesgrim.prepare.demand.etm import ETM_RULES
from mesgrim.prepare.demand.profiles import COLDEST_DAY, ProfileSettings, at_total, standard_shape
from mesgrim.prepare.record import Outcome, StepRecord, series_table, write_tables
from mesgrim.prepare.series import read_hourly
from mesgrim.prepare.stated_units import CELSIUS
from mesgrim.prepare.tables import (
    YEAR_LENGTHS,
    hours_of_year,
    is_leap_day,
    read_labelled,
    same_hours,
    span,
)

_TAKEN_NAMES = ("time", "demand", "counted")
_MW_DECIMALS = 3


@dataclass(frozen=True, kw_only=True)
class DemandOptions:
    """The options of `mesgrim prepare demand`; `etm`, `series` and `total` hold texts ``CARRIER=VALUE``."""

    etm: Sequence[str] = ()
    etm_rules: Path | None = None
    etm_utc_offset: int = 1
    series: Sequence[str] = ()
    total: Sequence[str] = ()
    temperature: str | None = None
    year: int | None = None
    fill_gaps: int = 0
    zone: str | None = None
    holiday: Sequence[date] = ()
    household_share: float = ProfileSettings.household_share
    commerce_share: float = ProfileSettings.commerce_share
    nodes: Path | None = None
    share_column: str = "demand_share"


def prepare_demand(options: DemandOptions, out: Path) -> Outcome:
    """Write demand.csv, a file per carrier if there are nodes, and what was counted of each ETM export."""
    check_folder(out, kind="demand")
    record = StepRecord("demand", dict(vars(options)))
    spellings: dict[str, str] = {}
    exports, files, totals = (
        _by_carrier(getattr(options, name), f"--{name}", spellings) for name in ("etm", "series", "total")
    )
    if both := sorted(exports.keys() & files.keys()):
        raise InputError(Fault("", "--etm and --series", f"Both give {listed(both)}.", "Keep one."))
    if not (exports or files or totals):
        raise InputError(Fault("", "", "There is no demand to read.", "Give --etm, --series or --total."))
    totals_twh = {carrier: _yearly_twh(text, carrier) for carrier, text in totals.items()}
    shares = _read_shares(options, record)
    series, counted = _from_exports(exports, options, record)
    series |= {carrier: _from_file(text, options, record) for carrier, text in files.items()}
    if files and options.zone:
        record.note(
            "--zone is the clock of the standard profiles only. In --series, stamps without an offset are UTC, "
            "unless the file names their zone."
        )
    profiled = [carrier for carrier in totals if carrier not in series]
    demand = _aligned(series | _from_profiles(profiled, series, shares, options, record), bool(exports), record)
    for carrier, twh in totals_twh.items():
        demand[carrier] = _scaled(demand[carrier], twh, carrier not in profiled, record)
    tables = {"demand.csv": series_table(demand.round(_MW_DECIMALS))}
    if shares is not None:
        for carrier, load in demand.items():
            by_node = pd.DataFrame(np.outer(load, shares), demand.index, shares.index)
            tables[f"{carrier}.csv"] = series_table(by_node.round(_MW_DECIMALS + 3))
    if counted:
        tables["counted.csv"] = pd.concat(counted).round({"twh": 6})
    with write_folder(out, kind="demand") as folder:
        write_tables(folder, tables, record)
    summary = pd.DataFrame({"twh": demand.sum() / 1e6, "mean_mw": demand.mean(), "peak_mw": demand.max()})
    return Outcome(summary.rename_axis("carrier").reset_index(), record.notes)


def _by_carrier(texts: Sequence[str], flag: str, spellings: dict[str, str]) -> dict[str, str]:
    """Split ``CARRIER=VALUE``. Letter case does not tell carriers apart, and the first spelling is kept."""
    values = {}
    for text in texts:
        carrier, _, value = (part.strip() for part in text.partition("="))
        if not value or not re.fullmatch(r"\w[\w -]{0,60}", carrier) or carrier.casefold() in _TAKEN_NAMES:
            example = "heat=77.8TWh" if flag == "--total" else "heat=FILE"
            raise InputError(Fault("", flag, f"{text!r} does not name a carrier and its value.", f"Write {example}."))
        if (carrier := spellings.setdefault(fold(carrier), carrier)) in values:
            raise InputError(Fault("", flag, f"{carrier} is given twice.", "Keep one."))
        values[carrier] = value
    return values


def _yearly_twh(text: str, carrier: str) -> float:
    energy = re.sub(r"\s*/\s*(a|y|yr|year)$", "", text)
    twh = convert(energy, "TWh", require_unit=True, place=f"--total {carrier}")
    if not 0 <= twh < 1e6:
        raise InputError(Fault("", f"--total {carrier}", f"{text} is out of range.", "Write it as in 77.8TWh."))
    return twh


def _read_shares(options: DemandOptions, record: StepRecord) -> pd.Series | None:
    if options.nodes is None:
        if options.share_column != DemandOptions.share_column:
            raise InputError(Fault("", "--share-column", "This needs --nodes.", "Give the table that has the column."))
        return None
    column = options.share_column
    amounts = read_labelled(options.nodes, "node", {column: (0, 1e300)}, record)[column]
    if not amounts.any():
        raise InputError(Fault(str(options.nodes), f"column {column!r}", "All values are 0.", "Choose another column."))
    if abs(amounts.sum() - 1) > 1e-6:
        record.note(f"{options.nodes}: {column} adds up to {amounts.sum():,.6g}, and is rescaled to 1.")
    return amounts / amounts.sum()


def _from_exports(
    exports: dict[str, str], options: DemandOptions, record: StepRecord
) -> tuple[dict[str, pd.Series], list[pd.DataFrame]]:
    if not exports:
        return {}, []
    if options.year is None:
        fix = "Give --year: the weather year of the ETM scenario, which your weather series should share."
        raise InputError(Fault("", "--etm", "An export does not say which year's weather it has.", fix))
    path = options.etm_rules or ETM_RULES
    rules = etm.read_etm_rules(path, record)
    series, counted = {}, []
    for carrier, file in exports.items():
        kind = carrier if carrier in rules else next((each for each in rules if fold(each) == fold(carrier)), None)
        if kind is None:
            raise InputError(Fault(str(path), "", f"There is no rule for {carrier!r}.", did_you_mean(carrier, rules)))
        megawatts, columns = etm.read_etm(Path(file), kind, rules, record)
        series[carrier] = etm.on_utc_hours(megawatts, year=options.year, utc_offset=options.etm_utc_offset)
        counted.append(columns.assign(carrier=carrier))
        twh = columns.groupby("counted")["twh"].sum()
        record.note(f"{file}: counted {twh['yes']:,.2f} TWh and left out {twh.get('no', 0):,.2f}; see counted.csv.")
    record.note(f"The ETM's hours are taken as UTC{options.etm_utc_offset:+d} in {options.year}; the ends wrap round.")
    return series, counted


def _from_file(text: str, options: DemandOptions, record: StepRecord) -> pd.Series:
    frame = read_hourly(
        text,
        (0, 1e9),
        "Give demand in MW.",
        record,
        unit="MW",
        single=True,
        year=options.year,
        fill_gaps=options.fill_gaps,
    )
    return frame.iloc[:, 0]


def _from_profiles(
    carriers: list[str],
    others: dict[str, pd.Series],
    shares: pd.Series | None,
    options: DemandOptions,
    record: StepRecord,
) -> dict[str, pd.Series]:
    if not carriers:
        if options.temperature:
            record.note(f"{options.temperature} is not used: every carrier has its own hours.")
        return {}
    temperature = _read_temperature(options.temperature, options, shares, record) if options.temperature else None
    if temperature is not None:
        hours = temperature.index
    elif others:
        hours = next(iter(others.values())).index
    elif options.year is not None:
        hours = hours_of_year(options.year)
    else:
        raise InputError(Fault("", "--total", "The hours are not known.", "Give --temperature or --year."))
    if "heat" in map(fold, carriers) and temperature is None:
        raise InputError(Fault("", "--total heat", "The heat profile needs temperatures.", "Give --temperature."))
    if flat := [carrier for carrier in carriers if fold(carrier) not in ("electricity", "heat")]:
        record.note(f"Flat, as only electricity and heat have a standard profile: {listed(flat)}.")
    settings = _profile_settings(options, needs_zone=len(flat) < len(carriers))
    weather = pd.Series(np.nan, hours) if temperature is None else temperature
    return {carrier: pd.Series(standard_shape(fold(carrier), weather, settings), hours) for carrier in carriers}


def _profile_settings(options: DemandOptions, *, needs_zone: bool) -> ProfileSettings:
    if needs_zone and not options.zone:
        problem = "The profiles follow the local clock, which is not known."
        raise InputError(Fault("", "--zone", problem, "Give it, as in --zone Europe/Amsterdam."))
    find_zone(zone := options.zone or "UTC", place="--zone")
    if not options.household_share + options.commerce_share <= 1:
        problem = "The shares of households and commerce add up to more than 1."
        raise InputError(Fault("", "--household-share", problem, "Lower it, or --commerce-share."))
    return ProfileSettings(
        zone=zone,
        holidays=options.holiday,
        household_share=options.household_share,
        commerce_share=options.commerce_share,
    )


def _read_temperature(text: str, options: DemandOptions, shares: pd.Series | None, record: StepRecord) -> pd.Series:
    """Give one temperature for the country: that of the nodes weighted by their demand, if the columns are nodes."""
    fix = "Give degrees Celsius, or state the unit in the header, as in 'T (K)'."
    frame = read_hourly(text, (-70, 60), fix, record, unit=CELSIUS, year=options.year, fill_gaps=options.fill_gaps)
    if shares is not None:
        frame = frame.rename(columns=lambda header: header if header in shares.index else split_header(header)[0])
        if frame.columns.has_duplicates:
            twice = frame.columns[frame.columns.duplicated()][0]
            raise InputError(Fault(text, "", f"Two columns are {twice!r}.", "Keep one of them."))
    if shares is not None and shares.index.isin(frame.columns).all():
        temperature = frame[shares.index] @ shares
    elif shares is not None and frame.shape[1] > 1:
        problem = f"There is no column for {listed(list(shares.index.difference(frame.columns)))}."
        raise InputError(Fault(text, "", problem, f"Give a column per node, or name one, as in {text}:COLUMN."))
    else:
        temperature = frame.mean(axis=1)
        if frame.shape[1] > 1:
            record.note(f"{text}: took the plain mean of {listed(list(frame.columns))}.")
    if temperature.resample("D").mean().min() < COLDEST_DAY:
        record.note(f"The heat profiles stop at a daily mean of {COLDEST_DAY:g} degrees; colder days count as that.")
    return temperature


def _aligned(series: dict[str, pd.Series], from_etm: bool, record: StepRecord) -> pd.DataFrame:
    leap = {carrier: is_leap_day(pd.DatetimeIndex(load.index)) for carrier, load in series.items()}
    if from_etm and any(load.index[0].is_leap_year for load in series.values()):
        record.note("The ETM's year has no 29 February, so no carrier has. In the case, set time.leap_day to drop.")
        series = {carrier: load[~leap[carrier]] for carrier, load in series.items()}
    same_hours(series)
    return pd.DataFrame(series)


def _scaled(load: pd.Series, twh: float, measured: bool, record: StepRecord) -> np.ndarray:
    if not load.any():
        raise InputError(Fault("", f"--total {load.name}", "The series is 0 throughout.", "Give another series."))
    years = 1.0 if len(load) in YEAR_LENGTHS else len(load) / YEAR_LENGTHS[0]
    if years != 1:
        record.note(f"The series run {span(load.index)}; their mean power is that of the yearly totals.")
    if measured:
        record.note(f"{load.name} is scaled from {load.sum() / 1e6 / years:,.2f} to {twh:,.2f} TWh a year.")
    return at_total(load.to_numpy(), twh=twh * years)
