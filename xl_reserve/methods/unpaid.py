"""Case reserves, IBNR and what is unpaid."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike

from xl_reserve.arrays import Floats, divide
from xl_reserve.methods.reserves import Columns, Reserves
from xl_reserve.methods.selected import ROUNDING, given_ultimates
from xl_reserve.notes import Note, assumed, method, notes_column, on_origins, warning
from xl_reserve.results import table
from xl_reserve.tables import Table
from xl_reserve.triangles.by_origin import origin_table, origin_vector
from xl_reserve.triangles.diagonal import latest_amounts, latest_beside
from xl_reserve.triangles.triangle import Triangle, TriangleLike
from xl_reserve.triangles.views import TriangleResult

UNPAID_HELP = "By origin: paid, incurred and ultimate, then case reserves, IBNR and their sum, which is unpaid."


class Unpaid(TriangleResult):
    paid: Floats
    incurred: Floats
    ultimate: Floats
    _ratios: Columns

    @property
    def case(self) -> Floats:
        return self.incurred - self.paid

    @property
    def ibnr(self) -> Floats:
        return self.ultimate - self.incurred

    @property
    def unpaid(self) -> Floats:
        return self.ultimate - self.paid

    @table("Summary", f"{UNPAID_HELP} `exposure` and `counts` add ratios.")
    def _summary(self) -> Table:
        return unpaid_table(self.triangle, split(self.paid, self.incurred, self.ultimate), self.notes, self._ratios)


def unpaid(
    paid: TriangleLike,
    incurred: TriangleLike,
    ultimates: ArrayLike | Reserves,
    *,
    exposure: ArrayLike | None = None,
    counts: ArrayLike | Reserves | None = None,
) -> Unpaid:
    """Case = incurred - paid, IBNR = ultimate - incurred, and unpaid is their sum, whichever method gave the ultimate.

    ``paid`` and ``incurred`` are triangles or latest amounts. ``counts`` are ultimate claim counts.

    >>> unpaid([90, 40], [100, 70], [100, 110]).ibnr.tolist()
    [0.0, 40.0]
    """
    triangle = latest_amounts(paid)
    reported, ultimate = latest_beside(triangle, "incurred", incurred), given_ultimates(triangle, ultimates)
    ratios: Columns = {}
    volume = None if exposure is None else origin_vector(triangle, "exposure", exposure)
    if volume is not None:
        ratios["Loss ratio"] = _ratio(ultimate, volume)
    if counts is not None:
        claims = given_ultimates(triangle, counts, "counts")
        ratios["Severity"] = _ratio(ultimate, claims)
        if volume is not None:
            ratios["Frequency"] = _ratio(claims, volume)
    notes = [note for note in triangle.notes if note.kind == "Warning"]
    notes += unpaid_notes(triangle.latest, reported, ultimate)
    return Unpaid(
        triangle=triangle,
        notes=tuple(notes),
        paid=triangle.latest,
        incurred=reported,
        ultimate=ultimate,
        _ratios=ratios,
    )


def split(paid: Floats, incurred: Floats, ultimate: Floats) -> dict[str, Floats]:
    return {
        "Paid": paid,
        "Incurred": incurred,
        "Ultimate": ultimate,
        "Case": incurred - paid,
        "IBNR": ultimate - incurred,
        "Unpaid": ultimate - paid,
    }


def unpaid_table(
    triangle: Triangle, amounts: dict[str, Floats], notes: Iterable[Note], ratios: Columns | None = None
) -> Table:
    *by_origin, on_total = notes_column(notes, len(triangle.origins))
    columns = {name: (values, values.sum()) for name, values in amounts.items()}
    return origin_table(triangle, {**columns, **(ratios or {}), "Notes": (by_origin, on_total)})


def unpaid_notes(paid: Floats, incurred: Floats, ultimate: Floats) -> list[Note]:
    rounding = ROUNDING * np.abs(incurred)
    notes = [method("Incurred is taken as paid plus case reserves, without IBNR. Negative IBNR is not floored.")]
    notes += on_origins(ultimate < incurred - rounding, assumed("Its IBNR is negative."))
    notes += on_origins(ultimate < paid - rounding, warning("Its ultimate is below what is paid."))
    if (ultimate - incurred + rounding).sum() < 0:
        notes.append(warning("Total IBNR is negative, so case reserves are expected to fall."))
    if (paid > incurred + rounding).sum() > (paid < incurred - rounding).sum():
        notes.append(warning("Paid is above incurred for most origins. The two may be swapped."))
    return notes


def _ratio(top: Floats, bottom: Floats) -> tuple[Floats, Floats]:
    known = ~np.isnan(bottom)
    return divide(top, bottom), divide(top[known].sum(), bottom[known].sum())
