"""XLR_BOOTSTRAP beside the bootstraps of reservingmodels, prospicio and chainladder.

Ours is timed from cells to table, uncached. Each peer starts from its own triangle type, built
beforehand, and stops at its draws.
"""

import warnings

import chainladder
import numpy as np
import pandas as pd
import reservingmodels
from prospicio import reserving

import xl_reserve
from common import as_cells, peak_megabytes, print_row, print_setting, seconds, simulated_triangle
from peers import for_chainladder, for_prospicio
from xl_reserve.arrays import Floats
from xl_reserve_udfs import XLR_BOOTSTRAP
from xl_reserve_udfs.formulas.cache import CACHE

PEERS = ("prospicio", "reservingmodels", "chainladder")


def bare_draws(values: Floats, sims: int) -> object:
    """On one core: a residual for each cell, and a gamma for each open origin. Each gamma has its own shape."""
    rng, cells = np.random.Generator(np.random.SFC64(1)), int(np.isfinite(values).sum())
    return rng.integers(0, cells, (cells, sims)), rng.standard_gamma(np.full((len(values) - 1, sims), 2.0))


def compare(name: str, values: Floats, sims: int) -> None:
    cells, frame = as_cells(values), pd.DataFrame(values)
    theirs = for_prospicio(values), for_chainladder(values)

    def ours() -> None:
        CACHE.clear()
        assert XLR_BOOTSTRAP(cells, "Summary", f"sims={sims}")[-1][0] == "Total"

    def with_chainladder() -> object:
        samples = chainladder.BootstrapODPSample(n_sims=sims, random_state=1).fit_transform(theirs[1])
        return chainladder.Chainladder().fit(samples).ibnr_

    times = seconds(
        {
            "ours": ours,
            "prospicio": lambda: reserving.OdpBootstrap(n_sims=sims).fit(theirs[0], "paid"),
            "reservingmodels": lambda: reservingmodels.BootstrapODP.fit(frame).sample(sims, rng=1),
        },
        11,
    )
    times |= seconds({"chainladder": with_chainladder}, 1)  # It takes a quarter of a minute.
    short = seconds({"ours": ours, "draws": lambda: bare_draws(values, sims)}, 21)
    ratios = [*(times[peer] / times["ours"] for peer in PEERS), short["ours"] / short["draws"]]
    print_row(f"{name}, {sims:,}", f"{times['ours']:.3f} s", *(f"{ratio:.1f}" for ratio in ratios))


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    print_setting(*PEERS)
    print_row("Triangle, simulations", "Ours", *(f"{peer} / ours" for peer in PEERS), "Ours / bare draws")
    print_row(*["---"] * 6)
    compare("RAA 10x10", xl_reserve.sample("raa").values, 100_000)
    compare("Taylor-Ashe 10x10", xl_reserve.sample("taylor-ashe").values, 100_000)
    compare("Simulated 40x40", simulated_triangle(40), 10_000)
    million = "import xl_reserve_udfs as u\nfor show in 'Summary', 'Percentiles', 'Cash flows':\n"
    million += "    assert u.XLR_BOOTSTRAP(u.XLR_SAMPLE('raa'), show, 'sims=1000000')[-1][0] == 'Total'"
    print(f"\nPeak memory of a process with 1,000,000 simulations of RAA: {peak_megabytes(million):.0f} MB")
