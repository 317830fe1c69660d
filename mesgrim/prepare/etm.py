"""Read the hourly curves that the Energy Transition Model exports, and count what is final demand."""

from dataclasses import dataclass
from fnmatch import fnmatchcase
from pathlib import Path

import numpy as np
import pandas as pd

from mesgrim.errors import InputError
from mesgrim.files import Table, convert, read_stamps, read_table
from mesgrim.files.suggestions import listed
from mesgrim.files.table import split_header
from mesgrim.prepare.record import Record
from mesgrim.prepare.rule_file import Keys, RuleFile
from mesgrim.prepare.tables import hours_of_year, is_leap_day

ETM_HOURS = 8760
_NOISE_MW = 1e-3
_LARGEST_MW = 1e9


@dataclass(frozen=True)
class EtmRule:
    """Patterns of column names: which are demand, which of those are left out and why, and which mark the export."""

    count: tuple[str, ...]
    leave_out: dict[str, tuple[str, ...]]
    recognise: tuple[str, ...]

    def reason_to_leave_out(self, name: str) -> str | None:
        """Give the first reason that applies to a column."""
        return next((reason for reason, patterns in self.leave_out.items() if _matches(name, patterns)), None)


def read_etm_rules(path: Path, record: Record) -> dict[str, EtmRule]:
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


def read_etm(path: Path, carrier: str, rules: dict[str, EtmRule], record: Record) -> tuple[np.ndarray, pd.DataFrame]:
    """Give the MW of each hour of the ETM's year on its own clock, and the TWh of each column, counted or not."""
    table = read_table(path)
    columns = _demand_columns(table, carrier, rules)
    order = row_order(table)
    total, rows = np.zeros(ETM_HOURS), []
    for header, (name, unit) in columns.items():
        factor = convert(f"1 {unit}", "MW", file=table.file, place=table.place(None, header))
        megawatts = table.numbers(header).clip(-1e30, 1e30) * factor
        reason = rules[carrier].reason_to_leave_out(name)
        total += megawatts if reason is None else 0
        rows.append((carrier, name, megawatts.sum() / 1e6, "no" if reason else "yes", reason or ""))
    if (wrong := (total < -_NOISE_MW) | (total > _LARGEST_MW)).any():
        row = int(wrong.argmax())
        problem = f"The counted columns add up to {total[row]:g} MW."
        raise InputError(table.fault(row, None, problem, "Give the export as it came: positive numbers in MW."))
    record.read(path, table.notes)
    return total.clip(min=0)[order], pd.DataFrame(rows, columns=["carrier", "column", "twh", "counted", "reason"])


def on_utc_hours(megawatts: np.ndarray, *, year: int, utc_offset: int) -> pd.Series:
    """Put the ETM's 365 days in `year`. The hours that the shift to UTC pushes out come back at the other end."""
    hours = hours_of_year(year)
    return pd.Series(np.roll(megawatts, -utc_offset), hours[~is_leap_day(hours)])


def _matches(name: str, patterns: tuple[str, ...]) -> bool:
    return any(fnmatchcase(name.casefold(), pattern.casefold()) for pattern in patterns)


def name_and_unit(header: str) -> tuple[str, str]:
    """Split a header such as ``deficit (MW)``."""
    name, unit = split_header(header)
    return name, unit or "MW"


def _demand_columns(table: Table, carrier: str, rules: dict[str, EtmRule]) -> dict[str, tuple[str, str]]:
    named = {header: name_and_unit(header) for header in table.columns}
    kinds = [kind for kind, rule in rules.items() if any(_matches(name, rule.recognise) for name, _ in named.values())]
    if kinds and carrier not in kinds:
        problem = f"This is the export for {kinds[0]}, but it is given for {carrier}."
        raise InputError(
            table.fault(None, None, problem, f"Write --etm {kinds[0]}={table.file}, or give another file.")
        )
    columns = {header: parts for header, parts in named.items() if _matches(parts[0], rules[carrier].count)}
    if all(rules[carrier].reason_to_leave_out(name) for name, _ in columns.values()):
        problem = f"No column counts as demand for {carrier}; the rules look for {listed(rules[carrier].count)}."
        fix = "Give the ETM's hourly curves for this carrier, or rules of your own with --etm-rules."
        raise InputError(table.fault(None, None, problem, fix))
    return columns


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
