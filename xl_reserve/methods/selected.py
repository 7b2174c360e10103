"""The reserve on ultimates that come from elsewhere. The triangle gives only its timing."""

from typing import Any, Self, Unpack

import numpy as np
from numpy.typing import ArrayLike

from xl_reserve.arrays import Floats, divide
from xl_reserve.development.pattern import Pattern, Selection, link_pattern
from xl_reserve.development.tail import Tail, chosen_decay
from xl_reserve.errors import MethodError
from xl_reserve.keywords import refuse_unknown
from xl_reserve.methods.chain_ladder import chain_ladder
from xl_reserve.methods.completed import square_factors
from xl_reserve.methods.expected import refuse_origins
from xl_reserve.methods.part_period import PartPeriod
from xl_reserve.methods.reserves import Reserves, amount_notes
from xl_reserve.methods.spreading import spread
from xl_reserve.notes import Note, method, on_origins, warning
from xl_reserve.triangles.by_origin import origin_vector
from xl_reserve.triangles.diagonal import as_diagonal, is_column
from xl_reserve.triangles.remarks import WHOLE_PERIOD
from xl_reserve.triangles.triangle import Triangle

RECENTRINGS = ("scale", "shift")
ROUNDING = 1e-6  # Of an amount: what the cents of a listing can add up to.
BELOW_LATEST = warning("Its selected ultimate is below its latest amount.")


class Booking(Selection, PartPeriod, total=False):
    """Which reserve a paid triangle stands for: that of ``ultimates``, or else chain ladder's.

    ``recentre`` says how risk follows the selected reserve: scale keeps its CV, and shift its SD.
    """

    ultimates: ArrayLike | Reserves | None
    recentre: str


class Timed(Reserves):
    """A reserve whose payments are worked out already."""

    _payments: Floats

    @classmethod
    def spread_over(
        cls, pattern: Pattern, ultimate: Floats, notes: list[Note], selection: Selection, **fields: Any
    ) -> Self:
        """Each origin pays in proportion to what remains of the pattern."""
        triangle = pattern.triangle
        reserve = ultimate - triangle.latest
        reserve[np.abs(reserve) <= 1e-12 * np.abs(triangle.latest)] = 0
        timed, payments = spread(pattern, reserve, selection)
        notes = [*triangle.notes, *amount_notes(triangle), *notes]
        notes.append(method("Each origin's reserve is paid in proportion to what remains of the pattern."))
        return cls(triangle=triangle, notes=tuple(notes), reserve=reserve, pattern=timed, _payments=payments, **fields)

    @classmethod
    def by_step(
        cls, triangle: Triangle, within: Floats, beyond: Floats, notes: list[Note], tail: Tail, **fields: Any
    ) -> Self:
        """From payments by origin and link ratio, and what each origin pays after the last age."""
        shares = chosen_decay(tail, triangle.dev_months)
        factors, at_last_age = square_factors(triangle, np.pad(within, ((0, 0), (1, 0))))
        pattern = Pattern(triangle, factors, float(1 + divide(beyond.sum(), at_last_age.sum(), 0.0)), shares, [])
        payments = np.hstack([within, np.outer(beyond, shares)])
        return cls(
            triangle=triangle,
            notes=(*triangle.notes, *notes),
            reserve=payments.sum(axis=1),
            pattern=pattern,
            _payments=payments,
            **fields,
        )

    def _step_payments(self) -> Floats:
        return self._payments


def given_ultimates(triangle: Triangle, ultimates: ArrayLike | Reserves, name: str = "ultimates") -> Floats:
    """One for every origin: a method's own, or figures in the order of the triangle's rows."""
    if isinstance(ultimates, Reserves):
        ultimates = ultimates.ultimate[ultimates.triangle.as_given.order]
    values = origin_vector(triangle, name, ultimates)
    refuse_origins(triangle, np.isnan(values), f"{name} is blank", "Give one for each origin.")
    return values


def timing_pattern(triangle: Triangle) -> Pattern:
    """For a method that does not need the triangle's own link ratios, and so must not fail for want of them."""
    try:
        return link_pattern(triangle)
    except MethodError:
        return link_pattern(triangle, factors=np.ones(len(triangle.ages) - 1))


def only_selection(booking: Booking) -> Selection:
    kept: Any = {name: value for name, value in booking.items() if name in Selection.__optional_keys__}
    return kept


def booked(triangle: Triangle, **booking: Unpack[Booking]) -> Reserves:
    refuse_unknown(booking, Booking)
    ultimates, selection = booking.get("ultimates"), only_selection(booking)
    if ultimates is None:
        return chain_ladder(
            triangle, **{name: value for name, value in booking.items() if name not in ("ultimates", "recentre")}
        )
    if is_column(triangle) and selection.get("factors") is not None:
        triangle = as_diagonal(triangle)
    pattern = link_pattern(triangle.without_note(WHOLE_PERIOD), **selection)
    ultimate = given_ultimates(triangle, ultimates)
    notes = [*pattern.notes, method("The reserve is the selected ultimates less the latest amounts.")]
    if triangle.amounts != "incurred":
        below = ultimate < triangle.latest - ROUNDING * np.abs(triangle.latest)
        notes += on_origins(below, BELOW_LATEST)
    return Timed.spread_over(pattern, ultimate, notes, selection)


def risk_scale(model: float, selected: float, recentre: str, notes: list[Note]) -> float:
    """What a model's errors are multiplied by, when its mean is moved to the selected reserve."""
    if recentre == "shift":
        notes.append(method("The risk is shifted to the selected reserve, which keeps its SD."))
    elif min(model, selected) > 0:
        notes.append(method("The risk is scaled to the selected reserve, which keeps its CV."))
        return selected / model
    else:
        notes.append(
            Note("Assumed", "A reserve is not positive, so the risk is shifted to the selected one, not scaled.")
        )
    return 1.0
