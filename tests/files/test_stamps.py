import pandas as pd
import pytest

from mesgrim.errors import InputError
from mesgrim.files import read_stamps, read_table, stamp_columns

HOURS = pd.date_range("2015-01-13 22:00", periods=4, freq="h")
AMSTERDAM = "Europe/Amsterdam"


@pytest.fixture
def series(save):
    def table(stamps, header="time", above=""):
        return read_table(save(f"{above}{header};x\n" + "".join(f"{stamp};{n}\n" for n, stamp in enumerate(stamps))))

    return table


def local_day(day):
    hours = pd.date_range(day, pd.Timestamp(day) + pd.Timedelta(days=1), freq="h", tz=AMSTERDAM, inclusive="left")
    return hours, list(hours.strftime("%Y-%m-%d %H:%M"))


@pytest.mark.parametrize(
    "spelling",
    [
        "%Y-%m-%d %H:%M",
        "%Y-%m-%dT%H:%M:%SZ",
        "%Y-%m-%d %H:%M:%S.000+00:00",
        "%Y-%m-%d %H:%M UTC",
        "%Y/%m/%d %H:%M",
        "%Y-%m-%d %H",
        "%Y%m%d%H",
        "%Y%m%d:%H%M",
        "%Y%m%dT%H%M%SZ",
        "%d-%m-%Y %H:%M",
        "%d.%m.%Y %H.%M",
        "%d/%m/%y %H:%M",
        "%m/%d/%Y %I:%M:%S %p",
        "%d-%b-%Y %H:%M",
        "%B %d, %Y, %I %p",
        "%a, %d %b %Y %H:%M:%S +0000",
        "%d januari %Y %H:%M",
        "%d.%m.%Y %H:%M - 31.12.2015 00:00 (UTC)",
    ],
)
def test_spellings(series, spelling):
    stamps = read_stamps(series(HOURS.strftime(spelling)))
    assert list(stamps.index) == list(HOURS)
    assert stamps.step == pd.Timedelta(hours=1)


@pytest.mark.parametrize(
    "cells",
    [
        ["2015-01-13 23:00", "2015-01-13 24:00"],
        ["13-1-2015 23:00", "14-1-2015"],
        ["2015-01-14T00:00+01:00", "2015-01-13T19:00-0500"],
        ["2015-01-14 00:00 CET", "2015-01-14 05:30 UTC+5:30"],
        ["2015-01-13 22:59:59.997", "2015-01-14 00:00:00.002"],
        ["42017,95833", "42018"],
        ["1421190000", "1421193600"],
    ],
)
def test_other_ways_to_write_midnight(series, cells):
    assert list(read_stamps(series(cells)).index) == list(HOURS[1:3])


@pytest.mark.parametrize("header", ["Time", "timestamp", "Date Time", "date", ""])
def test_other_headers(series, header):
    assert read_stamps(series(HOURS, header)).columns == (header,)


def test_a_table_of_names_has_no_stamps(series):
    assert stamp_columns(series(["A", "B"], "")) == ()


def test_a_header_that_says_utc_outranks_the_zone(series):
    assert read_stamps(series(HOURS, "Time (UTC)"), zone=AMSTERDAM).index[0] == HOURS[0]


def test_a_bad_first_row_under_a_header_with_a_zone_is_named(series):
    with pytest.raises(InputError, match=r"line 2.*'start' is not a date"):
        read_stamps(series(["start", *HOURS], "MTU (CET/CEST)"))


def test_rows_are_sorted(series):
    table = series(HOURS[[2, 0, 3, 1]])
    assert table.numbers("x")[read_stamps(table).order].tolist() == [1, 3, 0, 2]


def test_an_ambiguous_date_is_refused_and_the_fix_works(series):
    cells = ["01/02/2024 00:00", "01/02/2024 01:00"]
    with pytest.raises(InputError, match=r"(?s)line 2.*01 February or 02 January.*# dates: day-first"):
        read_stamps(series(cells))
    assert read_stamps(series(cells, above="# dates: day-first\n")).index[0].month == 2
    assert read_stamps(series(cells, above="# dates: month-first\n")).index[0].month == 1


@pytest.mark.parametrize("next_day", ["02/01/2024", "01/02/2024"])
def test_unbroken_hours_settle_the_order_of_day_and_month(series, next_day):
    assert read_stamps(series(["01/01/2024 23:00", f"{next_day} 00:00"])).index[1] == pd.Timestamp("2024-01-02")


@pytest.mark.parametrize(("day", "length"), [("2015-03-29", 23), ("2015-10-25", 25)])
def test_a_clock_change_needs_offsets_or_a_zone(series, day, length):
    hours, cells = local_day(day)
    for stamps in (read_stamps(series(hours)), read_stamps(series(cells), zone=AMSTERDAM)):
        assert len(stamps.index) == length
        assert list(stamps.index) == list(hours.tz_convert(None))
        assert stamps.order.tolist() == list(range(length))
    assert read_stamps(series(cells[::-1]), zone=AMSTERDAM).order.tolist() == list(range(length))[::-1]
    with pytest.raises(InputError, match="clock change"):
        read_stamps(series(cells))


def test_the_doubled_hour_in_shuffled_rows_is_refused(series):
    _, cells = local_day("2015-10-25")
    with pytest.raises(InputError, match="unsorted"):
        read_stamps(series(cells[10:] + cells[:10]), zone=AMSTERDAM)


def test_an_hour_that_the_zone_skips_is_refused_and_the_fix_works(series):
    table = series(["2015-03-29 01:00", "2015-03-29 02:00"])
    with pytest.raises(InputError, match=r"(?s)line 3.*does not exist.*\+01:00"):
        read_stamps(table, zone=AMSTERDAM)
    assert read_stamps(table, zone="+01:00").index[0] == pd.Timestamp("2015-03-29")


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        (HOURS[[0, 1, 1]], "line 4.*repeats the stamp of line 3"),
        (HOURS[[0, 1, 3]], "line 4.*1 step.*missing from 2015-01-14 00:00"),
        ([*HOURS, "2015-01-14 01:20"], "line 6.*20 min after"),
        (["2015-02-28", "2015-02-29"], "line 3.*no date"),
        (["0001-01-01"], "no date between"),
        (["2015-01-01 24:30"], "not a date and time"),
        (["0", "1"], "not a date and time"),
        (["2015-01-01 00:00Z", "2015-01-01 01:00"], "line 3.*no offset"),
        (["2015-01-01", "2015-02-01", "13/01/2015"], "swapped"),
        ([], "no rows"),
    ],
)
def test_refusals(series, cells, message):
    with pytest.raises(InputError, match=message):
        read_stamps(series(cells))


def test_an_unknown_zone_gets_a_suggestion(series):
    with pytest.raises(InputError, match="Did you mean 'Europe/Berlin'"):
        read_stamps(series(HOURS), zone="europe/berln")


def test_gaps_pass_on_request(series):
    assert read_stamps(series(HOURS[[0, 1, 3]]), allow_gaps=True).step == pd.Timedelta(hours=1)


@pytest.mark.parametrize("zone", [None, AMSTERDAM])
def test_only_the_leap_day_may_be_absent(series, zone):
    assert len(read_stamps(series(["2016-02-28 22:00", "2016-02-28 23:00", "2016-03-01 00:00"]), zone=zone).index) == 3
    with pytest.raises(InputError, match="24 step"):
        read_stamps(series(["2015-02-27 22:00", "2015-02-27 23:00", "2015-03-01 00:00"]), zone=zone)
