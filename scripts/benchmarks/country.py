"""The map, weather and demand under the generated problems."""

import numpy as np
import pandas as pd

from mesgrim.bundled import DATA

TABLES = DATA / "netherlands"
_WIND_DELAY, _SOLAR_DELAY = 31, 24  # hours between the weather of one copy of the country and the next


class Country:
    """The northernmost `count` of the 30 Dutch regions, or copies of the country in a row."""

    def __init__(self, count: int) -> None:
        regions = pd.read_csv(TABLES / "regions.csv", comment="#").sort_values("lat", ascending=False)
        edges = pd.read_csv(TABLES / "edges.csv", comment="#")
        copies = range(-(-count // len(regions)))
        nodes = pd.concat([regions.assign(origin=regions.node, copy=i, node=regions.node + f" {i}") for i in copies])
        nodes = nodes[:count]
        links = [edges.assign(**{end: edges[end] + f" {i}" for end in ("from", "to")}) for i in copies]
        bridges = [(f"Twente {i - 1}", f"Groningen {i}", 100.0) for i in copies[1:]]
        bridges += [(f"Zuid-Limburg {i - 1}", f"Friesland {i}", 100.0) for i in copies[1:]]
        edges = pd.concat([*links, pd.DataFrame(bridges, columns=edges.columns)], ignore_index=True)
        inside = edges["from"].isin(nodes.node) & edges["to"].isin(nodes.node)

        def weather(name: str, delay: int) -> pd.DataFrame:
            series = pd.read_csv(TABLES / name, comment="#", index_col="time")
            columns = {row.node: np.roll(series[row.origin], delay * row.copy) for row in nodes.itertuples()}
            return pd.DataFrame(columns, series.index)

        self.regions = nodes.drop(columns=["origin", "copy"]).set_index("node")
        self.edges = edges[inside].astype({"length_km": float}).rename(index=str)
        self.wind, self.solar = weather("wind.csv", _WIND_DELAY), weather("solar.csv", _SOLAR_DELAY)
        self.demand = pd.read_csv(TABLES / "demand.csv", comment="#", index_col="time")
