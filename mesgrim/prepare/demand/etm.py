"""Read the hourly curves that the Energy Transition Model exports, and count what is final demand."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from fnmatch import fnmatchcase
from pathlib import Path

import numpy as np
import pandas as pd

from mesgrim.bundled import CONFIG
from mesgrim.errors import InputError
from mesgrim.files import Table, convert, read_stamps, read_table, stamp_columns
from mesgrim.files.suggestions import listed
from mesgrim.files.table import split_header
from mesgrim.prepare.record import StepRecord
from mesgrim.prepare.rule_file import Keys, RuleFile
from mesgrim.prepare.tables import hours_of_year, is_leap_day

ETM_HOURS = 8760
ETM_RULES = CONFIG / "demand" / "etm.yaml"
UNKNOWN = "unknown to the rules"
_NETWORK = re.compile(r"^[lmh]t\.")  # low, medium or high temperature
# Supply, the part of a heat demand that is met, and what is not met.
_NO_DEMAND = ("*.output", "*.output.*", "*.input.production", "deficit", "Production", "Buffering and time-shifting")
_NOISE_MW = 1e-3
_LARGEST_MW = 1e9


@dataclass(frozen=True)
class EtmRule:
    """Patterns of column names: which are demand, which of those are left out and why, and which mark the export."""

    count: tuple[str, ...]
    leave_out: dict[str, tuple[str, ...]]
    recognise: tuple[str, ...]

    def counts(self, name: str) -> bool:
        """Tell whether a column is demand, unless there is a reason to leave it out."""
        return matches(name, self.count)

    def reason_to_leave_out(self, name: str) -> str | None:
        """Give the first reason that applies to a column."""
        return next((reason for reason, patterns in self.leave_out.items() if matches(name, patterns)), None)


def read_etm_rules(path: Path, record: StepRecord) -> dict[str, EtmRule]:
    """Read the rule of each carrier."""
    file = RuleFile(path, record)

    def patterns(keys: Keys) -> tuple[str, ...]:
        return tuple(map(str, file.sequence(keys)))

    file.mapping((), required=("carriers",), optional=("format",))
    rules = {}
    for carrier in file.names(("carriers",)):
        at = ("carriers", carrier)
        given = file.mapping(at, required=("count",), optional=("leave_out", "recognise"))
        reasons = file.names((*at, "leave_out")) if "leave_out" in given else []
        rules[carrier] = EtmRule(
            count=patterns((*at, "count")) if "count" in given else (),
            leave_out={reason: patterns((*at, "leave_out", reason)) for reason in reasons},
            recognise=patterns((*at, "recognise")) if "recognise" in given else (),
        )
    file.checked()
    return rules


def read_etm(
    path: Path, carrier: str, rules: dict[str, EtmRule], record: StepRecord
) -> tuple[np.ndarray, pd.DataFrame]:
    """Give the MW of each hour of the ETM's year on its own clock, and the TWh of each column, counted or not."""
    table, rule = read_table(path), rules[carrier]
    check_kind(table, carrier, rules)
    reasons = {}
    for header in value_headers(table):
        name = name_and_unit(header)[0]
        if rule.counts(name) or not matches(name, _NO_DEMAND):
            reasons[header] = rule.reason_to_leave_out(name) or ("" if rule.counts(name) else UNKNOWN)
    if all(reasons.values()):
        problem = f"No column counts as demand for {carrier}; the rules look for {listed(rule.count)}."
        fix = "Give the ETM's hourly curves for this carrier, or rules of your own with --etm-rules."
        raise InputError(table.fault(None, None, problem, fix))
    order = row_order(table)
    total, twh = np.zeros(ETM_HOURS), {}
    for header, reason in reasons.items():
        try:
            megawatts = column_mw(table, header)
        except InputError:
            if reason != UNKNOWN:
                raise
            megawatts = np.full(ETM_HOURS, np.nan)
        total += 0 if reason else megawatts
        twh[header] = megawatts.sum() / 1e6
    if (wrong := (total < -_NOISE_MW) | (total > _LARGEST_MW)).any():
        row = int(wrong.argmax())
        problem = f"The counted columns add up to {total[row]:g} MW."
        raise InputError(table.fault(row, None, problem, "Give the export as it came: positive numbers in MW."))
    if unknown := {header: twh[header] for header, reason in reasons.items() if reason == UNKNOWN}:
        table.note(
            f"not counted, as the rule for {carrier} does not know them: {with_totals(unknown)}. "
            "Add them to a copy of the rules, and pass that with --etm-rules."
        )
    record.read(path, table.notes)
    rows = [(carrier, name_and_unit(each)[0], twh[each], "no" if why else "yes", why) for each, why in reasons.items()]
    return total.clip(min=0)[order], pd.DataFrame(rows, columns=["carrier", "column", "twh", "counted", "reason"])


def value_headers(table: Table) -> list[str]:
    """Give the headers of an export, other than that of its stamps."""
    stamps = stamp_columns(table)
    return [header for header in table.columns if header not in stamps]


def column_mw(table: Table, header: str) -> np.ndarray:
    """Give a column in MW."""
    factor = convert(f"1 {name_and_unit(header)[1]}", "MW", file=table.file, place=table.place(None, header))
    return table.numbers(header).clip(-1e30, 1e30) * factor


def with_totals(twh: dict[str, float]) -> str:
    """List every column with its yearly total, the largest first."""
    ranked = sorted(twh, key=lambda header: -abs(np.nan_to_num(twh[header])))
    totals = {header: "not in MW" if np.isnan(twh[header]) else f"{twh[header]:.4g} TWh" for header in ranked}
    return ", ".join(f"{name_and_unit(header)[0]} ({total})" for header, total in totals.items())


def on_utc_hours(megawatts: np.ndarray, *, year: int, utc_offset: int) -> pd.Series:
    """Put the ETM's 365 days in `year`. The hours that the shift to UTC pushes out come back at the other end."""
    hours = hours_of_year(year)
    return pd.Series(np.roll(megawatts, -utc_offset), hours[~is_leap_day(hours)])


def matches(name: str, patterns: Iterable[str]) -> bool:
    """Tell whether a column's name fits one of the patterns, with or without the prefix of its heat network."""
    spellings = {name.casefold(), _NETWORK.sub("", name.casefold())}
    return any(fnmatchcase(spelling, pattern.casefold()) for pattern in patterns for spelling in spellings)


def name_and_unit(header: str) -> tuple[str, str]:
    """Split a header such as ``deficit (MW)``."""
    name, unit = split_header(header)
    return name, unit or "MW"


def check_kind(table: Table, carrier: str, rules: dict[str, EtmRule]) -> None:
    """Refuse an export that has more marks of another carrier than of `carrier`."""
    names = [name_and_unit(header)[0] for header in table.columns]
    marks = {kind: sum(matches(name, rule.recognise) for name in names) for kind, rule in rules.items()}
    if marks[kind := max(marks, key=marks.__getitem__)] > marks[carrier]:
        problem = f"This is the export for {kind}, but it is given for {carrier}."
        raise InputError(
            table.fault(None, None, problem, f"Give the export for {carrier}, or read this one as {kind}.")
        )
    if rules[carrier].recognise and not marks[carrier]:
        table.note(f"no column marks this as the export for {carrier}; check that it is.")


def row_order(table: Table) -> np.ndarray:
    """Give the rows of an export in order of time, and refuse one that is not a year of hours."""
    if len(table) != ETM_HOURS:
        problem = f"An export has {ETM_HOURS:,} hourly rows, and this has {len(table):,}."
        raise InputError(table.fault(None, None, problem, "Download the hourly curves again."))
    if table.find("time") is None:
        return np.arange(ETM_HOURS)
    stamps = read_stamps(table)
    first = stamps.index[0]
    if stamps.zoned or stamps.step != pd.Timedelta(hours=1) or (first.day_of_year, first.hour) != (1, 0):
        problem = "The stamps are not the ETM's: every hour from 1 January 00:00, with no zone."
        raise InputError(table.fault(None, "time", problem, "Give the export as it came, or pass it with --series."))
    return stamps.order
