"""What the families declare, gathered: the arrays of a Case, the solved variables and the constraints.

Dimensions
----------
``node``, ``carrier``, ``source``, ``sink``, ``converter``, ``store``, ``target`` and ``group`` are labelled by name,
and ``time`` by the start of each step (UTC, without a zone). ``asset``, ``edge`` and ``output`` are numbered from 0.
Any but ``node``, ``carrier`` and ``time`` may be empty. What is disabled in the case is absent.

``period`` (labelled by year, rising) and ``draw`` (by name) exist only in a case that lists them. The ``period_*``
variables and ``draw_probability`` then have that dimension; otherwise they are the number 1.

An *asset* is one limited capacity: a source, sink or converter at a node, the energy or the power of a store at a node,
or an edge. The ``*_asset`` variables give its number, or ``NO_ASSET`` where the thing is unlimited or absent.

A variable marked `series` may also have ``period``, ``draw`` and ``time``, last and in that order, and one marked
`periodic` may have ``period``. Each is there only if the values vary by it, so broadcast by name.
Where a ``*_at`` variable is false, the technology's other values are finite placeholders.
"""

from mesgrim.schema import axes, capacities, carriers
from mesgrim.schema.families import modules_in
from mesgrim.schema.family import Family

HOURS_A_YEAR = 8760.0
DIRECTIONS = ("forward", "backward")

_FAMILIES: list[Family] = [module.FAMILY for module in modules_in("mesgrim.schema.families").values()]
_ALL = [axes.FAMILY, carriers.FAMILY, capacities.FAMILY, *_FAMILIES]

KEYS = [key for family in _FAMILIES for key in family.keys]
VARIABLES = {name: each for family in _ALL for name, each in family.all_arrays().items()}
SOLVED = {name: each for family in _ALL for name, each in family.outputs.items()}
OPERATION = tuple(name for family in _FAMILIES for name, each in family.outputs.items() if each.decided)
CONSTRAINTS = {name: words for family in _ALL for name, words in family.constraints.items()}

NAMED_SECTIONS = tuple(family.section for family in _FAMILIES if family.section)
TECHNOLOGY_SECTIONS = tuple(family.section for family in _FAMILIES if family.of_technologies)

# Saved hashes count these even when they are empty. Any later one counts only if used, and a saved case may lack it.
_FIRST_DIMENSIONS = ("node", "carrier", "source", "sink", "converter", "store", "target")
LATER_DIMENSIONS = tuple(dim for each in _FAMILIES for dim in each.dimension.split() if dim not in _FIRST_DIMENSIONS)
NAMED_DIMENSIONS = (*_FIRST_DIMENSIONS, *LATER_DIMENSIONS)
NUMBERED_DIMENSIONS = ("asset", "edge", "output")
STEP_DIMENSIONS = ("period", "draw", "time")
