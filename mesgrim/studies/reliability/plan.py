"""Read the section of a study file that belongs to one of these kinds."""

from typing import Annotated, Any, TypeVar

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, StrictInt, ValidationError

from mesgrim.errors import Fault, InputError
from mesgrim.schema.measure import Measure
from mesgrim.studies import Study


class BasePlan(BaseModel):
    """The section of one kind: a mapping with fixed keys."""

    model_config = ConfigDict(extra="ignore", frozen=True)  # `Study.mapping` refuses other keys, with a suggestion


def _measured(measure: Measure) -> BeforeValidator:
    def number(value: Any) -> float:
        try:
            found = measure.number(value)
        except InputError as error:
            raise ValueError(error.faults[0].problem, error.faults[0].fix) from None
        if not measure.low <= found <= measure.high:
            raise ValueError(*measure.refusal(found))
        return found

    return BeforeValidator(number)


def _rising(values: list[Any]) -> list[Any]:
    if len(set(values)) < len(values):
        raise ValueError("A value is listed twice.", "List each once.")
    return sorted(values)


Count = Annotated[StrictInt, Field(ge=1, le=100_000)]
Counts = Annotated[list[Count], Field(min_length=1), AfterValidator(_rising)]
Years = Annotated[list[Annotated[StrictInt, Field(ge=0, le=200)]], Field(min_length=1), AfterValidator(_rising)]
Penalties = Annotated[
    list[Annotated[float, _measured(Measure("EUR/MWh", low=0))]], Field(min_length=1), AfterValidator(_rising)
]
Euros = Annotated[float, _measured(Measure("EUR", low=0))]
Share = Annotated[float, _measured(Measure(low=0, high=1))]
Hours = Annotated[float, _measured(Measure("h", low=0))]

_Chosen = TypeVar("_Chosen", bound=BasePlan)


def read_plan(study: Study, keys: tuple[str | int, ...], kind: type[_Chosen], *, samples: str = "") -> _Chosen:
    """Return the section at `keys`, or raise all faults so far. ``--samples`` replaces its field `samples`."""
    given = study.mapping(keys, kind.model_fields)
    if (count := study.options.samples) is not None and samples:
        if count < 1:
            study.faults.append(Fault("", "--samples", f"{count} is below 1.", "Give a whole number from 1."))
        given[samples] = max(count, 1)
    try:
        return kind.model_validate(given)
    except ValidationError as failure:
        for error in failure.errors(include_url=False):
            worded = error["ctx"]["error"].args if error["type"] == "value_error" else ()
            problem, fix = worded or (f"{error['msg']}.", "See the example in docs/reliability.md.")
            study.refuse((*keys, *error["loc"]), problem, fix)
        raise InputError(study.faults) from None
