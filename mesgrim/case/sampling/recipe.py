"""What to sample, as checked numbers."""

import hashlib
import json
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field
from typing import Any

import numpy as np

DEMAND = "demand"


@dataclass(frozen=True, kw_only=True)
class Failures:
    """How a technology fails: `per_year` in service, for `repair_hours` on average, in so many `blocks` a site."""

    per_year: float
    repair_hours: float
    blocks: int = 1
    shared: bool = False


@dataclass(frozen=True, kw_only=True)
class Recipe:
    """The key ``sampling`` of a case; `mesgrim.schema.case_file.Sampling` describes the fields."""

    draws: int = 1
    seed: int = 0
    weeks_per_season: int | None = None
    years: Sequence[int] = (0,)
    random_years: int = 0
    horizon: int = 25
    noise: Mapping[str, Sequence[float]] = field(default_factory=dict)
    outages: Mapping[str, Failures] = field(default_factory=dict)
    ageing: Mapping[str, Sequence[float]] = field(default_factory=dict)
    scale_failures_by_sample: bool = False
    saved: str | None = None

    @classmethod
    def from_json(cls, content: Mapping[str, Any]) -> "Recipe":
        """Undo `as_json`."""
        outages = {name: Failures(**each) for name, each in content.get("outages", {}).items()}
        return cls(**{**content, "outages": outages})

    def as_json(self) -> dict[str, Any]:
        """Give the recipe as `Case.sampling` keeps it."""
        return json.loads(json.dumps(asdict(self)))

    @property
    def is_random(self) -> bool:
        """Whether one draw can differ from another."""
        ages = self.ageing and (self.random_years or any(self.years))
        return bool(self.weeks_per_season or self.noise or self.outages or ages)

    def stream(self, draw: int, *purpose: str) -> np.random.Generator:
        """Give the random numbers of one purpose in one draw. They depend on nothing else that is sampled."""
        digest = hashlib.sha256(json.dumps([self.seed, draw, *purpose]).encode()).digest()
        return np.random.default_rng(int.from_bytes(digest))
