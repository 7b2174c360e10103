"""A triangle without labels is taken as yearly. That is a warning only where it changes a figure."""

import numpy as np
import pytest

import xl_reserve as xr
from support import ECONOMY, notes, raa

PREMIUM = np.full(10, 30_000.0)
DEPENDS = {
    "discount": lambda triangle: xr.discount(triangle, 0.03),
    "discount of a result": lambda triangle: xr.discount(xr.mack(triangle), 0.03),
    "discounted margins": lambda triangle: xr.margins(xr.mack(triangle), rates=0.03, sims=200),
    "cost of capital": lambda triangle: xr.cost_of_capital(triangle, 0.03),
    "economic": lambda triangle: xr.economic(triangle, ECONOMY, sims=20),
    "one year": xr.one_year,
    "cutoff": lambda triangle: xr.tail_curves(triangle, cutoff=240),
    "interpolate": lambda triangle: xr.interpolate(triangle, [18, 30]),
    "trend family": lambda triangle: xr.ptf(triangle, inflation=0.03),
    "trend": lambda triangle: xr.cape_cod(triangle, PREMIUM, trend=0.05),
    "inflation": lambda triangle: xr.separation(triangle, exposure=PREMIUM, inflation=0.05),
    "future prices": lambda triangle: xr.de_vylder(triangle, index=np.ones(10), inflation=0.05),
}
DOES_NOT = {
    "mack": xr.mack,
    "margins": lambda triangle: xr.margins(xr.mack(triangle), sims=200),
    "no trend": lambda triangle: xr.cape_cod(triangle, PREMIUM),
}


@pytest.mark.parametrize("name", DEPENDS)
def test_a_figure_that_depends_on_the_guess_warns(name):
    assert "Set origin_months" in notes(DEPENDS[name](xr.Triangle(raa())), "Warning")
    for known in (xr.Triangle(raa(), origin_months=3), xr.sample("raa")):
        assert "origin_months" not in notes(DEPENDS[name](known))


@pytest.mark.parametrize("name", DOES_NOT)
def test_other_figures_are_quiet(name):
    assert "origin_months" not in notes(DOES_NOT[name](xr.Triangle(raa())), "Warning", "Assumed")


def test_ages_that_only_count_do_not_show_the_length():
    triangle = xr.Triangle(raa(), range(1, 11), range(1, 11))
    assert "Set origin_months" in notes(xr.discount(triangle, 0.03), "Warning")
