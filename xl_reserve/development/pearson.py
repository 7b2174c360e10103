"""The over-dispersed Poisson fit behind a chain ladder pattern: fitted increments and Pearson residuals."""

from dataclasses import dataclass

import numpy as np

from xl_reserve.arrays import Floats, Mask, cancels, divide
from xl_reserve.development.averages import volume_factors
from xl_reserve.development.pattern import LinkPattern
from xl_reserve.errors import MethodError
from xl_reserve.triangles.naming import step_names
from xl_reserve.triangles.spans import Spans


@dataclass(frozen=True, eq=False)
class PearsonFit:
    """``cumulative`` is the grid that ``factors`` fit. The other arrays have an entry for each of ``spans``."""

    spans: Spans
    factors: Floats
    cumulative: Floats
    fitted: Floats
    residuals: Floats
    counts: Mask  # Not where the fitted value is zero.
    restarts: Mask  # The cells that follow a link ratio which the user left out.
    degrees: int

    @property
    def dispersion(self) -> float:
        return float((self.residuals[self.counts] ** 2).sum() / self.degrees) if self.counts.any() else 0.0


def pearson_fit(pattern: LinkPattern, *, about_selection: bool = False) -> PearsonFit:
    """Run each origin's latest amount back through the factors; r = (actual - fitted) / sqrt|fitted|.

    The factors are the data's own, whichever are selected, unless ``about_selection``. A ratio that is left out cuts
    its origin in two, each part with a level of its own, so that the outlier reaches no residual.
    """
    triangle, excluded = pattern.triangle, pattern.averages.excluded
    factors = pattern.within if about_selection else own_factors(pattern)
    past = ~triangle.future_steps(len(factors)) & (triangle.latest != 0)[:, None]
    if (blocked := (factors == 0) & past.any(axis=0)).any():
        raise MethodError(
            f"The factor at {step_names(triangle, blocked)[0]} is 0, so earlier amounts cannot be fitted. "
            "Select a factor there, or use Mack."
        )
    shrink = np.pad(np.where(past, factors, 1.0), ((0, 0), (0, 1)), constant_values=1.0)
    cumulative = triangle.latest[:, None] / np.cumprod(shrink[:, ::-1], axis=1)[:, ::-1]
    for origin, step in np.argwhere(excluded)[::-1].tolist():
        to_the_cut = np.cumprod(np.append(factors[:step], 1.0)[::-1])[::-1]
        cumulative[origin, : step + 1] = divide(triangle.values[origin, step], to_the_cut, 0.0)

    spans = Spans.of(triangle)
    at = spans.origin, spans.last
    restarts = np.pad(excluded, ((0, 0), (1, 0)))[at]
    fitted, size = spans.across(cumulative), np.abs(cumulative[at])
    fitted[cancels(fitted, size)] = 0
    # The second part of an origin starts with all that was paid up to then, as after a gap.
    expected, actual = np.where(restarts, cumulative[at], fitted), np.where(restarts, triangle.values[at], spans.amount)
    misses = np.where(cancels(actual - expected, size), 0.0, actual - expected)
    residuals = divide(misses, np.sqrt(np.abs(expected)), 0.0)
    fitted[restarts] = (cumulative[at] * (1 - divide(1.0, np.append(1.0, factors)[spans.last], 1.0)))[restarts]

    counts = expected != 0
    degrees = degrees_of_freedom(spans, counts) - int((restarts & counts).sum())
    if counts.any() and degrees <= 0:  # The cells that are not zero fit exactly, so count them all.
        degrees = degrees_of_freedom(spans, ~restarts)
    if counts.any() and degrees <= 0:
        raise MethodError(
            f"The model has as many parameters as the triangle has cells ({(~restarts).sum()}), so no scatter is "
            "left to measure. Use more origins, or chain ladder without errors."
        )
    return PearsonFit(spans, factors, cumulative, fitted, residuals, counts, restarts, degrees)


def own_factors(pattern: LinkPattern) -> Floats:
    """Volume-weighted on all pairs that are not left out. Where those give no factor, the one in use."""
    own = volume_factors(pattern.triangle, pattern.averages.excluded)
    return np.where(np.isnan(own) | (own == 0), pattern.within, own)


def degrees_of_freedom(spans: Spans, counts: Mask) -> int:
    """The cells that count, less a parameter for each of their origins and each of their ages but one."""
    return int(counts.sum()) - (len(set(spans.origin[counts].tolist())) + len(set(spans.last[counts].tolist())) - 1)
