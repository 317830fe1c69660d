"""The top-level keys of a case file, and its sections that belong to no family."""

from collections.abc import Callable
from typing import Annotated, Any, Literal, TypeVar, get_args

import pandas as pd
from pydantic import (
    Field,
    StrictBool,
    StrictInt,
    WrapValidator,
    create_model,
)

from mesgrim.schema.carriers import Carrier
from mesgrim.schema.families.constraints import Constraint
from mesgrim.schema.families.converters import Converter
from mesgrim.schema.families.demand import Demand
from mesgrim.schema.families.groups import Group
from mesgrim.schema.families.networks import Network
from mesgrim.schema.families.sinks import Sink
from mesgrim.schema.families.sources import Source
from mesgrim.schema.families.stores import Store
from mesgrim.schema.families.targets import Target
from mesgrim.schema.limits import MAX_DRAWS
from mesgrim.schema.looks import Shown
from mesgrim.schema.measure import Measure
from mesgrim.schema.section import MayBeEmpty, MayBeOne, Name, Names, Section, Value
from mesgrim.schema.variables import KEYS, TECHNOLOGY_SECTIONS

S = TypeVar("S", bound=Section)


def _or_frame(value: object, as_names: Callable[[object], object]) -> object:
    return value if isinstance(value, pd.DataFrame) else as_names(value)


class Pathway(Section):
    """How the periods hang together."""

    span: Annotated[Value, Measure("yr", low=0, high=1000, above=True, varies="period")] = Field(
        default=None,
        description="Years that a period stands for. By default up to the next; the last as the one before.",
    )
    weight: Annotated[Value, Measure("yr", low=0, above=True, also="", varies="period")] = Field(
        default=None, description="What the costs of one year count for in the total, in place of span and discounting."
    )
    foresight: Literal["perfect", "myopic"] = Field(
        default="perfect",
        description="Plan all periods together, or one after another. A myopic plan takes no cumulative target.",
    )
    learning: Literal["compound", "decline", "additive"] = Field(
        default="compound", description="The formula that joins learning and discounting."
    )


class Solver(Section):
    """What the case asks of the solver. Flags and arguments override it."""

    gap: Annotated[Value, Measure(low=0, high=1, below=True, varies="never")] = Field(
        default=1e-4, description="The relative gap to prove."
    )
    time_limit: Annotated[Value, Measure("s", low=0, above=True, varies="never")] = Field(
        default=None, description="Seconds after which the solver stops."
    )


class Time(Section):
    """How series are read, and what their steps stand for."""

    represents: Annotated[Value, Measure("h", low=1e-3, varies="never")] = Field(
        default="8760 h", description="What the selected steps stand for, also in a leap year."
    )
    selections: dict[Name, Name] = Field(default={}, description="Names for ranges of rows, for --hours.")
    zone: Name | None = Field(
        default=None,
        description=(
            "Zone of stamps without an offset, such as Europe/Amsterdam or +01:00. All stamps are converted to UTC."
        ),
    )
    leap_day: Literal["keep", "drop"] | None = Field(
        default=None,
        description=(
            "Drop 29 February from all series, or require it in a leap year. By default series are taken as "
            "they are, and a mix is refused."
        ),
    )
    fill_gaps: Literal[False, True, "interpolate", "previous", "zero"] = Field(
        default=False,
        description="How to fill blanks and missing rows; true is interpolate. By default they are refused.",
    )
    year: int | None = Field(
        default=None, ge=1900, le=2200, description="Move every series to this year, date by date. Weekdays shift."
    )
    step_length: Annotated[Value, Measure("h", low=1e-3, high=1e5, varies="never")] = Field(
        default=None,
        description="Length of a step where no stamps give it: 1 h for lists, else all that is represented.",
    )
    weights: Annotated[Value, Measure("h", low=0, above=True, also="", varies="time")] = Field(
        default=None,
        description=(
            "A series to which the steps' weights are in proportion, in place of their lengths. Not with "
            "sampling or carry_over."
        ),
    )
    lengths: Annotated[Value, Measure("h", low=1e-3, high=1e5, varies="time")] = Field(
        default=None,
        description=(
            "Length of each step, as a series. Stamps may then be unevenly spaced. Weeks and outages cannot "
            "then be sampled."
        ),
    )


class Outage(Section):
    """How a technology fails."""

    failures: Annotated[Value, Measure("1/yr", low=0, high=1000, varies="never")] = Field(
        description="Failures of one block in a year of service."
    )
    repair_time: Annotated[Value, Measure("h", low=0, above=True, varies="never")] = Field(
        description="Mean time to repair. Each repair takes an exponential time, rounded up to whole rows."
    )
    blocks: StrictInt = Field(default=1, ge=1, le=10_000, description="Equal parts of a site that fail on their own.")
    shared: StrictBool = Field(default=False, description="Let all sites fail together.")


class Sampling(Section):
    """Makes draws from one year of series."""

    enabled: StrictBool = Field(default=True, description="False takes the series as they are.")
    draws: StrictInt = Field(default=1, ge=1, le=MAX_DRAWS, description="Number of draws, all equally likely.")
    seed: StrictInt = Field(default=0, ge=0, description="The same seed gives the same draws.")
    weeks_per_season: StrictInt | None = Field(
        default=None,
        ge=1,
        description=(
            "Weeks from Monday 00:00 UTC to pick from each season, without replacement and the same for all "
            "series. The seasons are ISO weeks 10-22, 23-35, 36-48 and the rest. By default a draw has every "
            "row."
        ),
    )
    years: list[Annotated[StrictInt, Field(ge=0, le=200)]] = Field(
        default=[0],
        min_length=1,
        description=(
            "Years of service that each draw runs through, counted from 0. Each has weeks of its own. They are "
            "joined in order, and stand for one mean year without discounting."
        ),
    )
    random_years: StrictInt = Field(default=0, ge=0, description="Further years, picked anew for each draw.")
    horizon: StrictInt = Field(default=25, ge=1, le=200, description="Last year that random_years may pick.")
    noise: Annotated[dict[Name, Value], MayBeEmpty] = Field(
        default={},
        description=(
            "[low, high] of a uniform relative change in each step. For 'demand' it is drawn for each consumer; "
            "for a technology it changes the availability at all sites alike, which may then exceed 1."
        ),
    )
    outages: Annotated[dict[Name, Outage], MayBeEmpty] = Field(
        default={}, description="Outages, by source, sink, converter or network. A draw starts in the long-run state."
    )
    ageing: Annotated[dict[Name, Value], MayBeEmpty] = Field(
        default={},
        description=(
            "[low, high] of the share of output lost each year, by technology. It is uniform in that range, and "
            "compounds over skipped years too."
        ),
    )
    scale_failures_by_sample: StrictBool = Field(
        default=False, description="Multiply failure rates by the share of the year sampled, as some models do."
    )
    saved: Name | None = Field(
        default=None,
        description=(
            "A draws.nc, as a front study writes it, to use in place of drawing. It holds rows and factors, so "
            "it also fits the case at other costs."
        ),
    )


def _with_declared_keys(whole: type[S]) -> type[S]:
    """Give the sections of a case the keys that other families declare on them, and technologies their looks."""
    sections: dict[str, Any] = {}
    for name in dict.fromkeys((*TECHNOLOGY_SECTIONS, *(section for key in KEYS for section in key.on))):
        written = whole.model_fields[name]
        keys: dict[str, Any] = {
            key.name: (Annotated[Value, key.measure], Field(default=None, description=key.description))
            for key in KEYS
            if name in key.on
        }
        if name in TECHNOLOGY_SECTIONS:
            keys |= {key: (field.annotation, field) for key, field in Shown.model_fields.items()}
        entry: Any = _extended(get_args(written.annotation)[1], keys)
        sections[name] = Annotated[dict[Name, entry], MayBeEmpty], Field(default={}, description=written.description)
    return _extended(whole, sections)


def _extended(model: type[S], fields: dict[str, Any]) -> type[S]:
    return create_model(model.__name__, __base__=model, __doc__=model.__doc__, __module__=model.__module__, **fields)


@_with_declared_keys
class CaseFile(Section):
    """A whole case."""

    format: Literal[1] = Field(default=1, description="Version of the case format.")
    name: Name | None = Field(default=None, description="Name of the case; by default that of its file or folder.")
    description: str = Field(default="", description="What the case is.")
    caveat: str = Field(default="", description="What a reader must know of the data. Every page states it.")
    data_folder: Name = Field(default=".", description="Where the tables are, relative to the case file.")
    nodes: Annotated[Names, Field(min_length=1), WrapValidator(_or_frame)] = Field(
        description=(
            "A list of names, or a table with node and optionally lon and lat in degrees, label, colour and "
            "columns of your own."
        )
    )
    outlines: Name | None = Field(
        default=None, description="GeoJSON file for maps, with the property node on each outline."
    )
    carriers: Annotated[list[Carrier], MayBeOne] = Field(
        min_length=1, description="The forms of energy, and whatever else is balanced: names or mappings."
    )
    time: Annotated[Time, MayBeEmpty] = Field(default_factory=Time, description="How series are read.")
    discount_rate: Annotated[Value, Measure(low=0, high=1, below=True, also="1/yr", varies="never")] = Field(
        default=None,
        description=(
            "Rate of the annuities, and at which later periods are discounted. Without it, 0 is used, with a warning."
        ),
    )
    objective: Literal["total_cost", "capital"] = Field(
        default="total_cost", description="Minimise all costs of a year, or capex alone, paid in full."
    )
    investment: Literal["annuity", "upfront"] = Field(
        default="annuity",
        description="Pay capex year by year over the lifetime, or in full when building, which needs no lifetime.",
    )
    fixed_cost: Annotated[Value, Measure("EUR/yr", low=0, also="EUR", varies="period")] = Field(
        default=0, description="A cost a year that no decision changes."
    )
    co2_price: Annotated[Value, Measure("EUR/t", low=0, varies="time")] = Field(
        default=0, description="Paid on net emissions, and earned on net removals."
    )
    periods: Value = Field(default=None, description="The years in which capacity can be built, as a rising list.")
    year: Annotated[StrictInt, Field(ge=0, le=9999)] | None = Field(
        default=None, description="The year of a case without periods. It decides which plants stand."
    )
    plants: Value = Field(
        default=None,
        description="A table of technology, node and capacity, and optionally name, built, closes and efficiency.",
    )
    pathway: Annotated[Pathway, MayBeEmpty] = Field(default_factory=Pathway, description="How periods hang together.")
    draws: Value = Field(
        default=None,
        description=(
            "Conditions that one design must face: a count, names, or names with probabilities. A count numbers "
            "them from 1."
        ),
    )
    sampling: Annotated[Sampling, MayBeEmpty] = Field(
        default_factory=Sampling, description="Draws made from the series by chance, in place of draws."
    )
    whole_units: StrictBool = Field(
        default=True, description="False allows parts of a unit, wherever there is a unit_size."
    )
    dump: Names = Field(default=[], description="Carriers whose surplus may be thrown away, for free.")
    solver: Annotated[Solver, MayBeEmpty] = Field(default_factory=Solver, description="The case's gap and time limit.")
    demand: Annotated[dict[Name, Demand], MayBeEmpty] = Field(default={}, description="Demand, by carrier.")
    sources: Annotated[dict[Name, Source], MayBeEmpty] = Field(default={}, description="Sources, by name.")
    sinks: Annotated[dict[Name, Sink], MayBeEmpty] = Field(default={}, description="Sinks, by name.")
    converters: Annotated[dict[Name, Converter], MayBeEmpty] = Field(default={}, description="Converters, by name.")
    stores: Annotated[dict[Name, Store], MayBeEmpty] = Field(default={}, description="Stores, by name.")
    networks: Annotated[dict[Name, Network], MayBeEmpty] = Field(default={}, description="Networks, by name.")
    targets: Annotated[dict[Name, Target], MayBeEmpty] = Field(default={}, description="Targets, by name.")
    groups: Annotated[dict[Name, Group], MayBeEmpty] = Field(default={}, description="Limits on sums, by name.")
    constraints: Annotated[dict[Name, Constraint], MayBeEmpty] = Field(
        default={}, description="Linear rows of your own, by name."
    )
    scenarios: Annotated[dict[Name, Annotated[dict[str, Any], MayBeEmpty]], MayBeEmpty] = Field(
        default={},
        description=(
            "Named sets of overrides by dotted key. An unknown key is refused when its scenario is chosen, and "
            "is a warning otherwise."
        ),
    )

    @property
    def carrier_names(self) -> list[str]:
        """The names of the carriers, in their order."""
        return [carrier.name for carrier in self.carriers]
