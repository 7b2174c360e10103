"""Mack's (1999) recursion: the process and the parameter variance of chain ladder, by origin and last in total."""

import numpy as np

from xl_reserve.arrays import Floats, appended
from xl_reserve.development.pattern import LinkPattern
from xl_reserve.methods.chain_ladder import projected


def chain_variances(
    pattern: LinkPattern,
    variance: Floats,
    factor_variance: Floats,
    alpha: Floats | int,
    *,
    cross_term: bool = False,
    scale: float = 1.0,
) -> tuple[Floats, Floats]:
    """For a step variance of ``variance`` x |C|^``alpha``, with C in units of ``scale``. The tail is the last step."""
    triangle, factors = pattern.triangle, appended(pattern.within, pattern.beyond)
    amounts = projected(triangle.latest / scale, triangle.latest_column, factors)
    with np.errstate(over="ignore", invalid="ignore"):
        steps = np.power(np.abs(amounts), alpha, out=np.zeros(amounts.shape), where=amounts != 0)
        process = (steps * (variance * _onward(factors**2))).sum(axis=1)
        carried = factor_variance * _onward(factors**2 + cross_term * factor_variance)
        with_total = np.concatenate((amounts, amounts.sum(axis=0, keepdims=True)))
        parameter = (with_total**2 * carried).sum(axis=1)
        if pattern.averages.before_drops:  # Dropping only high ratios moves every factor one way, so the moves add up.
            moves = with_total * appended(pattern.drop_shift, 0.0) * _onward(factors)
            parameter = np.maximum(parameter + moves.sum(axis=1) ** 2 - (moves**2).sum(axis=1), 0.0)
        return appended(process, process.sum()) * scale**2, parameter * scale**2


def _onward(multipliers: Floats) -> Floats:
    """The product of the multipliers of all later steps."""
    return appended(multipliers[1:], 1.0)[::-1].cumprod()[::-1]
