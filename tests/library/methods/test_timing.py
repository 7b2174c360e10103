"""When reserves are paid, on books without noise, whose every payment is known."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import xl_reserve as xr
from support import notes, upper

LONG = [1.8, 1.3, 1.15, 1.08, 1.05, 1.03, 1.02, 1.01]
DECAYING = 1 + 0.5 * 0.85 ** np.arange(109)


def exact(factors, origins=None):
    row = 1000 * np.cumprod([1, *factors])
    return xr.Triangle(upper(np.tile(row, (origins or len(row), 1))), origin_months=12)


def test_a_reserve_on_an_ldf_near_one_is_not_magnified():
    book = exact([1.0, 1.1, 1.02, 0.9805])
    flows = xr.blend(book, book.latest + np.array([0, 0, 50, 0, 0]), [1]).to_frame("Cash flows").Payment
    assert flows.iloc[-1] == pytest.approx(50)
    assert np.abs(flows).max() < 100

    book = exact([1.1, 1.02, 0.9805, 1.0])
    moved = xr.actual_expected(book, prior_ultimates=[1100.121, 1100.121, 1150, 1100.121])
    assert 22 <= moved.expected[2] <= 72  # The pattern's own 2%, and at most all of the IBNR on top.


@given(st.lists(st.floats(0.9, 1.1), min_size=3, max_size=6), st.floats(-100, 100))
def test_payments_add_to_the_reserve_and_stay_in_proportion(factors, reserve):
    book = exact(factors)
    flows = xr.blend(book, book.latest + reserve * (np.arange(len(book.latest)) == len(factors)), [1]).cash_flows
    assert flows.sum() == pytest.approx(reserve, abs=1e-6)
    assert np.abs(flows).sum() <= 2.001 * (abs(reserve) + 2 * np.abs(np.diff(book.values[0])).sum()) + 1e-6


def test_on_an_ordinary_pattern_a_selected_reserve_is_paid_in_proportion():
    book, ladder = exact(LONG), xr.chain_ladder(exact(LONG))
    assert_allclose(xr.blend(book, book.latest + 1.25 * ladder.reserve, [1]).cash_flows, 1.25 * ladder.cash_flows)


@pytest.mark.parametrize(("prior", "tail"), [(LONG, None), (LONG, 1.04), (LONG[:6], 1.04), (LONG[:4], None)])
def test_an_extended_tail_is_counted_once_in_the_movement(prior, tail):
    moved = xr.actual_expected(exact(LONG[:4]), factors=LONG, tail=tail, prior_factors=prior)
    assert_allclose(moved.experience + moved.assumptions, 0, atol=1e-9)


def test_a_trapezoids_old_origins_pay_on_their_own_calendar():
    full = 1000 * np.cumprod([1, *LONG])
    due = [sum(full[min(age + year + 1, 8)] - full[min(age + year, 8)] for age in range(15)) for year in range(8)]
    ladder = xr.chain_ladder(exact(LONG[:4], 15), factors=LONG)
    assert_allclose(ladder.cash_flows[1:], due[1:])
    assert f"About {ladder.cash_flows[0] - due[0]:,.0f} of their reserve was due" in notes(ladder, "Warning")
    assert "was due by now" in notes(xr.discount(exact(LONG[:4], 15), 0.03, factors=LONG), "Warning")
    assert notes(xr.chain_ladder(exact(LONG[:4]), factors=LONG), "Warning") == ""


@pytest.mark.parametrize("ending", [[1.0] * 6, [1 + 1e-9] * 2, [0.999, 1.0]])
def test_a_book_that_has_stopped_gets_no_fitted_tail(ending):
    book = exact([1.2, 1.15, 1.12, *ending])
    ladder = xr.chain_ladder(book, tail="fitted")
    assert ladder.tail == xr.tail_curves(book).tail == 1
    assert "no growth" in notes(ladder, "Warning")
    assert xr.tail_curves(book, fit_to=36).tail > 1


@pytest.mark.parametrize("last", [1.0, 1 + 1e-9, 1.00001])
def test_a_tiny_late_movement_does_not_wipe_out_the_fitted_tail(last):
    book = exact([*DECAYING[:8], last])
    assert xr.chain_ladder(book, tail="fitted").tail == pytest.approx(DECAYING[9:].prod())
    assert xr.tail_curves(book).tail == pytest.approx(DECAYING[9:].prod())
    assert ("fit_to" in notes(xr.mack(book, tail="fitted"), "Warning")) == (last > 1)


def test_a_fitted_tail_is_paid_as_it_was_fitted():
    paid = np.diff(1000 * np.cumprod([1, *DECAYING]))
    payments = sum(np.pad(paid[age:], (0, age)) for age in range(10))
    value = payments @ 1.04 ** -(np.arange(109) + 0.5)
    book = exact(DECAYING[:9])
    assert xr.discount(book, 0.04, tail="fitted").present_value == pytest.approx(value, rel=1e-5)
    assert xr.discount(book, 0.04, tail="fitted", tail_decay=0.5).present_value > 1.03 * value
    for method in (xr.london, xr.bootstrap):
        assert_allclose(method(book, tail="fitted").cash_flows[:20], payments[:20], rtol=1e-3)


def test_a_run_off_at_twice_the_speed_starts_each_period_earlier():
    run_off = xr.discount([100] * 5, 0.05, speed=2).to_frame("Run-off")
    assert run_off["Present value"].iloc[-1] == pytest.approx(100 / 1.05**0.25)
