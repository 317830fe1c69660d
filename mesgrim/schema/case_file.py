"""The keys of a case file. Each numeric field carries a `Measure`: its unit, its range and what it may vary by."""

import math
from collections.abc import Callable
from numbers import Real
from typing import Annotated, Any, Literal

import numpy as np
import pandas as pd
from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    StrictBool,
    StrictInt,
    WrapValidator,
    model_validator,
)

from mesgrim.files import as_text
from mesgrim.schema.limits import MAX_DRAWS
from mesgrim.schema.measure import Measure


def _name(value: object) -> str:
    if not isinstance(value, str | Real) or not as_text(value).strip():
        raise ValueError("This must be a name.")
    if not (name := as_text(value)).isprintable() and any(ord(letter) < 32 for letter in name):
        raise ValueError("A name cannot hold control characters.")
    return name


def _given(value: object) -> object:
    # A key left blank must not fall back on its default: a blank capex would make a technology free.
    if value is None:
        raise ValueError("There is no value.")
    return value


def is_pandas(value: object) -> bool:
    """Tell whether a value is a Series or a DataFrame."""
    return isinstance(value, pd.Series | pd.DataFrame)


def _or_frame(value: object, as_names: Callable[[object], object]) -> object:
    return value if isinstance(value, pd.DataFrame) else as_names(value)


def _listed(value: object) -> object:
    if isinstance(value, pd.DataFrame):
        raise ValueError("A DataFrame cannot stand here.")
    if isinstance(value, pd.Series | np.ndarray):
        return value.tolist()
    return [value] if isinstance(value, str | Real) else _given(value)


def _section(value: object) -> object:
    return {} if value is None else value


Name = Annotated[str, BeforeValidator(_name)]
Names = Annotated[list[Name], BeforeValidator(_listed)]
Value = Annotated[Any, BeforeValidator(_given)]
MayBeEmpty = BeforeValidator(_section)

Price = Annotated[Value, Measure("EUR/MWh", varies="time")]
Cost = Annotated[Value, Measure("EUR/MWh", low=0, varies="period")]
Availability = Annotated[Value, Measure(low=0, high=1, varies="time")]
StoreEfficiency = Annotated[Value, Measure(low=0, high=1, above=True)]
Lifetime = Annotated[Value, Measure("yr", low=0, high=1000, above=True, varies="period")]
Rate = Annotated[Value, Measure(low=0, high=1, below=True, also="1/yr")]
Share = Annotated[Value, Measure(low=0, high=1, varies="period")]
Level = Annotated[Value, Measure(low=0, high=1)]
PowerLimit = Annotated[Value, Measure("MW", low=0, high=math.inf, varies="period")]
EFFICIENCY = Measure(low=0, high=20, varies="time")
RELATIVE_AVAILABILITY = Measure(low=0, high=10, varies="time")

_CAPEX = "Cost of new capacity, with its unit. With it, the model sizes the capacity."
_FOM = "Fixed cost a year of existing and new capacity, with its unit."
_EXISTING = "Capacity already there. It pays fom but no capex. Without capex, the capacity is fixed at this."
_MAX_CAPACITY = "Bound on existing plus new capacity."
_UNIT_SIZE = "Size of a standard unit. New capacity is then a whole number of units."
_MAX_BUILD = "Most new capacity at one site in one period."
_LIFETIME = "Years over which capex is paid off, and after which what was built in a period retires."
_RATE = "Discount rate of this technology, in place of the case's."
_AVAILABILITY = "Share of the capacity that can be used. Unlimited capacity can be used unless this is 0."


class Section(BaseModel):
    """A mapping with fixed keys."""

    model_config = ConfigDict(extra="forbid", frozen=True, defer_build=True)

    @classmethod
    def measure(cls, field: str) -> Measure:
        """Return the unit and range of a numeric field."""
        return next(each for each in cls.model_fields[field].metadata if isinstance(each, Measure))

    @classmethod
    def spelt_out(cls, value: Any) -> Any:
        """Turn a short form of the section, if it has one, into the mapping."""
        return value


class Switchable(Section):
    """Something that a scenario can switch off."""

    enabled: StrictBool = Field(default=True, description="False leaves it out of the model.")
    description: str = Field(default="", description="Free text, such as where the figures come from.")


class Placed(Switchable):
    """A technology that stands at nodes."""

    nodes: Annotated[Names | None, BeforeValidator(_given)] = Field(
        default=None, description="Where it may stand. The default is every node."
    )


class Capacity(Section):
    """A capacity in MW: sized with capex, fixed with only existing, and otherwise unlimited."""

    capex: Annotated[Value, Measure("EUR/MW", low=0, needs_unit=True, varies="period")] = Field(
        default=None, description=_CAPEX
    )
    fom: Annotated[Value, Measure("EUR/MW/yr", low=0, needs_unit=True, varies="period")] = Field(
        default=None, description=_FOM
    )
    fom_share: Annotated[Value, Measure(low=0, high=1, below=True, also="1/yr", varies="period")] = Field(
        default=None, description="Fixed cost a year as a share of capex; adds to fom."
    )
    lifetime: Lifetime = Field(default=None, description=_LIFETIME)
    discount_rate: Rate = Field(default=None, description=_RATE)
    existing: Annotated[Value, Measure("MW", low=0, zero_if_left_out=True, varies="period")] = Field(
        default=None, description=_EXISTING
    )
    max_capacity: PowerLimit = Field(default=None, description=_MAX_CAPACITY)
    existing_pays_capex: StrictBool = Field(default=False, description="Charge existing capacity as if it were new.")
    learning_rate: Rate = Field(default=None, description="Fall in capex each year from the first period.")
    unit_size: Annotated[Value, Measure("MW", low=0, above=True)] = Field(default=None, description=_UNIT_SIZE)
    unit_cost: Annotated[Value, Measure("EUR", low=0, needs_unit=True, varies="period")] = Field(
        default=None, description="Cost of one unit, with its unit of money; in place of capex."
    )
    max_units: Annotated[Value, Measure(low=0, high=math.inf, varies="period")] = Field(
        default=None, description="Most new units at one site in one period."
    )
    max_build: PowerLimit = Field(default=None, description=_MAX_BUILD)


class EnergyCapacity(Capacity):
    """A capacity in MWh."""

    capex: Annotated[Value, Measure("EUR/MWh", low=0, needs_unit=True, varies="period")] = Field(
        default=None, description=_CAPEX
    )
    fom: Annotated[Value, Measure("EUR/MWh/yr", low=0, needs_unit=True, varies="period")] = Field(
        default=None, description=_FOM
    )
    existing: Annotated[Value, Measure("MWh", low=0, zero_if_left_out=True, varies="period")] = Field(
        default=None, description=_EXISTING
    )
    max_capacity: Annotated[Value, Measure("MWh", low=0, high=math.inf, varies="period")] = Field(
        default=None, description=_MAX_CAPACITY
    )
    unit_size: Annotated[Value, Measure("MWh", low=0, above=True)] = Field(default=None, description=_UNIT_SIZE)
    max_build: Annotated[Value, Measure("MWh", low=0, high=math.inf, varies="period")] = Field(
        default=None, description=_MAX_BUILD
    )


class Demand(Switchable):
    """The demand for one carrier."""

    load: Annotated[Value, Measure("MW", low=0, varies="time", zero_if_left_out=True)] = Field(description="Demand.")
    unserved_cost: Annotated[Value, Measure("EUR/MWh", low=0, varies="time")] = Field(
        default=None, description="Cost of demand that is not met. Without it, demand must be met."
    )
    revenue: Price = Field(default=0, description="Earned on the demand that is served.")
    unserved_may_exceed_load: StrictBool = Field(
        default=False, description="Make unserved energy an unlimited supply where there is demand, as some models do."
    )


class Source(Capacity, Placed):
    """Primary supply of a carrier: a generator, an import or a fuel."""

    carrier: Name = Field(description="Carrier supplied.")
    availability: Annotated[
        Value, Measure(low=0, high=1, varies="time", if_too_high="To allow more, set availability_above_one: true.")
    ] = Field(default=1, description=_AVAILABILITY)
    availability_above_one: StrictBool = Field(
        default=False, description="Allow an availability up to 10, where the capacity is the output of a mean year."
    )
    variable_cost: Price = Field(default=0, description="Cost of what is supplied; may be negative.")
    emissions: Annotated[Value, Measure("t/MWh", varies="time")] = Field(
        default=0, description="Emissions of the supply."
    )
    tags: Names = Field(default=[], description="Labels by which targets pick sources.")


class Sink(Capacity, Placed):
    """An outlet that may take a carrier, such as an export."""

    carrier: Name = Field(description="Carrier taken.")
    availability: Availability = Field(default=1, description=_AVAILABILITY)
    price: Price = Field(default=0, description="Earned on what is taken; may be negative.")


class Converter(Capacity, Placed):
    """Turns one carrier into one or more others."""

    input: Name = Field(description="Carrier taken.")
    outputs: dict[Name, Annotated[Value, EFFICIENCY]] = Field(
        min_length=1, description="MW of each carrier supplied per MW of input."
    )
    rated_on: Name | None = Field(
        default=None, description="Carrier that capacity and costs refer to; by default the input."
    )
    availability: Availability = Field(default=1, description=_AVAILABILITY)
    variable_cost: Price = Field(default=0, description="Cost per MWh of the rated carrier.")


class WearCost(Section):
    """Wear in each direction. One value in place of this mapping applies to both."""

    charge: Cost = Field(default=0, description="Cost per MWh charged.")
    discharge: Cost = Field(default=0, description="Cost per MWh discharged.")

    @classmethod
    def spelt_out(cls, value: Any) -> Any:
        """Apply a single value to both directions."""
        by_direction = isinstance(value, dict) and (not value or value.keys() & {"charge", "discharge"})
        return value if by_direction else {"charge": value, "discharge": value}

    @model_validator(mode="before")
    @classmethod
    def _accept_one_value(cls, value: Any) -> Any:
        return cls.spelt_out(_given(value))


class Store(Placed):
    """Holds a carrier from one step to another."""

    carrier: Name = Field(description="Carrier stored.")
    energy: EnergyCapacity = Field(default_factory=EnergyCapacity, description="Capacity that limits the level.")
    power: Capacity = Field(default_factory=Capacity, description="Capacity that limits charge and discharge.")
    duration: Annotated[Value, Measure("h", low=0, above=True)] = Field(
        default=None, description="Fixed ratio of energy capacity to power."
    )
    lifetime: Lifetime = Field(default=None, description=_LIFETIME)
    discount_rate: Rate = Field(default=None, description=_RATE)
    charge_efficiency: StoreEfficiency = Field(default=1, description="MWh stored per MWh charged.")
    discharge_efficiency: StoreEfficiency = Field(default=1, description="MWh delivered per MWh taken from the level.")
    standing_loss: Annotated[Value, Measure("1/h", low=0, high=1, below=True, also="")] = Field(
        default=0, description="Share of the level lost each hour."
    )
    kept_per_year: StoreEfficiency = Field(
        default=None, description="Share of the level left after a year; in place of standing_loss."
    )
    discharge_efficiency_multiplies: StrictBool = Field(
        default=False, description="Lower the level by efficiency x discharge, as some models do, instead of dividing."
    )
    start_level: Level = Field(
        default=None,
        description="Level at the start, as a share of the energy capacity; for a cyclic store also at the end. "
        "By default it is free in a cyclic store, and min_level in any other.",
    )
    min_level: Level = Field(default=None, description="Least level, as a share of the energy capacity.")
    max_level: Level = Field(default=None, description="Highest level, as a share of the energy capacity.")
    cyclic: StrictBool = Field(default=True, description="False starts at start_level, and leaves the end free.")
    carry_over: StrictBool = Field(
        default=False, description="Let the level run on through every year of a period and into the next; not cyclic."
    )
    moves_once_a_period: StrictBool = Field(
        default=False,
        description="With carry_over and one step a year: move the level by one year's flows in a period, as some "
        "models do. The flows still count in every year, so the books do not balance.",
    )
    max_charge: PowerLimit = Field(default=None, description="Limit on charging, whatever the capacity.")
    max_discharge: PowerLimit = Field(default=None, description="Limit on discharging, whatever the capacity.")
    simultaneous: StrictBool = Field(
        default=True, description="False forbids charging and discharging in one step, by a binary variable a step."
    )
    wear_cost: WearCost = Field(default_factory=WearCost, description="Cost of charging and of discharging.")


class Network(Capacity, Switchable):
    """Lines or pipes. A column of the edges overrides the numeric field of the same name."""

    carrier: Name = Field(description="Carrier moved.")
    edges: Value = Field(description="A table, or a list of mappings, with from, to and length_km.")
    capex: Annotated[Value, Measure("EUR/MW/km", low=0, needs_unit=True, also="EUR/MW", varies="period")] = Field(
        default=None, description=_CAPEX + " Per km, or for a whole edge."
    )
    fom: Annotated[Value, Measure("EUR/MW/km/yr", low=0, needs_unit=True, also="EUR/MW/yr", varies="period")] = Field(
        default=None, description=_FOM + " Per km, or for a whole edge."
    )
    loss_per_km: Annotated[Value, Measure("1/km", low=0, high=1, also="", varies="edge")] = Field(
        default=0, description="Share of what is sent that is lost per km."
    )
    detour: Annotated[Value, Measure(low=1, high=10, varies="edge")] = Field(
        default=1, description="Length of the route over length_km. It scales costs per km, not losses."
    )
    efficiency: Annotated[Value, Measure(low=0, high=1, above=True, varies="edge")] = Field(
        default=1, description="Share of what is sent that arrives, whatever the length; loss_per_km comes on top."
    )
    availability: Availability = Field(default=1, description=_AVAILABILITY)
    one_way: StrictBool = Field(default=False, description="Carry only from the node 'from' to the node 'to'.")


class Target(Switchable):
    """One bound on a yearly total, in each period and for the mean over the draws."""

    tag: Name | None = Field(default=None, description="Count the sources with this tag.")
    sources: Names | None = Field(default=None, description="Count these sources.")
    min_share: Share = Field(default=None, description="Least share of all that the sources supply.")
    max_emissions: Annotated[Value, Measure("t", high=math.inf, also="t/yr", varies="period")] = Field(
        default=None, description="Most emissions a year; of all sources unless some are picked."
    )
    max_supply: Annotated[Value, Measure("MWh", low=0, high=math.inf, also="MWh/yr", varies="period")] = Field(
        default=None, description="Most supply a year."
    )
    max_share_of_demand: Annotated[Value, Measure(low=0, high=10, varies="period")] = Field(
        default=None, description="Most supply a year, as a share of the demand for the carriers of these sources."
    )
    max_unserved: Annotated[Value, Measure("MWh", low=0, high=math.inf, also="MWh/yr", varies="period")] = Field(
        default=None, description="Most unserved energy a year."
    )
    max_unserved_share: Share = Field(default=None, description="Most unserved energy, as a share of the demand.")
    carriers: Names | None = Field(default=None, description="Count the unserved energy of these carriers only.")
    nodes: Names | None = Field(default=None, description="Count the unserved energy at these nodes only.")
    max_investment: Annotated[Value, Measure("EUR", low=0, high=math.inf, varies="period")] = Field(
        default=None, description="Most capex spent on new capacity, in full and not discounted."
    )
    cumulative: StrictBool = Field(default=False, description="Bound the sum over all years of all periods instead.")
    credit_last_step: StrictBool = Field(
        default=False,
        description="Raise a bound on supply by what the stores gain in the last step.",
    )


class Group(Placed):
    """A limit on the sum of some flows, in every step."""

    technologies: Names = Field(min_length=1, description="Sources, sinks, converters (by input) and networks.")
    max_flow: Annotated[Value, Measure("MW", low=0, varies="time")] = Field(description="Bound on the sum.")


class Pathway(Section):
    """How the periods hang together."""

    span: Annotated[Value, Measure("yr", low=0, high=1000, above=True, varies="period")] = Field(
        default=None,
        description="Years that a period stands for. By default up to the next; the last as the one before.",
    )
    foresight: Literal["perfect", "myopic"] = Field(
        default="perfect", description="Plan all periods together, or one after another."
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
        default="8760 h", description="What the selected steps stand for."
    )
    selections: dict[Name, Name] = Field(default={}, description="Names for ranges of rows, for --hours.")
    zone: Name | None = Field(default=None, description="Zone of stamps without an offset, such as Europe/Amsterdam.")
    leap_day: Literal["keep", "drop"] | None = Field(
        default=None, description="What to do with 29 February in all series."
    )
    fill_gaps: Literal[False, True, "interpolate", "previous", "zero"] = Field(
        default=False,
        description="How to fill blanks and missing rows; true is interpolate. By default they are refused.",
    )
    year: int | None = Field(
        default=None, ge=1900, le=2200, description="Move every series to this year, date by date."
    )
    step_length: Annotated[Value, Measure("h", low=1e-3, high=1e5, varies="never")] = Field(
        default=None,
        description="Length of a step where no stamps give it: 1 h for lists, else all that is represented.",
    )


class Outage(Section):
    """How a technology fails."""

    failures: Annotated[Value, Measure("1/yr", low=0, high=1000, varies="never")] = Field(
        description="Failures of one block in a year of service."
    )
    repair_time: Annotated[Value, Measure("h", low=0, above=True, varies="never")] = Field(
        description="Mean time to repair."
    )
    blocks: StrictInt = Field(default=1, ge=1, le=10_000, description="Equal parts of a site that fail on their own.")
    shared: StrictBool = Field(default=False, description="Let all sites fail together.")


class Sampling(Section):
    """Makes draws from one year of series."""

    enabled: StrictBool = Field(default=True, description="False takes the series as they are.")
    draws: StrictInt = Field(default=1, ge=1, le=MAX_DRAWS, description="Number of draws, all equally likely.")
    seed: StrictInt = Field(default=0, ge=0, description="The same seed gives the same draws.")
    weeks_per_season: StrictInt | None = Field(
        default=None, ge=1, description="Weeks to pick from each season. By default a draw has every row."
    )
    years: list[Annotated[StrictInt, Field(ge=0, le=200)]] = Field(
        default=[0], min_length=1, description="Years of service that each draw runs through, counted from 0."
    )
    random_years: StrictInt = Field(default=0, ge=0, description="Further years, picked anew for each draw.")
    horizon: StrictInt = Field(default=25, ge=1, le=200, description="Last year that random_years may pick.")
    noise: Annotated[dict[Name, Value], MayBeEmpty] = Field(
        default={}, description="[low, high] of a relative change in each step, for 'demand' or a technology."
    )
    outages: Annotated[dict[Name, Outage], MayBeEmpty] = Field(default={}, description="Outages, by technology.")
    ageing: Annotated[dict[Name, Value], MayBeEmpty] = Field(
        default={}, description="[low, high] of the share of output lost each year, by technology."
    )
    scale_failures_by_sample: StrictBool = Field(
        default=False, description="Multiply failure rates by the share of the year sampled, as some models do."
    )
    saved: Name | None = Field(default=None, description="A draws.nc to use in place of drawing.")


class CaseFile(Section):
    """A whole case."""

    format: Literal[1] = Field(default=1, description="Version of the case format.")
    name: Name | None = Field(default=None, description="Name of the case; by default that of its file or folder.")
    description: str = Field(default="", description="What the case is.")
    data_folder: Name = Field(default=".", description="Where the tables are, relative to the case file.")
    nodes: Annotated[Names, Field(min_length=1), WrapValidator(_or_frame)] = Field(
        description="A list of names, or a table with node and optionally lon and lat."
    )
    outlines: Name | None = Field(default=None, description="GeoJSON file with the outline of each node, for maps.")
    carriers: Names = Field(min_length=1, description="The forms of energy.")
    time: Annotated[Time, MayBeEmpty] = Field(default_factory=Time, description="How series are read.")
    discount_rate: Annotated[Value, Measure(low=0, high=1, below=True, also="1/yr", varies="never")] = Field(
        default=None, description="Rate of the annuities, and at which later periods are discounted."
    )
    objective: Literal["total_cost", "capital"] = Field(
        default="total_cost", description="Minimise all costs of a year, or capex alone."
    )
    investment: Literal["annuity", "upfront"] = Field(
        default="annuity", description="Pay capex year by year over the lifetime, or in full when building."
    )
    fixed_cost: Annotated[Value, Measure("EUR/yr", low=0, also="EUR", varies="period")] = Field(
        default=0, description="A cost a year that no decision changes."
    )
    periods: Value = Field(default=None, description="The years in which capacity can be built, as a rising list.")
    pathway: Annotated[Pathway, MayBeEmpty] = Field(default_factory=Pathway, description="How periods hang together.")
    draws: Value = Field(
        default=None, description="Conditions that one design must face: a count, names, or names with probabilities."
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
    scenarios: Annotated[dict[Name, Annotated[dict[str, Any], MayBeEmpty]], MayBeEmpty] = Field(
        default={}, description="Named sets of overrides by dotted key."
    )


TECHNOLOGY_SECTIONS = ("sources", "sinks", "converters", "stores", "networks")
