"""How notes, messages and headings name the parts of a triangle."""

from collections.abc import Sequence

import numpy as np

from xl_reserve.arrays import Mask
from xl_reserve.tables import Label
from xl_reserve.text import some, spell
from xl_reserve.triangles.calendar import named_origins
from xl_reserve.triangles.triangle import Triangle


def origin_names(triangle: Triangle) -> Sequence[Label]:
    return named_origins(triangle.origins, triangle.calendar)


def some_origins(triangle: Triangle, chosen: Mask | np.bool_) -> str:
    """The first few of them, for a message."""
    names = origin_names(triangle)
    return some(names[at] for at in np.flatnonzero(chosen).tolist())


def step_name(triangle: Triangle, column: int) -> str:
    """The link ratio that starts at a column, such as 12-24."""
    return f"{spell(triangle.ages[column])}-{spell(triangle.ages[column + 1])}"


def step_names(triangle: Triangle, mask: Mask | None = None) -> list[str]:
    return [step_name(triangle, column) for column in range(len(triangle.ages) - 1) if mask is None or mask[column]]


def cell_name(triangle: Triangle, row: int, column: int) -> str:
    return f"origin {spell(origin_names(triangle)[row])}, age {spell(triangle.ages[column])}"
