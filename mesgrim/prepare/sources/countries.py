"""The countries for which a case can be built, and the names by which the sources know them."""

from dataclasses import dataclass

from mesgrim.errors import Fault, InputError


@dataclass(frozen=True)
class Country:
    """`price_zone` is a bidding zone whose prices are open; `apart` are NUTS regions off the main grid."""

    code: str
    iso3: str
    name: str
    zone: str
    price_zone: str | None = None
    apart: tuple[str, ...] = ()

    @property
    def nuts(self) -> str:
        """The code at Eurostat."""
        return {"GR": "EL", "GB": "UK"}.get(self.code, self.code)


COUNTRIES = {
    country.code: country
    for country in (
        Country("AT", "AUT", "Austria", "Europe/Vienna", "AT"),
        Country("BE", "BEL", "Belgium", "Europe/Brussels", "BE"),
        Country("BG", "BGR", "Bulgaria", "Europe/Sofia"),
        Country("CH", "CHE", "Switzerland", "Europe/Zurich", "CH"),
        Country("CY", "CYP", "Cyprus", "Asia/Nicosia"),
        Country("CZ", "CZE", "Czechia", "Europe/Prague", "CZ"),
        Country("DE", "DEU", "Germany", "Europe/Berlin", "DE-LU"),
        Country("DK", "DNK", "Denmark", "Europe/Copenhagen", "DK1"),
        Country("EE", "EST", "Estonia", "Europe/Tallinn"),
        Country("ES", "ESP", "Spain", "Europe/Madrid", apart=("ES63", "ES64", "ES7")),
        Country("FI", "FIN", "Finland", "Europe/Helsinki"),
        Country("FR", "FRA", "France", "Europe/Paris", "FR", apart=("FRM", "FRY")),
        Country("GB", "GBR", "United Kingdom", "Europe/London", apart=("UKN",)),
        Country("GR", "GRC", "Greece", "Europe/Athens"),
        Country("HR", "HRV", "Croatia", "Europe/Zagreb"),
        Country("HU", "HUN", "Hungary", "Europe/Budapest", "HU"),
        Country("IE", "IRL", "Ireland", "Europe/Dublin"),
        Country("IT", "ITA", "Italy", "Europe/Rome", "IT-North"),
        Country("LT", "LTU", "Lithuania", "Europe/Vilnius"),
        Country("LU", "LUX", "Luxembourg", "Europe/Luxembourg", "DE-LU"),
        Country("LV", "LVA", "Latvia", "Europe/Riga"),
        Country("MT", "MLT", "Malta", "Europe/Malta"),
        Country("NL", "NLD", "Netherlands", "Europe/Amsterdam", "NL"),
        Country("NO", "NOR", "Norway", "Europe/Oslo", "NO2", apart=("NO0B",)),
        Country("PL", "POL", "Poland", "Europe/Warsaw", "PL"),
        Country("PT", "PRT", "Portugal", "Europe/Lisbon", apart=("PT2", "PT3")),
        Country("RO", "ROU", "Romania", "Europe/Bucharest"),
        Country("SE", "SWE", "Sweden", "Europe/Stockholm", "SE4"),
        Country("SI", "SVN", "Slovenia", "Europe/Ljubljana", "SI"),
        Country("SK", "SVK", "Slovakia", "Europe/Bratislava"),
    )
}
WITH_SEVERAL_PRICE_ZONES = ("DK", "IT", "NO", "SE")
_BEYOND = {
    "AL": "Albania",
    "BA": "Bosnia and Herzegovina",
    "BY": "Belarus",
    "MA": "Morocco",
    "MD": "Moldova",
    "ME": "Montenegro",
    "MK": "North Macedonia",
    "RS": "Serbia",
    "RU": "Russia",
    "TR": "Turkey",
    "UA": "Ukraine",
    "XK": "Kosovo",
}
_CODES = {
    **{name.casefold(): code for code, name in _BEYOND.items()},
    **{name.casefold(): one.code for one in COUNTRIES.values() for name in (one.code, one.nuts, one.iso3, one.name)},
    **{"britain": "GB", "great britain": "GB", "czech republic": "CZ", "slovak republic": "SK"},
    "bosnia-herzegovina": "BA",
}


def code_of(name: str) -> str:
    """Give the two-letter code of a country; a name that is not known stays as it is."""
    return _CODES.get(name.strip().casefold(), name)


def find_country(name: str) -> Country:
    """Give a country by its code or its English name."""
    if (code := code_of(name)) not in COUNTRIES:
        problem = f"There are no open data for {name!r}."
        raise InputError(Fault("", "--country", problem, f"Choose one of {', '.join(COUNTRIES)}."))
    return COUNTRIES[code]
