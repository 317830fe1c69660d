"""The records in which a family of constraints declares its keys, its arrays and what a solve adds to them."""

from collections.abc import Container, Hashable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from enum import Enum, auto
from typing import Any

from mesgrim.schema.measure import Measure

NO_ASSET = -1

# Where the values of a section's keys go: how the array's name begins, and its dimensions.
_ARRAYS_OF_SECTIONS = {
    "demand": ("demand", "carrier node"),
    "sources": ("source", "source node"),
    "sinks": ("sink", "sink node"),
    "converters": ("converter", "converter node"),
    "stores": ("store", "store node"),
    "networks": ("edge", "edge"),
}


class Effect(Enum):
    """What an array does to the programme. By this, a shortcut that has never heard of it knows whether it holds.

    ``PRICES`` changes the objective and nothing else. ``RESTRICTS`` only takes choices away, so that the case with the
    array at its default is a relaxation. ``EXTENDS`` is anything else, and always safe to say.
    """

    PRICES = auto()
    RESTRICTS = auto()
    EXTENDS = auto()


@dataclass(frozen=True)
class Variable:
    """How one array of a Case is laid out.

    Attributes
    ----------
    over
        Its dimensions, between spaces.
    series, periodic
        Whether it may also have ``period``, ``draw`` and ``time``, or only ``period``.
    default
        Makes it optional: it has this everywhere if left out, and then does not count in the hash.
    effect
        Required of an optional array. Any other needs one only to be repriced without a new build.
    placeholder
        Its value where the technology does not stand, unless it has a default.
    key, needs_capacity
        The key that is copied into it as it is, if any, and whether that is refused beside an unlimited capacity.
    called
        What messages call it, if it has no such key.
    """

    over: str
    dtype: type
    unit: str
    meaning: str
    _: KW_ONLY
    series: bool = False
    periodic: bool = False
    default: Any = None
    effect: Effect | None = None
    placeholder: float = 0
    key: str = ""
    called: str = ""
    needs_capacity: bool = False

    def __post_init__(self) -> None:
        if self.default is not None and self.effect is None:
            raise TypeError(f"An optional array must state its effect: {self.meaning}")

    @property
    def dims(self) -> tuple[str, ...]:
        """The dimensions that it always has."""
        return tuple(self.over.split())


@dataclass(frozen=True)
class Output:
    """How one solved variable is laid out.

    Attributes
    ----------
    dims
        Where the case has them, ``period`` and ``draw`` come before ``time``, and ``period`` follows any others. If
        they end in ``draw``, it is by period and draw, without time.
    absent
        What it holds if the model has none of it.
    decided
        Whether it is a variable of the model, rather than a price or a sum.
    only_with
        The optional array, or the dimension, without which a result lacks it.
    may_lack
        Whether results of an earlier release lack it even then.
    """

    dims: tuple[str, ...]
    unit: str
    meaning: str
    _: KW_ONLY
    absent: float = 0.0
    decided: bool = True
    only_with: str = ""
    may_lack: bool = False

    def dims_in(self, of_case: Container[Hashable]) -> list[str]:
        """Give the dimensions in the result of a case that has those `of_case`."""
        if "time" in self.dims:
            dims = (*self.dims[:-1], "period", "draw", "time")
        elif "draw" in self.dims:
            dims = (*self.dims[:-1], "period", "draw")
        else:
            dims = (*self.dims, "period") if self.dims else ()
        return [dim for dim in dims if dim == "direction" or dim in of_case]


@dataclass(frozen=True)
class Key:
    """An optional numeric key `on` the sections of other families, which is copied into an array for each.

    ``ramp_up`` on ``sources`` gives ``source_ramp_up``. See `Variable` for the other fields.
    """

    name: str
    _: KW_ONLY
    on: tuple[str, ...]
    measure: Measure
    default: float
    effect: Effect
    description: str
    needs_capacity: bool = False

    def arrays(self) -> dict[str, Variable]:
        """Give its array for each section."""
        return {
            f"{prefix}_{self.name}": Variable(
                dims,
                float,
                self.measure.unit,
                self.description,
                series=self.measure.varies == "time",
                periodic=self.measure.varies == "period",
                default=self.default,
                effect=self.effect,
                key=self.name,
                needs_capacity=self.needs_capacity,
            )
            for prefix, dims in (_ARRAYS_OF_SECTIONS[section] for section in self.on)
        }


@dataclass(frozen=True, kw_only=True)
class Family:
    """All that the rest of mesgrim has to know of one family.

    Attributes
    ----------
    section, dimension
        The key of a case under which it lists entries by name, and the dimension that those names label, if any.
    of_technologies
        Whether the entries are technologies, which share one set of names.
    keys
        What it adds to the sections of other families.
    arrays, outputs
        Its further inputs, and its solved variables.
    constraints
        What each of its constraints says, by name.
    """

    section: str = ""
    dimension: str = ""
    of_technologies: bool = False
    keys: Sequence[Key] = ()
    arrays: Mapping[str, Variable] = field(default_factory=dict)
    outputs: Mapping[str, Output] = field(default_factory=dict)
    constraints: Mapping[str, str] = field(default_factory=dict)

    def all_arrays(self) -> dict[str, Variable]:
        """Give `arrays`, and those of its keys."""
        return {**self.arrays, **{name: each for key in self.keys for name, each in key.arrays().items()}}
