"""The bootstrap's arithmetic, for one batch of simulations at a time. Simulations are the last axis."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from xl_reserve.arrays import Floats, cancels, divide
from xl_reserve.development.averages import pair_weights
from xl_reserve.development.pattern import LinkPattern
from xl_reserve.development.pearson import PearsonFit
from xl_reserve.uncertainty.batches import Batch, Stream


@dataclass(frozen=True, eq=False)
class Outcome:
    """One batch. The reserve of each origin is its ``gains`` less its ``releases``."""

    factors: Floats
    latest: Floats
    gains: Floats
    releases: Floats
    unstable: int  # Simulations in which the base of a factor changed sign.


class Resampler:
    """Pseudo triangles, their refitted factors, and process error on the payments that they project."""

    def __init__(self, pattern: LinkPattern, fit: PearsonFit, pool: Floats, tail_se: float) -> None:
        triangle, averages = pattern.triangle, pattern.averages.sample
        self.pattern, self.pool, self.dispersion, self.tail_se = pattern, pool, fit.dispersion, tail_se
        self.steps, self.fitted_factors, self.drop_shift = pattern.steps, fit.factors, pattern.drop_shift
        self.latest_age = triangle.latest_column

        spread = np.zeros(triangle.shape)
        spread[fit.spans.origin, fit.spans.last] = np.sqrt(np.abs(fit.fitted))
        # A pseudo factor is sum(a y) / sum(a x), with the average's weights a held at their fitted values.
        base = fit.cumulative[:, :-1]
        weights = averages.emphasis * pair_weights(base, averages.power)
        self.bases = (weights * base).sum(axis=0)
        self.bases[cancels(self.bases, np.abs(weights * base).sum(axis=0))] = 0
        self.spread = [np.trim_zeros(column, "b")[:, None] for column in spread.T]
        self.weights = [np.trim_zeros(column, "b") for column in weights.T]

    def nanoseconds(self, *, split: bool) -> float:
        """A cautious estimate of the time that one simulation takes on one core."""
        origins, steps = len(self.latest_age), len(self.steps)
        cells = sum(map(len, self.spread))
        return 8.0 * cells + 80.0 * origins + 10.0 * steps + split * 60.0 * float((steps - self.latest_age).sum())

    def simulate(self, batch: Batch) -> Outcome:
        rng = batch.rng(Stream.RESERVE)
        factors = np.repeat(self.steps[:, None], batch.size, axis=1)
        noise = np.zeros((len(self.latest_age), batch.size))  # Pseudo less fitted cumulative, at the age reached.
        unstable = np.zeros(batch.size, dtype=bool)
        for age, spread in enumerate(self.spread):
            step = age - 1
            has_base = age > 0 and self.bases[step] != 0
            refit = has_base and (len(spread) > 0 or self.steps[step] != 1)
            before = self._weighted(noise, step) if refit else None
            shocks = self._resample(rng, len(spread), batch.size)
            shocks *= spread
            noise[: len(spread)] += shocks
            if before is not None:
                base = self.bases[step] + before
                surprise = self._weighted(noise, step) - self.fitted_factors[step] * before
                factors[step] += np.divide(surprise, base, out=np.zeros(batch.size), where=base != 0)
                unstable |= base * self.bases[step] <= 0
        if self.drop_shift.any():  # As in Mack's error, the move that dropping ratios makes is itself uncertain.
            factors[: len(self.drop_shift)] += np.outer(self.drop_shift, rng.standard_normal(batch.size))
        if self.tail_se:
            self._vary_tail(factors, rng)
        latest = noise
        latest += self.pattern.triangle.latest[:, None]

        # Per unit at each age: the net of all later payments, and the sum of their sizes.
        net, gross = np.zeros((2, len(self.steps) + 1, batch.size))
        for step in range(len(self.steps) - 1, self.latest_age.min() - 1, -1):
            net[step] = (factors[step] - 1) + factors[step] * net[step + 1]
            gross[step] = np.abs(factors[step] - 1) + np.abs(factors[step]) * gross[step + 1]
        expected, size = latest * net[self.latest_age], np.abs(latest) * gross[self.latest_age]
        gains, releases = self._process(rng, (size + expected) / 2), self._process(rng, (size - expected) / 2)
        return Outcome(factors, latest, gains, releases, int(unstable.sum()))

    def means(self, outcome: Outcome, origin: int) -> Floats:
        """An origin's expected payments at its remaining steps, under each simulation's factors."""
        factors = outcome.factors[self.latest_age[origin] :]
        means = (factors - 1) * outcome.latest[origin]
        means[1:] *= np.cumprod(factors[:-1], axis=0)
        return means

    def split(self, batch: Batch, outcome: Outcome) -> Iterator[tuple[int, Floats]]:
        """Each open origin's payments at its remaining steps, adding up to its simulated reserve.

        Independent gammas of one scale, given their sum, are that sum times a Dirichlet draw.
        """
        rng = batch.rng(Stream.SPLIT)
        for origin in np.flatnonzero(self.latest_age < len(self.steps)).tolist():
            means = self.means(outcome, origin)
            sizes = np.abs(means)
            drawn = self._process(rng, sizes)
            payments = np.zeros(means.shape)
            for sign, total in ((1, outcome.gains[origin]), (-1, outcome.releases[origin])):
                side = sign * means > 0
                parts = drawn * side
                whole = parts.sum(axis=0)
                if (lost := (whole < 1e-200) & (total != 0)).any():  # Very small shapes underflow to 0.
                    parts[:, lost] = (sizes * side)[:, lost]
                    whole = parts.sum(axis=0)
                parts *= divide(sign * total, whole, 0.0)
                payments += parts
            yield origin, payments

    def _resample(self, rng: np.random.Generator, rows: int, size: int) -> Floats:
        """Residuals drawn evenly from the pool, by scaling 32 random bits: twice as fast as ``integers``."""
        bits = rng.bit_generator.random_raw((rows * size + 1) // 2).view(np.uint32)[: rows * size]
        picks = np.multiply(bits, len(self.pool), dtype=np.int64)
        picks >>= 32
        return self.pool.take(picks, mode="clip").reshape(rows, size)

    def _weighted(self, noise: Floats, step: int) -> Floats:
        weights = self.weights[step]
        return np.einsum("i,ij->j", weights, noise[: len(weights)])

    def _process(self, rng: np.random.Generator, means: Floats) -> Floats:
        """Gamma draws with these means, and a variance of dispersion x mean."""
        if self.dispersion == 0:
            return means
        positive = np.flatnonzero(means > 0)
        drawn = means * 0.0
        drawn.put(positive, self.dispersion * rng.standard_gamma(means.take(positive) / self.dispersion))
        return drawn

    def _vary_tail(self, factors: Floats, rng: np.random.Generator) -> None:
        """Draw the development beyond the triangle as one lognormal factor, keeping its timing."""
        within, beyond = len(self.pattern.within), self.pattern.beyond
        log_sd = np.sqrt(np.log1p((self.tail_se / beyond) ** 2))
        drawn = beyond * np.exp(log_sd * (rng.standard_normal(factors.shape[1]) - log_sd / 2))
        grown = 1 + (np.cumprod(np.append(1.0, self.steps[within:]))[:, None] - 1) * (drawn - 1) / (beyond - 1)
        factors[within:] = grown[1:] / grown[:-1]
