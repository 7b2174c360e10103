"""A development pattern at ages between the triangle's own."""

from typing import Unpack

import numpy as np
from numpy.typing import ArrayLike

from xl_reserve import checks
from xl_reserve.arrays import Floats, divide
from xl_reserve.development.pattern import Selection, link_pattern
from xl_reserve.errors import InputError, MethodError
from xl_reserve.notes import assumed, method
from xl_reserve.results import table
from xl_reserve.tables import Table
from xl_reserve.triangles.provenance import guessed_years
from xl_reserve.triangles.triangle import TriangleLike, as_triangle
from xl_reserve.triangles.views import TriangleResult

INTERPOLATIONS = ("exponential", "linear")


class Interpolated(TriangleResult):
    ages: Floats
    developed: Floats

    @property
    def factors(self) -> Floats:
        """From each age to the next, and from the last to ultimate."""
        return divide(np.append(self.developed[1:], 1.0), self.developed)

    @table(
        "Summary",
        "For each age asked: the factor to the next (the last is to ultimate), the LDF and the share developed.",
    )
    def _summary(self) -> Table:
        return Table.of(
            {"Age": self.ages, "Factor": self.factors, "LDF": divide(1.0, self.developed), "Developed": self.developed}
        )

    @table("Factors", "A bare row of those factors, ready to pass as `factors` for a triangle of those ages.")
    def _factors(self) -> Table:
        return Table(self.ages.tolist(), self.factors[:, None].tolist(), labels=0, bare=True)


def interpolate(
    triangle: TriangleLike, ages: ArrayLike, *, interpolation: str = "exponential", **selection: Unpack[Selection]
) -> Interpolated:
    """The share developed at ``ages``, in months.

    Between two known ages the share still to come falls at a constant rate (``exponential``), or in a straight
    line (``linear``). Within the first origin period both the exposure and its payments are growing, so the
    share grows with the square of the age.

    >>> interpolate([[40, 85, 100]], [6, 18]).developed.round(6).tolist()
    [0.1, 0.7]
    """
    pattern = link_pattern(as_triangle(triangle), **selection)
    triangle, wanted = pattern.triangle, checks.vector("ages", ages)
    wanted = wanted[~np.isnan(wanted)]
    if not 0 < len(wanted) <= 10_000 or wanted[0] <= 0 or (np.diff(wanted) <= 0).any():
        raise InputError("ages must be months above 0 in rising order, such as 6, 18, 30.")
    if (pattern.steps <= 0).any():
        raise MethodError("A factor is not positive, so there is no pattern to interpolate. Select a factor there.")
    months = triangle.calendar.ages
    known = np.append(
        months, months[-1] + triangle.dev_months * np.arange(1, len(pattern.steps) - len(pattern.within) + 1)
    )
    unpaid = 1 - 1 / pattern.to_ultimate

    at = np.interp(wanted, known, np.arange(len(known)))
    below = at.astype(int)
    before, after, part = unpaid[below], unpaid[np.minimum(below + 1, len(known) - 1)], at - below
    to_come = before + part * (after - before)
    notes = [method(f"The share still to develop is interpolated between known ages: {interpolation}.")]
    if checks.choice("interpolation", interpolation, INTERPOLATIONS) == "exponential":
        falls = before * after > 0
        to_come = np.where(falls, before * np.abs(divide(after, before, 1.0)) ** part, to_come)
        if (~falls & (part > 0) & (before != after)).any():
            notes.append(method("Where that share reaches 0 or changes sign, the interpolation is linear."))
    developed, early = 1 - to_come, wanted < known[0]
    if early.any():
        developed[early] *= _exposed(wanted[early], triangle.origin_months) / _exposed(
            known[:1], triangle.origin_months
        )
        notes.append(
            assumed(
                "Before the first age the share is that of the whole origin period, exposure still to come included."
            )
        )
    notes += guessed_years(triangle)
    return Interpolated(
        triangle=triangle, notes=(*triangle.notes, *pattern.notes, *notes), ages=wanted, developed=developed
    )


def _exposed(ages: Floats, period: int) -> Floats:
    """The time since the accident, averaged over accidents spread evenly through the origin period."""
    return np.where(ages < period, ages**2 / (2 * period), ages - period / 2)
