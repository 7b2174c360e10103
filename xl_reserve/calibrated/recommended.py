"""The recommended range: Mack's error and a systemic term, in a shape that real outcomes have followed."""

import functools
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple, Unpack

import numpy as np
from numpy.typing import ArrayLike

from xl_reserve import checks
from xl_reserve.arrays import Floats, divide, read_only
from xl_reserve.development.pattern import Selection
from xl_reserve.methods.chain_ladder import ChainLadder, chain_notes
from xl_reserve.methods.reserves import Columns
from xl_reserve.models.csr import csr
from xl_reserve.notes import Note, assumed, method
from xl_reserve.results import table
from xl_reserve.tables import Table
from xl_reserve.text import percent
from xl_reserve.triangles.triangle import Triangle, TriangleLike
from xl_reserve.uncertainty.batches import SEED, SIMS, Batch, Simulation, Stream
from xl_reserve.uncertainty.correlation import matrix_root
from xl_reserve.uncertainty.distributions import Distribution, JohnsonSU, Sample, risk_table
from xl_reserve.uncertainty.mack import Mack, mack
from xl_reserve.uncertainty.ranges import reliability_notes
from xl_reserve.uncertainty.simulated import HasDraws


class Calibration(NamedTuple):
    """``systemic`` is a part of the reserve, and ``late_risk`` of each open origin's ultimate."""

    systemic: float
    late_risk: float
    skew: float
    heaviness: float

    def errors(self, reserve: Floats, se: Floats, ultimate: Floats) -> Floats:
        """Along the last axis, ``reserve`` and ``se`` have each origin and then the total; ``ultimate`` the origins."""
        late = (self.late_risk * ultimate) ** 2
        late = np.concatenate([late, late.sum(axis=-1, keepdims=True)], axis=-1)
        return np.sqrt(se**2 + (self.systemic * reserve) ** 2 + late)

    def distribution(self, mean: float, sd: float) -> JohnsonSU:
        return JohnsonSU(mean, sd, self.skew, self.heaviness)


# Fitted to paid outcomes in the CAS Loss Reserve Database (Meyers and Shi) by benchmarks/ranges.py.
FITTED = Calibration(systemic=0.25, late_risk=0.017, skew=0.6, heaviness=0.7)


@dataclass(frozen=True, eq=False)
class _Sampler:
    """Draws of the total, shared among the origins so that each has its mean and SD. Few formulas ask, so it waits."""

    laws: list[JohnsonSU]
    simulation: Simulation

    @property
    def later_bytes(self) -> int:
        return 8 * self.simulation.sims * len(self.laws)

    @functools.cached_property
    def draws(self) -> Floats:
        *parts, total = self.laws
        means, sds = np.array([(each.mean, each.sd) for each in parts]).T
        self.simulation.afford(nanoseconds=len(sds) * (20 + len(sds) / 5), stored=len(sds) + 1)
        shared = np.clip(divide(total.sd**2 - sds @ sds, sds.sum() ** 2 - sds @ sds, 0.0), 0, 1)
        covariance = np.outer(sds, sds) * np.where(np.eye(len(sds)), 1, shared)
        slopes = divide(covariance.sum(axis=1), covariance.sum(), 0.0)
        root = matrix_root(covariance - np.outer(slopes, slopes) * covariance.sum())
        root = (root - np.outer(slopes, root.sum(axis=0))) * (sds > 0)[:, None]

        def work(batch: Batch) -> Floats:
            scores = batch.rng(Stream.RESERVE).standard_normal((len(sds) + 1, batch.size))
            return means[:, None] + np.outer(slopes, total.at_scores(scores[0]) - total.mean) + root @ scores[1:]

        draws = np.hstack(list(self.simulation.run("Recommended range", work)))
        draws += (means - draws.mean(axis=1))[:, None]
        return read_only(np.vstack([draws, draws.sum(axis=0)]))


class Recommended(HasDraws, ChainLadder):
    systemic: float
    mack: Mack
    _sampler: _Sampler
    _exposure: ArrayLike | None

    def _all_draws(self) -> Floats:
        return self._sampler.draws

    def distributions(self) -> Sequence[Distribution]:
        return self._sampler.laws

    @property
    def total_law(self) -> JohnsonSU:
        return self._sampler.laws[-1]

    def _own_columns(self) -> Columns:
        low, high = np.array([each.quantiles(np.array([0.05, 0.95])) for each in self._sampler.laws]).T
        return {
            "5%": (low[:-1], low[-1]),
            "95%": (high[:-1], high[-1]),
            "Mack SE": (self.mack.se, self.mack.total_se),
            "Systemic SE": (self.systemic * np.abs(self.reserve), self.systemic * abs(self.total_reserve)),
        }

    @table("Comparison", "The total's mean, SD, VaR and TVaR, beside plain Mack's.", levels=True)
    def _comparison(self, levels: Floats) -> Table:
        return risk_table(levels, Recommended=self.total_law, Mack=self.mack.distributions()[-1])

    @table("Second opinion", "The same beside the changing settlement rate model, which uses `exposure`.", levels=True)
    def _second_opinion(self, levels: Floats) -> Table:
        sims, seed, beyond = self._sampler.simulation.sims, self._sampler.simulation.seed, self.pattern.beyond
        other = csr(self.triangle, exposure=self._exposure, tail=beyond, sims=sims, seed=seed)
        return risk_table(levels, Recommended=self.total_law, CSR=Sample(other.total_draws))


def recommended_range(
    triangle: TriangleLike,
    *,
    exposure: ArrayLike | None = None,
    systemic: float = FITTED.systemic,
    late_risk: float = FITTED.late_risk,
    sigma: str = "mack",
    tail_sigma: float | None = None,
    tail_se: float | None = None,
    sims: int = SIMS,
    seed: int = SEED,
    **selection: Unpack[Selection],
) -> Recommended:
    """The mean is the chain ladder reserve R, and the variance is Mack's + (systemic x R)^2 + (late_risk x ultimate)^2.

    The last term is independent by origin. It matters only for old origins, where Mack's error rests on a cell or two.
    """
    errors = mack(triangle, sigma=sigma, tail_sigma=tail_sigma, tail_se=tail_se, **selection)
    return range_around(errors, exposure=exposure, systemic=systemic, late_risk=late_risk, sims=sims, seed=seed)


def range_around(
    errors: Mack,
    *,
    exposure: ArrayLike | None = None,
    systemic: float = FITTED.systemic,
    late_risk: float = FITTED.late_risk,
    sims: int = SIMS,
    seed: int = SEED,
) -> Recommended:
    """The recommended range, for one who has fitted Mack already."""
    simulation = Simulation.checked(sims, seed)
    pattern, triangle = errors.pattern, errors.triangle
    constants = FITTED._replace(
        systemic=checks.number("systemic", systemic, 0, 2), late_risk=checks.number("late_risk", late_risk, 0, 0.5)
    )
    means = np.append(errors.reserve, errors.total_reserve)
    sds = constants.errors(
        means, np.append(errors.se, errors.total_se), errors.ultimate * (triangle.latest_column < len(pattern.steps))
    )
    laws = [constants.distribution(mean, sd) for mean, sd in zip(means.tolist(), sds.tolist())]
    notes = [
        *chain_notes(pattern),
        *(note for note in errors.notes if "ercentiles" not in note.text),
        method(
            f"The range adds a systemic {percent(constants.systemic)} of the reserve to Mack's error. It is "
            "skewed and heavy-tailed."
        ),
        method(
            "Its constants rest on yearly paid losses of US liability lines, to ten years, valued in 1997 and 2007."
        ),
        *reliability_notes(triangle, errors.total_reserve, float(sds[-1])),
        *_scope_notes(triangle, errors, laws[-1]),
    ]
    return Recommended(
        triangle=triangle,
        notes=tuple(dict.fromkeys(notes)),
        reserve=errors.reserve,
        systemic=constants.systemic,
        pattern=pattern,
        mack=errors,
        _sampler=_Sampler(laws, simulation),
        _exposure=exposure,
    )


def _scope_notes(triangle: Triangle, errors: Mack, total: JohnsonSU) -> list[Note]:
    unlike = {
        "periods other than years": (triangle.origin_months, triangle.dev_months) != (12, 12),
        "a tail": errors.pattern.beyond != 1,
        "amounts that are not positive": bool((triangle.values <= 0).any()),
        "amounts that fall, as incurred ones do": bool((errors.factors < 0.99).any()),
    }
    notes = [
        assumed(f"The range has not been tested on triangles with {what}.") for what, found in unlike.items() if found
    ]
    if total.quantiles(np.array([0.05]))[0] < 0 < total.mean:
        notes.append(assumed("The 5% point is negative, which means net recoveries. It is not cut off at 0."))
    return notes
