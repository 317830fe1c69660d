"""What the sections of a case are made of. A numeric field carries a `Measure`, with its unit and range."""

import math
from numbers import Real
from typing import Annotated, Any

import numpy as np
import pandas as pd
from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, StrictBool

from mesgrim.files import as_text
from mesgrim.schema.measure import Measure


def _name(value: object) -> str:
    if not isinstance(value, str | Real) or not as_text(value).strip():
        raise ValueError("This must be a name.")
    if not (name := as_text(value)).isprintable() and any(ord(letter) < 32 for letter in name):
        raise ValueError("A name cannot hold control characters.")
    return name


def given(value: object) -> object:
    """Refuse a key left blank. It must not fall back on its default: a blank capex would make a technology free."""
    if value is None:
        raise ValueError("There is no value.")
    return value


def is_pandas(value: object) -> bool:
    """Tell whether a value is a Series or a DataFrame."""
    return isinstance(value, pd.Series | pd.DataFrame)


def _listed(value: object) -> object:
    if isinstance(value, pd.DataFrame):
        raise ValueError("A DataFrame cannot stand here.")
    if isinstance(value, pd.Series | np.ndarray):
        return value.tolist()
    return [value] if isinstance(value, str | Real) else given(value)


def _section(value: object) -> object:
    return {} if value is None else value


Name = Annotated[str, BeforeValidator(_name)]
MayBeOne = BeforeValidator(_listed)
Names = Annotated[list[Name], MayBeOne]
Value = Annotated[Any, BeforeValidator(given)]
MayBeEmpty = BeforeValidator(_section)
Price = Annotated[Value, Measure("EUR/MWh", varies="time")]
Availability = Annotated[Value, Measure(low=0, high=1, varies="time")]
Lifetime = Annotated[Value, Measure("yr", low=0, high=1000, above=True, varies="period")]
Rate = Annotated[Value, Measure(low=0, high=1, below=True, also="1/yr")]
PowerLimit = Annotated[Value, Measure("MW", low=0, high=math.inf, varies="period")]
AVAILABILITY = "Share of the capacity that can be used. Unlimited capacity can be used unless this is 0."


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

    nodes: Annotated[Names | None, BeforeValidator(given)] = Field(
        default=None,
        description="Where it may stand: a list, or a table with a node column. The default is every node.",
    )
