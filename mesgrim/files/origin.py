"""What a publisher's download says of itself, beside its table."""

from collections.abc import Mapping
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Output:
    """A column that holds the power of one plant, in `unit`. The plant's `capacity` is in that unit too."""

    unit: str
    capacity: float | None


@dataclass(frozen=True, kw_only=True)
class Plane:
    """Where light was received: `tilt` from the horizontal and `azimuth` from north, or None if it tracks the sun."""

    tilt: float | None
    azimuth: float | None


@dataclass(frozen=True, kw_only=True)
class Origin:
    """The facts from a download's header. A table of no known publisher has none.

    Attributes
    ----------
    zone
        Of the stamps. It outranks any zone that the user declares.
    moment
        For hourly weather: the hours from a row's stamp to the moment that its values stand for. The row is then the
        hour in which that moment lies.
    lon, lat
        In degrees.
    outputs
        By header.
    """

    zone: str | None = None
    moment: float | None = None
    lon: float | None = None
    lat: float | None = None
    plane: Plane | None = None
    outputs: Mapping[str, Output] = field(default_factory=dict)
