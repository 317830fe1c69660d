"""The keys of a case file. Each numeric field carries a `Measure`: its unit, its range and what it may vary by."""

import math
from numbers import Real
from typing import Annotated, Any, Literal

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, StrictBool, model_validator

from mesgrim.case.measure import Measure
from mesgrim.files import as_text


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


def _listed(value: object) -> object:
    return [value] if isinstance(value, str | Real) else _given(value)


def _section(value: object) -> object:
    return {} if value is None else value


Name = Annotated[str, BeforeValidator(_name)]
Names = Annotated[list[Name], BeforeValidator(_listed)]
Value = Annotated[Any, BeforeValidator(_given)]
MayBeEmpty = BeforeValidator(_section)

Price = Annotated[Value, Measure("EUR/MWh", varies="time")]
Cost = Annotated[Value, Measure("EUR/MWh", low=0)]
Availability = Annotated[Value, Measure(low=0, high=1, varies="time")]
StoreEfficiency = Annotated[Value, Measure(low=0, high=1, above=True)]
Lifetime = Annotated[Value, Measure("yr", low=0, high=1000, above=True)]
Rate = Annotated[Value, Measure(low=0, high=1, below=True, also="1/yr")]
Share = Annotated[Value, Measure(low=0, high=1, varies="never")]
EFFICIENCY = Measure(low=0, high=20, varies="time")

_CAPEX = "Cost of new capacity, with its unit. With it, the model sizes the capacity."
_FOM = "Fixed cost a year of existing and new capacity, with its unit."
_EXISTING = "Capacity already there. It pays fom but no capex. Without capex, the capacity is fixed at this."
_MAX_CAPACITY = "Bound on existing plus new capacity."
_LIFETIME = "Years over which capex is paid off."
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

    capex: Annotated[Value, Measure("EUR/MW", low=0, needs_unit=True)] = Field(default=None, description=_CAPEX)
    fom: Annotated[Value, Measure("EUR/MW/yr", low=0, needs_unit=True)] = Field(default=None, description=_FOM)
    fom_share: Annotated[Value, Measure(low=0, high=1, below=True, also="1/yr")] = Field(
        default=None, description="Fixed cost a year as a share of capex; adds to fom."
    )
    lifetime: Lifetime = Field(default=None, description=_LIFETIME)
    discount_rate: Rate = Field(default=None, description=_RATE)
    existing: Annotated[Value, Measure("MW", low=0, zero_if_left_out=True)] = Field(default=None, description=_EXISTING)
    max_capacity: Annotated[Value, Measure("MW", low=0, high=math.inf)] = Field(default=None, description=_MAX_CAPACITY)
    existing_pays_capex: StrictBool = Field(default=False, description="Charge existing capacity as if it were new.")


class EnergyCapacity(Capacity):
    """A capacity in MWh."""

    capex: Annotated[Value, Measure("EUR/MWh", low=0, needs_unit=True)] = Field(default=None, description=_CAPEX)
    fom: Annotated[Value, Measure("EUR/MWh/yr", low=0, needs_unit=True)] = Field(default=None, description=_FOM)
    existing: Annotated[Value, Measure("MWh", low=0, zero_if_left_out=True)] = Field(
        default=None, description=_EXISTING
    )
    max_capacity: Annotated[Value, Measure("MWh", low=0, high=math.inf)] = Field(
        default=None, description=_MAX_CAPACITY
    )


class Demand(Switchable):
    """The demand for one carrier."""

    load: Annotated[Value, Measure("MW", low=0, varies="time", zero_if_left_out=True)] = Field(description="Demand.")
    unserved_cost: Annotated[Value, Measure("EUR/MWh", low=0, varies="time")] = Field(
        default=None, description="Cost of demand that is not met. Without it, demand must be met."
    )
    revenue: Price = Field(default=0, description="Earned on the demand that is served.")


class Source(Capacity, Placed):
    """Primary supply of a carrier: a generator, an import or a fuel."""

    carrier: Name = Field(description="Carrier supplied.")
    availability: Availability = Field(default=1, description=_AVAILABILITY)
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
    start_level: Annotated[Value, Measure(low=0, high=1)] = Field(
        default=None,
        description="Level at the start and the end, as a share of the energy capacity. By default it is free.",
    )
    wear_cost: WearCost = Field(default_factory=WearCost, description="Cost of charging and of discharging.")


class Network(Capacity, Switchable):
    """Two-way lines or pipes. A column of the edges overrides the numeric field of the same name."""

    carrier: Name = Field(description="Carrier moved.")
    edges: Value = Field(description="A table, or a list of mappings, with from, to and length_km.")
    capex: Annotated[Value, Measure("EUR/MW/km", low=0, needs_unit=True, also="EUR/MW", varies="edge")] = Field(
        default=None, description=_CAPEX + " Per km, or for a whole edge."
    )
    fom: Annotated[Value, Measure("EUR/MW/km/yr", low=0, needs_unit=True, also="EUR/MW/yr", varies="edge")] = Field(
        default=None, description=_FOM + " Per km, or for a whole edge."
    )
    loss_per_km: Annotated[Value, Measure("1/km", low=0, high=1, also="", varies="edge")] = Field(
        default=0, description="Share of what is sent that is lost per km."
    )
    detour: Annotated[Value, Measure(low=1, high=10, varies="edge")] = Field(
        default=1, description="Length of the route over length_km. It scales costs per km, not losses."
    )


class Target(Switchable):
    """One yearly bound on a group of sources."""

    tag: Name | None = Field(default=None, description="Count the sources with this tag.")
    sources: Names | None = Field(default=None, description="Count these sources.")
    min_share: Share = Field(default=None, description="Least share of all that the sources supply.")
    max_emissions: Annotated[Value, Measure("t", also="t/yr", varies="never")] = Field(
        default=None, description="Most emissions a year; of all sources unless some are picked."
    )
    max_supply: Annotated[Value, Measure("MWh", low=0, also="MWh/yr", varies="never")] = Field(
        default=None, description="Most supply a year."
    )
    max_share_of_demand: Annotated[Value, Measure(low=0, high=10, varies="never")] = Field(
        default=None, description="Most supply a year, as a share of the demand for the carriers of these sources."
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


class CaseFile(Section):
    """A whole case."""

    format: Literal[1] = Field(default=1, description="Version of the case format.")
    name: Name | None = Field(default=None, description="Name of the case; by default that of its file or folder.")
    description: str = Field(default="", description="What the case is.")
    data_folder: Name = Field(default=".", description="Where the tables are, relative to the case file.")
    nodes: Names = Field(min_length=1, description="A list of names, or a table with node and optionally lon and lat.")
    outlines: Name | None = Field(default=None, description="GeoJSON file with the outline of each node, for maps.")
    carriers: Names = Field(min_length=1, description="The forms of energy.")
    time: Annotated[Time, MayBeEmpty] = Field(default_factory=Time, description="How series are read.")
    discount_rate: Annotated[Value, Measure(low=0, high=1, below=True, also="1/yr", varies="never")] = Field(
        default=None, description="Rate of the annuities."
    )
    objective: Literal["total_cost", "capital"] = Field(
        default="total_cost", description="Minimise all costs of a year, or capex alone."
    )
    demand: Annotated[dict[Name, Demand], MayBeEmpty] = Field(default={}, description="Demand, by carrier.")
    sources: Annotated[dict[Name, Source], MayBeEmpty] = Field(default={}, description="Sources, by name.")
    sinks: Annotated[dict[Name, Sink], MayBeEmpty] = Field(default={}, description="Sinks, by name.")
    converters: Annotated[dict[Name, Converter], MayBeEmpty] = Field(default={}, description="Converters, by name.")
    stores: Annotated[dict[Name, Store], MayBeEmpty] = Field(default={}, description="Stores, by name.")
    networks: Annotated[dict[Name, Network], MayBeEmpty] = Field(default={}, description="Networks, by name.")
    targets: Annotated[dict[Name, Target], MayBeEmpty] = Field(default={}, description="Targets, by name.")
    scenarios: Annotated[dict[Name, Annotated[dict[str, Any], MayBeEmpty]], MayBeEmpty] = Field(
        default={}, description="Named sets of overrides by dotted key."
    )


TECHNOLOGY_SECTIONS = ("sources", "sinks", "converters", "stores", "networks")
