"""The joint normal model of Posthuma, Cator, Veerkamp and van Zwet (2008): paid and incurred end at one ultimate."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from xl_reserve import checks
from xl_reserve.arrays import Floats, divide, nonzero_cells
from xl_reserve.development.pattern import link_pattern
from xl_reserve.development.tail import TAIL_DECAY, TAIL_YEARS, decay_shares
from xl_reserve.errors import MethodError
from xl_reserve.methods.expected import positive_exposure
from xl_reserve.methods.part_period import within_period
from xl_reserve.methods.reserves import Columns
from xl_reserve.models.fitting.model import Independent, Model, modelled, parameter_table
from xl_reserve.models.fitting.optimiser import jacobian, minimise
from xl_reserve.notes import assumed, method
from xl_reserve.text import spell
from xl_reserve.triangles.spans import Spans
from xl_reserve.triangles.triangle import Triangle, TriangleLike, alongside

# Paid, then incurred: ln beta, ln gamma, mu and ln sigma. Then each one's variance, with ln total in place of mu.
_CURVE_LOW, _CURVE_HIGH = [np.log(0.2), np.log(0.3), 0, np.log(0.05)], [np.log(50), np.log(10), 1, np.log(50)]
_LOW, _HIGH = np.tile(_CURVE_LOW, 4), np.tile(_CURVE_HIGH, 4)
_HIGH[6], _LOW[[10, 14]], _HIGH[[10, 14]] = 20, -20, 5
_SHAPES = np.tile([True, True, False, False], 4)


def pattern(curves: Floats, years: Floats, period: float = 1.0) -> Floats:
    """The share in each age and then in the tail, for a last axis of beta, gamma, mu and sigma."""
    from scipy.special import betainc, betaln

    beta, gamma, mu, sigma = np.moveaxis(curves, -1, 0)[..., None]
    times, place = np.unique(np.maximum([years, years - period], 0), return_inverse=True)
    u = (times / sigma * np.exp(betaln(1 / gamma, beta / gamma)) / gamma) ** gamma
    small = u < 1  # Each side of 1 has its own form, which keeps the digits.
    y = betainc(np.where(small, 1, beta) / gamma, np.where(small, beta, 1) / gamma, np.minimum(u, 1) / (1 + u))
    y = np.where(small, y, 1 - y)
    integral = (sigma * (y - mu * y ** (1 + gamma) / (1 + gamma)))[..., place.reshape(2, -1)]
    left = (integral[..., 0, :] - integral[..., 1, :]) / period + np.maximum(0, 1 - years / period)
    return -np.diff(left, prepend=1.0, append=0.0)


class Joint:
    """Amounts are in units of a typical ultimate. Origins are independent, and the constraint has rank one."""

    def __init__(self, paid: Triangle, incurred: Triangle, exposure: Floats, groups: Floats, unit: float) -> None:
        self.paid, self.exposure, self.groups, self.unit = paid, exposure, groups, unit
        self.spans, self.gap = [Spans.of(each) for each in (paid, incurred)], (incurred.latest - paid.latest) / unit
        self.future = paid.future_cells(len(paid.ages) + 1)

    def parts(self, points: Floats) -> tuple[Floats, Floats]:
        """Expected ultimates, and the four patterns: the means of paid and of incurred, then their variances."""
        curves = np.exp(points[:, :16]).reshape(-1, 4, 4)
        totals = curves[:, 2:, 2:3].copy()
        curves[:, :2, 2], curves[:, 2:, 2] = points[:, [2, 6]], 0
        # Most rows of a batch differ in one curve only, so each distinct curve is worked out once.
        distinct, place = np.unique(curves.reshape(-1, 4).view("V32"), return_inverse=True)
        shares = pattern(
            distinct.view(float).reshape(-1, 4), self.paid.calendar.ages / 12, self.paid.origin_months / 12
        )[place.ravel()].reshape(len(points), 4, -1)
        shares[:, 2:] = totals * np.maximum(shares[:, 2:], 1e-7)
        return self.exposure * np.exp(points[:, 16:] @ self.groups.T), shares

    def ahead(self, levels: Floats, shares: Floats) -> tuple[Floats, Floats]:
        """By origin: how far incurred is expected to end above paid, and the variance of that."""
        sums = levels[:, None] * (shares @ self.future.T)
        return self.gap + sums[:, 1] - sums[:, 0], sums[:, 2] + sums[:, 3]

    def observed(self, levels: Floats, shares: Floats, side: int) -> tuple[Floats, Floats]:
        """Each span's miss and its variance."""
        spans, sums = self.spans[side], np.cumsum(np.pad(shares[:, side::2], ((0, 0), (0, 0), (1, 0))), axis=2)
        moments = levels[:, None, spans.origin] * (sums[..., spans.last + 1] - sums[..., spans.first])
        return spans.amount / self.unit - moments[:, 0], moments[:, 1]

    def objective(self, points: Floats) -> Floats:
        levels, shares = self.parts(points)
        terms = (self.observed(levels, shares, 0), self.observed(levels, shares, 1), self.ahead(levels, shares))
        total = sum((np.log(2 * np.pi * variance) + miss**2 / variance).sum(axis=1) for miss, variance in terms)
        return (total - np.log(2 * np.pi * levels * shares[:, 2:].sum(axis=(1, 2))[:, None]).sum(axis=1)) / 2

    def payments(self, points: Floats) -> Floats:
        """Each paid cell's mean, given that the rows end equal."""
        levels, shares = self.parts(points)
        gap, variance = self.ahead(levels, shares)
        return levels[..., None] * (shares[:, None, 0] + self.future * shares[:, None, 2] * (gap / variance)[..., None])


@dataclass(frozen=True, eq=False)
class _Conditioned(Independent):
    gap_variance: Floats

    def variances(self, weights: Floats) -> tuple[float, float]:
        process, parameter = super().variances(weights)
        return max(
            process - float((((weights * self.process).sum(axis=1)) ** 2 / self.gap_variance).sum()), 0.0
        ), parameter


class PaidIncurred(Model):
    """``incurred_weight`` is the part of the gap between the two projections that paid closes."""

    incurred_weight: Floats
    _incurred: Floats

    _has_other_evidence = True

    def _own_columns(self) -> Columns:
        ibnr = self.ultimate - self._incurred
        return {
            **super()._own_columns(),
            "IBNR": (ibnr, ibnr.sum()),
            "Credibility": (self.incurred_weight, self.incurred_weight.mean()),
        }


@within_period
def paid_incurred(
    paid: TriangleLike,
    incurred: TriangleLike,
    *,
    exposure: ArrayLike | None = None,
    ridge: float = 0.5,
    distribution: str = "lognormal",
) -> PaidIncurred:
    """With ``exposure`` there is one loss ratio, and otherwise a level for each origin.

    The curves' shapes are weakly identified, so ``ridge`` times their squared logarithms about 2, and the incurred
    mu's square about 1, is added to -log L.
    """
    paid = modelled(paid, 30)
    incurred, ridge = alongside(paid, "incurred", incurred), checks.number("ridge", ridge, 0, 1e4)
    ladders = [link_pattern(each) for each in (paid, incurred)]
    guess = np.maximum(np.abs(incurred.latest) * np.clip(ladders[1].ldf, 0.5, 20), np.abs(paid.latest))
    if paid.observed.sum() < 15 or not guess.any() or nonzero_cells(paid.increments).sum() < 10:
        raise MethodError("There are too few payments for the joint model's 17 parameters. Use XLR_MUNICH.")
    unit, origins = float(guess.mean()), len(guess)
    volume = np.maximum(guess, 0.01 * unit)
    if exposure is not None:
        volume = positive_exposure(paid, exposure, "Give each origin's premium, or omit it.")
    model = Joint(
        paid, incurred, volume / volume.mean(), np.eye(origins) if exposure is None else np.ones((origins, 1)), unit
    )

    def objective(points: Floats) -> Floats:
        shapes = ((points[:, :16][:, _SHAPES] - np.log(2)) ** 2).sum(axis=1) + (points[:, 6] - 1) ** 2
        return model.objective(points) + ridge * shapes

    count = model.groups.shape[1]
    best = minimise(
        objective,
        _starts(model, [each.shares for each in ladders]),
        np.append(_LOW, [-8] * count),
        np.append(_HIGH, [3] * count),
        steps=120,
    )
    levels, shares = model.parts(best.point[None])
    tail = decay_shares(TAIL_DECAY, TAIL_YEARS, 12 / paid.dev_months)

    def spread(grid: Floats) -> Floats:
        return np.concatenate([grid[..., :-1], grid[..., -1:] * tail], axis=-1)

    process, gap_variance = (
        spread(np.where(model.future, np.outer(levels, shares[0, 2]), 0.0)) * unit**2,
        model.ahead(levels, shares)[1][0] * unit**2,
    )
    misses, variances = model.observed(levels, shares, 0)
    residuals = np.full(paid.shape, np.nan)
    residuals[model.spans[0].origin, model.spans[0].last] = (misses / np.sqrt(variances))[0]
    names = [
        f"{curve} {name}"
        for curve, third in (
            ("Paid", "mu"),
            ("Incurred", "mu"),
            ("Paid variance", "total"),
            ("Incurred variance", "total"),
        )
        for name in ("beta", "gamma", third, "sigma")
    ]
    names += ["ELR"] if exposure is not None else [f"Origin {spell(each)}" for each in paid.origins]
    scales = np.append(
        np.where(np.isin(range(16), (10, 14)), unit, 1.0),
        unit / volume.mean() * (1 if exposure is not None else volume),
    )
    is_mu, values = np.isin(range(len(names)), (2, 6)), np.exp(best.point) * scales
    cells = sum(len(each.amount) for each in model.spans)
    notes = [
        assumed(f"The paid curve puts {shares[0, 0, -1]:.1%} of the ultimate beyond the triangle."),
        method("The authors found such percentiles too low: their 95% point was passed 12% of the time."),
    ]
    # A level for each origin uses up many degrees of freedom, which maximum likelihood does not allow for.
    widening = 1.0 if exposure is not None else cells / max(cells - count - 8, 1)
    if exposure is None:
        notes.append(method("The variances are corrected for the degrees of freedom of the levels and mean curves."))
    return PaidIncurred.from_forecast(
        paid,
        unit * spread(model.payments(best.point[None])[0]),
        _Conditioned(
            widening * process,
            unit * jacobian(lambda points: spread(model.payments(points)), best.point),
            widening * best.covariance,
            widening * gap_variance,
        ),
        parameter_table(names, np.where(is_mu, best.point, values), best.errors * np.where(is_mu, 1, values)),
        notes,
        converged=best.converged,
        incurred_weight=divide(process.sum(axis=1), gap_variance),
        _incurred=incurred.latest,
        _residuals=residuals,
        _statistics={"Log-likelihood": -float(model.objective(best.point[None])[0]) - cells * np.log(unit)},
        family=distribution,
    )


def _starts(model: Joint, ladders: list[Floats]) -> list[Floats]:
    """The likelihood has several modes. Both starts take mean curves through the chain ladder patterns."""
    years, period = model.paid.calendar.ages / 12, model.paid.origin_months / 12
    grid = np.array(np.meshgrid([1.5, 4], [1, 2], [0, 0.5, 1, 2, 4], np.geomspace(0.1, 12, 14))).reshape(4, -1).T
    developed, curves = np.cumsum(pattern(grid, years, period), axis=1), []
    for shares, most in zip(ladders, (1, 20)):
        misses = ((developed[:, :-1] - np.cumsum(shares)) ** 2).sum(axis=1) + (grid[:, 2] > most) * 1e300
        beta, gamma, mu, sigma = grid[np.nan_to_num(misses, nan=1e299).argmin()]
        curves.append([np.log(beta), np.log(gamma), mu, np.log(sigma)])
    levels = np.zeros(model.groups.shape[1])
    return [
        np.concatenate([*curves, *[[np.log(2), np.log(1.5), -4, curves[0][3] + later]] * 2, levels])
        for later in (0, -1)
    ]
