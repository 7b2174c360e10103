"""Venter and Tampubolon's (2008) impact and degrees of freedom, as tables of a fitted model."""

from dataclasses import dataclass

import numpy as np

from xl_reserve.arrays import Floats
from xl_reserve.errors import MethodError
from xl_reserve.models.fitting.model import Fitted
from xl_reserve.results import table
from xl_reserve.tables import Table
from xl_reserve.triangles.by_origin import grid_table
from xl_reserve.triangles.triangle import Triangle

IMPACT_HELP = "The change in the total reserve for one more unit paid in each cell."
FREEDOM_HELP = "How far each cell pulls its own fitted value: 1 means that it is fitted exactly."
STATISTICS_HELP = "The largest impact, the cells beyond 2 and 4, and the effective number of parameters."


@dataclass(frozen=True, eq=False)
class Pulls:
    """For one more unit in each cell: the change in its own fitted value, and in each origin's reserve (last axis)."""

    freedom: Floats
    reserves: Floats


class WithImpacts(Fitted):
    def _paid_pulls(self) -> Pulls:
        raise NotImplementedError

    def _require_optimum(self) -> None:
        if not self.converged:
            raise MethodError("The fit has not converged, so it has no impacts. Use fewer parameters.")

    def _paid_impact(self) -> tuple[Floats, Floats]:
        """A part period's reserve is its earned share of the ultimate, less all that is paid."""
        self._require_optimum()
        pulls, earned = self._paid_pulls(), self.triangle.earned
        return pulls.reserves @ earned - (1 - earned)[:, None], pulls.freedom

    def _all_impacts(self) -> list[tuple[Floats, Floats]]:
        return [self._paid_impact()]

    @table("Impact", IMPACT_HELP)
    def _impact(self) -> Table:
        return grid_table(self.triangle, self._paid_impact()[0])

    @table("Degrees of freedom", FREEDOM_HELP)
    def _freedom(self) -> Table:
        return grid_table(self.triangle, self._paid_impact()[1])

    @table("Impact statistics", STATISTICS_HELP)
    def _impact_statistics(self) -> Table:
        impacts, freedoms = zip(*self._all_impacts())
        return impact_statistics(self.total_reserve, np.vstack(impacts), np.vstack(freedoms))


def impact_statistics(reserve: float, impact: Floats, freedom: Floats) -> Table:
    sizes, first = np.abs(impact), freedom[:, 0]
    conditioned = np.allclose(first[~np.isnan(first)], 1)  # The first age is then given, not fitted.
    rows = [
        ("Reserve", reserve),
        ("Largest impact", impact.flat[np.nanargmax(sizes)]),
        ("Cells beyond 2", int((sizes > 2).sum())),
        ("Cells beyond 4", int((sizes > 4).sum())),
        ("Degrees of freedom", np.nansum(freedom[:, int(conditioned) :])),
    ]
    return Table.of_rows(("Statistic", "Value"), rows)


def small_steps(amounts: Floats) -> Floats:
    """A step for differences at each amount. It is small against that amount, as 11 may stand beside 30,000."""
    sizes = np.abs(amounts)
    return 1e-3 * np.where(sizes > 0, sizes, 1e-3 * (float(np.nanmean(sizes)) or 1.0))


def bumped(triangle: Triangle, origin: int, age: int, change: float) -> Triangle:
    """A change in one increment carries into its origin's later cumulative amounts."""
    values = triangle.values.copy()
    values[origin, age:] += change
    return triangle.with_values(values)
