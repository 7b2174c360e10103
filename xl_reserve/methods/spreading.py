"""When a reserve that came from elsewhere is paid."""

from dataclasses import replace

import numpy as np

from xl_reserve.arrays import Floats, divide
from xl_reserve.development.pattern import Pattern, Selection
from xl_reserve.development.tail import chosen_decay
from xl_reserve.methods.chain_ladder import projected


def spread(pattern: Pattern, reserve: Floats, selection: Selection) -> tuple[Pattern, Floats]:
    """By origin and step: in proportion to what remains of a pattern, or by the tail's rule where nothing does.

    Where what remains rises and falls to about nothing, such a proportion would be huge. The pattern's own movements
    then stand, and the rest of the reserve is shared by their sizes.
    """
    triangle, steps = pattern.triangle, pattern.steps
    moves = projected(np.ones(len(reserve)), triangle.latest_column, steps) * (steps - 1)
    net, gross = moves.sum(axis=1, keepdims=True), np.abs(moves).sum(axis=1, keepdims=True)
    ended = gross[:, 0] < 1e-12
    trust = np.minimum(2 * divide(np.abs(net), gross, 0.0), 1.0) ** 2  # 1 unless over a quarter of the moves reverse.
    shares = trust * divide(moves, net, 0.0) + (1 - trust) * divide(np.abs(moves), gross, 0.0)
    own = (1 - trust) * triangle.latest[:, None] * moves
    payments = np.where(ended[:, None], 0.0, own + shares * (reserve - own.sum(axis=1))[:, None])
    if not (ended & (reserve != 0)).any():
        return pattern, payments
    decay = chosen_decay(selection, triangle.dev_months)
    if not len(pattern.tail_shares):
        pattern, payments = replace(pattern, tail_shares=decay), np.pad(payments, ((0, 0), (0, len(decay))))
    for origin in np.flatnonzero(ended):
        start = triangle.latest_column[origin]
        room = decay[: payments.shape[1] - start]
        payments[origin, start : start + len(room)] = reserve[origin] * room / room.sum()
    return pattern, payments
