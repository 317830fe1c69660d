"""The costs of technologies, and the prices of fuels and CO2 by month."""

import io
from pathlib import Path

import pandas as pd

from mesgrim.prepare.sources.maps import PYPSA_ARCHIVE
from mesgrim.prepare.sources.source import NoDataError, Publisher, Source, on_github

_TECHNOLOGY_DATA = Publisher("technology-data", "PyPSA technology-data 0.14.0", "CC BY 4.0 or GPL-3.0")
_WORLD_BANK = Publisher("world-bank", "World Bank", "CC BY 4.0")
_ECB = Publisher("ecb", "European Central Bank", "free, with attribution")
_INSTRAT = Publisher("instrat", "Instrat, from the auctions of EEX", "none stated")
_COMMIT = "efb1c45dee0b26e402fec66ce209c89474bc2d1f"
# Our name, the World Bank's unit, and the MWh in that unit at the lower heating value. Gas is sold by the higher.
_COMMODITIES = {
    "Natural gas, Europe": ("gas", "($/mmbtu)", 0.293071 * 0.9),
    "Coal, South African": ("coal", "($/mt)", 6.978),
    "Crude oil, Brent": ("oil", "($/bbl)", 1.6),
}
_MONTHS = list(range(1, 13))


def technology_costs(year: int) -> Source[pd.DataFrame]:
    """Give `value` and `unit` by technology and parameter, for a year from 2020 to 2050 in steps of five."""
    return Source(
        publisher=_TECHNOLOGY_DATA,
        what="Costs of technologies",
        path=f"open/technology-data/costs_{year}.csv",
        url=on_github("PyPSA/technology-data", _COMMIT, f"outputs/costs_{year}.csv"),
        megabytes=0.3,
        read=lambda path: pd.read_csv(path, index_col=["technology", "parameter"])[["value", "unit"]],
    )


def _by_month(values: pd.Series, year: int) -> pd.Series:
    """Give twelve monthly means. A single month without trade, as the auctions have had, follows its neighbours."""
    days = pd.DatetimeIndex(values.index)
    means = values[days.year == year].astype(float).groupby(days[days.year == year].month).mean().reindex(_MONTHS)
    if means.isna().sum() > 1:
        raise NoDataError(f"it has {means.count()} months of {year}")
    return means.interpolate(limit_direction="both")


def fuels(year: int) -> Source[pd.DataFrame]:
    """Give US dollars per MWh of gas, coal and oil."""

    def read(path: Path) -> pd.DataFrame:
        sheet = pd.read_excel(path, sheet_name="Monthly Prices", header=None, index_col=0)
        months = sheet[sheet.index.astype(str).str.fullmatch(r"\d{4}M\d\d", na=False)]
        months = months.set_axis(pd.to_datetime(months.index, format="%YM%m"))
        head = sheet.head(10).map(lambda cell: str(cell).strip(" *"))
        prices = {}
        for title, (name, unit, mwh) in _COMMODITIES.items():
            columns = head.columns[(head == title).any() & (head == unit).any()]
            if columns.empty:
                raise ValueError(f"no column {title!r} in {unit}")
            prices[name] = _by_month(pd.to_numeric(months[columns[0]], errors="coerce"), year) / mwh
        return pd.DataFrame(prices)

    name = "CMO-Historical-Data-Monthly.xlsx"
    url = f"{PYPSA_ARCHIVE}/worldbank_commodity_prices/jan-2026/{name}"
    return Source(publisher=_WORLD_BANK, what="Fuel prices", path=f"open/fuel/{name}", url=url, megabytes=1, read=read)


def dollars_per_euro(year: int) -> Source[pd.Series]:
    """Give the exchange rate."""
    return Source(
        publisher=_ECB,
        what="Exchange rates",
        path="open/fuel/eurofxref-hist.csv",
        url="https://www.ecb.europa.eu/stats/eurofxref/eurofxref-hist.zip",
        member="eurofxref-hist.csv",
        megabytes=0.6,
        read=lambda path: _by_month(pd.read_csv(path, index_col="Date", parse_dates=True)["USD"], year),
    )


def co2(year: int) -> Source[pd.Series]:
    """Give EUR per tonne in the EU's emissions trading. The service answers in JSON, and its site in CSV."""

    def read(path: Path) -> pd.Series:
        text = path.read_text("utf-8-sig").lstrip()
        table = pd.read_json(io.StringIO(text), convert_dates=False) if text[:1] == "[" else pd.read_csv(path)
        days = table["date"].str[:10]
        stamps = pd.to_datetime(days, format="%d.%m.%Y" if "." in days.iloc[0] else "%Y-%m-%d")
        return _by_month(table["price"].set_axis(stamps), year)

    url, path = "https://energy-api.instrat.pl/api/prices/co2?all=1", "open/fuel/prices_eu_ets_all.csv"
    return Source(publisher=_INSTRAT, what="CO2 prices", path=path, url=url, megabytes=0.3, read=read)
