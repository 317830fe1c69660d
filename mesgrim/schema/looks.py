"""How a technology, a carrier or a node appears on pages. It has no bearing on the optimum."""

import re
from typing import Annotated

from pydantic import BeforeValidator, Field

from mesgrim.schema.section import Name, Section, given

COLOUR_FORM = 'Colour on pages: "#rrggbb", in quotes, such as "#3986c9".'


def hex_colour(value: object) -> str:
    """Give ``#rrggbb`` for that or ``#rgb``, and raise ValueError for anything else."""
    if value is None:
        raise ValueError("There is no value: without quotes, # starts a comment.")
    if not isinstance(value, str) or not re.fullmatch(r"#([0-9a-fA-F]{3}){1,2}", value):
        raise ValueError("This is not a colour.")
    digits = value[1:].lower()
    return "#" + (digits if len(digits) == 6 else "".join(2 * digit for digit in digits))


class Shown(Section):
    """Something that pages name and paint."""

    label: Annotated[Name | None, BeforeValidator(given)] = Field(
        default=None, description="What pages call it. Tables keep the name."
    )
    colour: Annotated[str | None, BeforeValidator(hex_colour)] = Field(default=None, description=COLOUR_FORM)
