"""How each cell pulls the regressions. It is a response once and a regressor later, so the hat matrix will not do."""

import functools
from dataclasses import dataclass, replace

import numpy as np

from xl_reserve.errors import InputError
from xl_reserve.models.fitting.impacts import Pulls, bumped, small_steps
from xl_reserve.models.regression.run_off import Book, RunOff
from xl_reserve.triangles.spans import Spans
from xl_reserve.uncertainty.batches import afford_refits


@dataclass(frozen=True, eq=False)
class RegressionPulls:
    """Central differences, worked out when they are first asked for. The terms stay as they were chosen."""

    run_off: RunOff

    @functools.cached_property
    def paid(self) -> Pulls:
        """One more unit paid stays in the later cumulative amounts, and case reserves are held."""
        return self._pulls(0)

    @functools.cached_property
    def case(self) -> Pulls:
        """One more unit of case reserve at that age alone."""
        return self._pulls(1)

    def _pulls(self, response: int) -> Pulls:
        book, solved = self.run_off.book, self.run_off.solved
        if response == len(solved):
            raise InputError("The impact of case reserves needs the incurred triangle. Give it as incurred.")
        spans, terms = Spans.of(book.paid), sum(len(each.equation.terms) for each in solved)
        count, (origins, ages) = len(spans.amount), book.paid.shape
        afford_refits(2 * count, 5e-4 + terms * (1.5e-5 * ages + 2e-7 * count))
        amounts = spans.amount if book.unpaid is None or response == 0 else book.unpaid[spans.origin, spans.last]

        freedom, reserves = np.full((origins, ages), np.nan), np.full((origins, ages, origins), np.nan)
        for origin, age, step in zip(spans.origin, spans.last, small_steps(np.nan_to_num(amounts))):
            up, down = (self._refitted(_changed(book, response, origin, age, change)) for change in (step, -step))
            reserves[origin, age] = (up.projection() - down.projection()).sum(axis=1) / (2 * step)
            change = up.solved[response].grids()[0] - down.solved[response].grids()[0]
            freedom[origin, age] = np.nan_to_num(change[origin, age] / (2 * step), nan=float(age == 0))
        return Pulls(freedom, reserves)

    def _refitted(self, book: Book) -> RunOff:
        regressors, responses = book.regressors(), book.responses().values()
        solved = [each.moved_to(response, regressors) for each, response in zip(self.run_off.solved, responses)]
        return replace(self.run_off, book=book, solved=solved)


def _changed(book: Book, response: int, origin: int, age: int, change: float) -> Book:
    if book.unpaid is None or response == 0:
        return replace(book, paid=bumped(book.paid, origin, age, change))
    unpaid = book.unpaid.copy()
    unpaid[origin, age] += change
    return replace(book, unpaid=unpaid)
