"""Correlated paths of inflation and interest (D'Arcy, Au and Zhang, 2008, sections 6.3 to 6.6)."""

import math
from dataclasses import dataclass

import numpy as np

from xl_reserve.arrays import Floats
from xl_reserve.economics.economy import Economy
from xl_reserve.errors import LimitError, MethodError
from xl_reserve.uncertainty.batches import Batch, Stream

NANOSECONDS_A_STEP = 70.0
MAX_STEPS = 3000


@dataclass(frozen=True, eq=False)
class Paths:
    """A row for today and for each step after it; a column a simulation."""

    inflation: Floats
    short_rate: Floats
    index: Floats
    discount: Floats


def check_steps(steps: int) -> None:
    if steps > MAX_STEPS:
        raise LimitError(f"The economy needs {steps:,} time steps; the limit is {MAX_STEPS:,}. Lower steps_per_year.")


def simulate_paths(economy: Economy, steps: int, batch: Batch) -> Paths:
    """Euler steps, with standard normal shocks e1, e2, e3 and the correlation c:

        i += speed (mean - i) dt + vol sqrt(dt) e1
        r += speed (l - r) dt    + vol sqrt(dt) (c e1 + sqrt(1 - c^2) e2),  floored at 0
        l += speed (mean - l) dt + vol sqrt(dt) e3,                         floored at 0

    Each step's new rates then grow the claim index by 1 + slope i dt, and discount by 1 + r dt. The
    shocks depend on the seed alone, so two economies are compared on the same random numbers.
    """
    rng, dt = batch.rng(Stream.ECONOMY), 1 / economy.steps_per_year
    root, c = math.sqrt(dt), economy.correlation
    inflation, short = np.empty((2, steps + 1, batch.size))
    inflation[0], short[0] = economy.inflation_start, economy.short_start
    long = np.full(batch.size, economy.long_start)
    for step in range(steps):
        e1, e2, e3 = rng.standard_normal((3, batch.size))
        pull = economy.inflation_speed * dt * (economy.inflation_mean - inflation[step])
        np.add(inflation[step] + pull, economy.inflation_vol * root * e1, out=inflation[step + 1])
        shock = economy.short_vol * root * c * e1 + economy.short_vol * root * math.sqrt(1 - c * c) * e2
        np.maximum(short[step] + economy.short_speed * dt * (long - short[step]) + shock, 0.0, out=short[step + 1])
        long += economy.long_speed * dt * (economy.long_mean - long) + economy.long_vol * root * e3
        np.maximum(long, 0.0, out=long)

    index, discount = 1 + economy.slope * dt * inflation, 1 / (1 + dt * short)
    index[0] = discount[0] = 1.0
    if index.min() <= 0:
        raise MethodError("On some paths claim costs fall by 100% in one step. Lower inflation_vol or slope.")
    for step in range(steps):
        index[step + 1] *= index[step]
        discount[step + 1] *= discount[step]
    return Paths(inflation, short, index, discount)


def at_times(path: Floats, times: Floats) -> Floats:
    """A path's rows at times, in steps, that may fall between two of them."""
    below = np.minimum(times.astype(np.intp), len(path) - 2)
    part = (times - below)[:, None]
    return path[below] * (1 - part) + path[below + 1] * part if part.any() else path[below]


def central_paths(economy: Economy, steps: int) -> tuple[Floats, Floats]:
    """The claim index and the discount factor, as columns, if no shock ever came."""
    dt, inflation, short, long = (
        1 / economy.steps_per_year,
        economy.inflation_start,
        economy.short_start,
        economy.long_start,
    )
    index, discount = [1.0], [1.0]
    for _ in range(steps):
        inflation += economy.inflation_speed * dt * (economy.inflation_mean - inflation)
        short += economy.short_speed * dt * (long - short)
        long += economy.long_speed * dt * (economy.long_mean - long)
        index.append(index[-1] * (1 + economy.slope * dt * inflation))
        discount.append(discount[-1] / (1 + dt * short))
    return np.array(index)[:, None], np.array(discount)[:, None]
