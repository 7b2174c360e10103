"""The least-squares fit of Wright's (2008) paid and incurred curves. A point has an entry for each of PARAMETERS."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from xl_reserve.arrays import Floats, divide
from xl_reserve.models.fitting.curves import remaining
from xl_reserve.models.fitting.optimiser import Batched, jacobian, settled

# Each parameter, and the sources that it affects: paid, incurred and exposure. The first seven are logarithms.
PARAMETERS = {
    **dict.fromkeys(["Payment scale", "Payment shape", "Payment power"], "PI"),
    **dict.fromkeys(["Reporting scale", "Reporting shape", "Reporting power", "Case strength"], "I"),
    "Payment slope": "PI",
    **dict.fromkeys(["Reporting slope", "Case slope"], "I"),
    **dict.fromkeys(["Loss ratio", "Loss ratio trend", "Loss ratio offset"], "X"),
    **dict.fromkeys(["Paid at first age", "Paid at second age"], "P"),
    **dict.fromkeys(["Incurred at first age", "Incurred at second age"], "I"),
}
TERMS = {"payment": (7,), "reporting": (8,), "case": (9,), "premium": (11, 12), "early": (13, 14, 15, 16)}
_ALWAYS, _POWERS, _LOSS_RATIO = (0, 1, 3, 4, 6), (2, 5), 10
_REACH = np.array([5, 3, 8, 5, 3, 8, 3, 3, 3, 3, 1e3, 1e3, 1e3, 3, 3, 3, 3])


@dataclass(frozen=True, eq=False)
class Curves:
    """Amounts are scaled to about 1. ``amounts`` are paid and incurred. Without premium, ``pull`` is 0."""

    curve: str
    amounts: Floats
    times: Floats
    exposed: Floats  # By age, the part of the origin period that has passed.
    index: Floats
    premium: Floats
    pull: Floats

    @property
    def counts(self) -> Floats:
        return np.append((~np.isnan(self.amounts)).sum(axis=(1, 2)), (self.pull > 0).sum())

    def patterns(self, p: Floats, times: Floats) -> Floats:
        """By point, source, origin and time."""
        p, q = p.T[..., None, None], self.index[:, None] - 1
        paid, reported = (
            1 - remaining(self.curve, times, np.exp(p[at] + p[slope] * q), np.exp(p[at + 1]), np.exp(p[at + 2]))
            for at, slope in ((0, 7), (3, 8))
        )
        both = np.stack([paid, paid + np.exp(p[6] + p[9] * q) * (reported - paid)], axis=1)
        both[..., :2] *= np.exp(p[13:, :, 0, 0].T.reshape(-1, 2, 1, 2))
        both[..., : len(self.exposed)] *= self.exposed
        return both

    def solve(self, p: Floats, weights: Floats) -> tuple[Floats, Floats, Floats]:
        """The ultimates, which are profiled out; the triangles' misses; and the exposure's."""
        known, w = ~np.isnan(self.amounts), weights[:2, None, None]
        shares, y = known * self.patterns(p, self.times), np.nan_to_num(self.amounts)
        prior = self.premium * (
            p[:, 12:13] + (p[:, 10:11] + p[:, 11:12] * np.arange(1, len(self.index) + 1)) / self.index
        )
        ultimates = ((w * y * shares).sum(axis=(1, 3)) + weights[2] * self.pull * prior) / (
            (w * shares**2).sum(axis=(1, 3)) + weights[2] * self.pull + 1e-300
        )
        return ultimates, y - ultimates[:, None, :, None] * shares, np.sqrt(self.pull) * (ultimates - prior)

    def squares(self, point: Floats, weights: Floats) -> Floats:
        _, misses, exposure = self.solve(point[None], weights)
        return np.append((misses**2).sum(axis=(0, 2, 3)), (exposure**2).sum())

    def misses(self, point: Floats, free: list[int], weights: Floats) -> Batched:
        """The weighted misses, as a function of the free parameters."""

        def of_rows(rows: Floats) -> Floats:
            points = np.tile(point, (len(rows), 1))
            points[:, free] = rows
            _, cells, exposure = self.solve(points, weights)
            observed = (np.sqrt(weights[:2, None, None]) * cells)[:, ~np.isnan(self.amounts)]
            return np.nan_to_num(np.hstack([observed, np.sqrt(weights[2]) * exposure]))

        return of_rows

    def search(self, point: Floats, free: list[int], weights: Floats) -> tuple[Floats, bool]:
        """The estimates at these weights, to about five digits, and whether the search converged."""
        from scipy.optimize import least_squares

        misses = self.misses(point, free, weights)
        found = least_squares(
            lambda row: misses(row[None])[0],
            point[free].clip(-_REACH[free], _REACH[free]),
            lambda row: jacobian(misses, row),
            (-_REACH[free], _REACH[free]),
            ftol=1e-10,
            max_nfev=150,
        )
        point = point.copy()
        point[free] = found.x
        return point, bool(found.success)

    def polish(self, point: Floats, free: list[int], weights: Floats) -> Floats:
        """The estimates of a search, to the digits that rounding allows."""
        polished = point.copy()
        polished[free] = settled(self.misses(point, free, weights), point[free], -_REACH[free], _REACH[free])
        return polished

    def reweighted(self, point: Floats, free: list[int], weights: Floats, fixed: Floats) -> Floats:
        """Each parameter counts 1, split among its sources by their weighted sizes. Weights are ratios of variances."""
        sources = ["PIX"] * len(self.index) + [list(PARAMETERS.values())[at] for at in free]
        sizes = np.array([[each in affected for each in "PIX"] for affected in sources]) * weights * self.counts
        room = self.counts - divide(sizes, sizes.sum(axis=1, keepdims=True), 0.0).sum(axis=0)
        variances = (self.squares(point, weights) + 1e-14) / np.maximum(room, 0.5)
        estimated = np.where(self.counts > 0, np.clip(variances[0] / variances, 1e-4, 1e4), 1.0)
        return np.where(np.isnan(fixed), estimated, fixed)

    def estimate(self, free: list[int], fixed: Floats) -> tuple[Floats, Floats, Floats, bool]:
        """Fit and reweight in turn; ``fixed`` is NaN for a weight to estimate. Also the slopes, and convergence."""
        point: Floats = np.zeros(len(PARAMETERS))
        point[[0, 1, 3, 4, 10]] = np.log(self.times[-1] / 4), 0.3, np.log(self.times[-1] / 8), 0.2, 1
        weights = np.nan_to_num(fixed, nan=1.0)
        if self.curve != "weibull":  # Start from the Weibull's fit, moved to the Burr that is most like it.
            point = replace(self, curve="weibull").search(point, [at for at in free if at not in _POWERS], weights)[0]
            point[:6] += [0.35, 1.0, -1.2] * 2 if self.curve == "inverse burr" else [1.0, 0.0, 1.4] * 2
        converged = False
        for _ in range(60):
            point, found = self.search(point, free, weights)
            before, weights = weights, self.reweighted(point, free, weights, fixed)
            if np.allclose(weights, before, rtol=1e-5):
                converged = found
                break
        if converged:
            point, weights = self.fixed_point(point, free, weights, fixed)
        return point, weights, jacobian(self.misses(point, free, weights), point[free]), converged

    def fixed_point(self, point: Floats, free: list[int], weights: Floats, fixed: Floats) -> tuple[Floats, Floats]:
        """Polish and reweight in turn, until the estimates give back the weights that they were fitted with."""
        for _ in range(60):
            point = self.polish(point, free, weights)
            before, weights = weights, self.reweighted(point, free, weights, fixed)
            if np.allclose(weights, before, rtol=1e-9, atol=0):
                break
        return point, weights

    def free(self, terms: Iterable[str]) -> list[int]:
        """The places of the parameters to fit."""
        powers = _POWERS if self.curve != "weibull" else ()
        loss_ratio = (_LOSS_RATIO,) if self.pull.any() else ()
        return [*_ALWAYS, *powers, *loss_ratio, *(at for name in terms for at in TERMS[name])]
