"""Unallocated loss adjustment expenses (Conger and Nolibos, 2003)."""

import numpy as np
from numpy.typing import ArrayLike

from xl_reserve import checks
from xl_reserve.arrays import Floats, divide
from xl_reserve.errors import InputError, MethodError
from xl_reserve.notes import Note, assumed, ignored, method, notes_column, warning
from xl_reserve.results import Result, table
from xl_reserve.tables import Table
from xl_reserve.text import counted, percent

METHODS = ("classical", "kittel", "generalised")


class Ulae(Result):
    """``ratios`` are by calendar period, and ``ratio`` is the one in use."""

    reserve: Floats
    ratio: float
    ratios: Floats
    _case: Floats
    _ibnr: Floats
    _expenses: Floats
    _basis: Floats
    _cross_checks: tuple[float, float]

    @property
    def total_reserve(self) -> float:
        return float(self.reserve.sum())

    @table("Summary", "For each row of `case` and `ibnr`, oldest first, and in total: the reserve for expenses.")
    def _summary(self) -> Table:
        count = len(self.reserve)
        columns = {
            "Origin": [*range(1, count + 1), "Total"],
            "Case": np.append(self._case, self._case.sum()),
            "IBNR": np.append(self._ibnr, self._ibnr.sum()),
            "Ratio": [self.ratio] * (count + 1),
            "Reserve": np.append(self.reserve, self.total_reserve),
            "Notes": notes_column(self.notes, count),
        }
        return Table.of(columns, total=True)

    @table("Ratios", "By calendar period: the expenses paid, their basis and the ratio.")
    def _ratios(self) -> Table:
        expenses, basis = self._expenses.sum(), self._basis.sum()
        columns = {
            "Period": [*range(1, len(self.ratios) + 1), "Total"],
            "ULAE": np.append(self._expenses, expenses),
            "Basis": np.append(self._basis, basis),
            "Ratio": np.append(self.ratios, divide(expenses, basis)),
        }
        return Table.of(columns, total=True)

    @table("Cross-checks", "The reserve beside the generalised method's expected and development forms.")
    def _cross_checks_table(self) -> Table:
        forms = zip(("In use", "Expected", "Development"), (self.total_reserve, *self._cross_checks))
        return Table.of_rows(("Form", "Reserve"), forms)


def ulae(
    ulae_paid: ArrayLike,
    claims_paid: ArrayLike,
    case: ArrayLike,
    ibnr: ArrayLike,
    *,
    claims_incurred: ArrayLike | None = None,
    claims_opened: ArrayLike | None = None,
    claims_closed: ArrayLike | None = None,
    ratio: float | None = None,
    pure_ibnr: ArrayLike | None = None,
    ulae_method: str = "classical",
    opening: float = 0.5,
    closing: float = 0.0,
    last: int | None = None,
) -> Ulae:
    """A ratio of expenses to a basis of claims, applied to the work that is still to be done.

    The series are by calendar period, oldest first. ``opening`` and ``closing`` are the shares of a claim's expense
    that are spent when it is reported and when it is closed. ``case`` and ``ibnr`` are totals, or by origin.

    >>> ulae([10, 10], [100, 100], 200, 100).total_reserve
    20.0
    """
    kind = checks.choice("ulae_method", ulae_method, METHODS)
    opening, closing = checks.number("opening", opening, 0, 1), checks.number("closing", closing, 0, 1)
    if opening + closing > 1:
        raise InputError("opening and closing are shares of one expense, and must add to 1 or less.")
    expenses = _series("ulae_paid", ulae_paid)
    paid = _series("claims_paid", claims_paid, len(expenses))
    case, ibnr, unreported = _reserves(case, ibnr, pure_ibnr)
    notes = [method(f"The method is {kind}, with {percent(opening)} of the expense spent when a claim is opened.")]
    if kind == "generalised":
        basis = opening * _series("claims_opened", claims_opened, len(paid)) + (1 - opening - closing) * paid
        if closing:
            basis += closing * _series("claims_closed", claims_closed, len(paid))
        notes += ignored("closing is 0", claims_closed=claims_closed is not None and not closing)
    else:
        basis = paid
        unused = {"claims_opened": claims_opened is not None, "claims_closed": claims_closed is not None}
        notes += ignored("ulae_method is not generalised", closing=closing, **unused)
    if kind == "kittel":
        basis = (paid + _series("claims_incurred", claims_incurred, len(paid))) / 2
        notes.append(
            assumed("claims_incurred is used as given. Sources differ on whether it includes the change in IBNR.")
        )
    else:
        notes += ignored("ulae_method is not kittel", claims_incurred=claims_incurred is not None)

    ratios = np.where(basis > 0, divide(expenses, basis), np.nan)
    selected = _selected_ratio(ratio, expenses, basis, last, notes)
    to_do = unreported + (1 - opening) * (case + ibnr - unreported)
    cross_checks = np.nan, np.nan
    if kind == "generalised" and pure_ibnr is None:
        claims = float(paid.sum() + case.sum() + ibnr.sum())
        to_do = (claims - basis.sum()) * divide(to_do, to_do.sum(), 1 / len(to_do))
        cross_checks = selected * claims - expenses.sum(), float(expenses.sum() * (divide(claims, basis.sum()) - 1))
        notes.append(assumed("The series are taken to run from the start of the book. If they do not, give pure_ibnr."))
    elif kind == "generalised" and closing:
        raise InputError("With pure_ibnr, the generalised method needs closing=0. Remove one.")
    elif pure_ibnr is None:
        notes.append(method("All IBNR is taken as claims not yet reported. Give pure_ibnr if part is development."))

    if (ibnr < 0).any():
        notes.append(warning("Negative IBNR lowers the reserve. It is not floored."))
    if to_do.sum() < 0:
        notes.append(warning("The reserve is negative. Check the series against case and ibnr."))
    moves = np.diff(ratios)
    if len(moves) > 1 and ((moves > 0).all() or (moves < 0).all()):
        notes.append(warning("The ratios move one way in every period, as in a growing or shrinking book. Select one."))
    return Ulae(
        notes=tuple(notes),
        reserve=selected * to_do,
        ratio=selected,
        ratios=ratios,
        _case=case,
        _ibnr=ibnr,
        _expenses=expenses,
        _basis=basis,
        _cross_checks=cross_checks,
    )


def _series(name: str, given: ArrayLike | None, length: int | None = None) -> Floats:
    if given is None:
        raise InputError(f"This ulae_method needs {name}, by calendar period.")
    values = checks.series(name, given)
    if not len(values) or np.isnan(values).any():
        raise InputError(f"{name} has a blank. Enter each amount, with 0 for none.")
    if length not in (None, len(values)):
        raise InputError(f"{name} has {counted(len(values), 'value')}, not {length}. Give the same periods.")
    return values


def _reserves(case: ArrayLike, ibnr: ArrayLike, pure_ibnr: ArrayLike | None) -> list[Floats]:
    """If any of the three is a total, all are."""
    parts = [_series("case", case), _series("ibnr", ibnr)]
    parts.append(parts[1] if pure_ibnr is None else _series("pure_ibnr", pure_ibnr))
    if len({len(part) for part in parts} - {1}) > 1:
        raise InputError("case, ibnr and pure_ibnr have different numbers of origins. Give the same ones, or totals.")
    return [part.sum(keepdims=True) for part in parts] if min(map(len, parts)) == 1 else parts


def _selected_ratio(given: float | None, expenses: Floats, basis: Floats, last: int | None, notes: list[Note]) -> float:
    if given is not None:
        notes += ignored("ratio is given", last=last)
        return checks.rate("ratio", given, 0)
    count = len(basis) if last is None else min(checks.whole("last", last, 1), len(basis))
    if basis[-count:].sum() <= 0:
        raise MethodError("The basis adds to 0 or less, so there is no ratio. Give ratio.")
    notes.append(method(f"The ratio is that of the sums of the last {counted(count, 'period')}."))
    ratio = float(expenses[-count:].sum() / basis[-count:].sum())
    if not 0 <= ratio < 1:
        notes.append(warning(f"The ratio is {ratio:.3g}. Check the order and the units of ulae_paid and claims_paid."))
    return ratio
