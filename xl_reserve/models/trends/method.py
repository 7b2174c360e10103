"""Barnett and Zehnwirth's (2008) probabilistic trend family, for one triangle or several."""

import contextlib
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, TypedDict, TypeVar, Unpack

import numpy as np
from numpy.typing import ArrayLike

from xl_reserve import checks
from xl_reserve.arrays import Floats, Ints, divide
from xl_reserve.errors import InputError, LimitError, MethodError
from xl_reserve.keywords import refuse_unknown
from xl_reserve.methods.expected import positive_exposure
from xl_reserve.methods.part_period import within_period
from xl_reserve.models.fitting.model import DrawnModel, Sampler, modelled, parameter_table
from xl_reserve.models.trends.design import (
    DIRECTIONS,
    Grid,
    design_matrix,
    design_table,
    given_labels,
    suggested,
    suggested_groups,
)
from xl_reserve.models.trends.fit import AllLines, Lognormal, TrendFit, fit_trends
from xl_reserve.notes import Note, assumed, ignored, method, warning, without_logarithm
from xl_reserve.results import table
from xl_reserve.tables import Table
from xl_reserve.text import key, percent
from xl_reserve.triangles.provenance import guessed_years
from xl_reserve.triangles.triangle import Triangle, TriangleLike, alongside
from xl_reserve.uncertainty.batches import SEED, SIMS, Simulation
from xl_reserve.uncertainty.correlation import correlation_of

_MOST_CELLS = 3000


class TrendOptions(TypedDict, total=False):
    """``levels``, ``age_trends`` and ``calendar_trends`` number each origin, age step and calendar step. Equal numbers
    share a parameter, and a trend numbered 0 is zero. ``inflation`` replaces the last calendar trend in the future.
    """

    levels: ArrayLike | None
    age_trends: ArrayLike | None
    calendar_trends: ArrayLike | None
    inflation: float | None
    inflation_se: float | None
    extra_ages: int
    distribution: str
    sims: int
    seed: int


class Trends(DrawnModel):
    _forecast: AllLines
    _design: Table

    @table(
        "Design", "For each origin, age step and calendar step: its number, as given or suggested, and its estimate."
    )
    def _design_table(self) -> Table:
        return self._design


class JointTrends(Trends):
    """The standard tables are of the triangles added up."""

    def _by_line(self) -> tuple[Floats, Floats]:
        cells = self._forecast.cells
        sums = np.eye(cells.future.shape[2])[:, np.nonzero(cells.future)[2]]
        return sums @ cells.means, sums @ (cells.process + cells.parameter) @ sums.T

    @table("Lines", "Each triangle's reserve and error. The total's benefit is the sum of the errors less its own.")
    def _lines(self) -> Table:
        means, covariance = self._by_line()
        sds = np.sqrt(np.diag(covariance))
        columns = {"Reserve": np.append(means, means.sum()), "SE": np.append(sds, self.total_se)}
        benefit = np.append(np.full(len(sds), np.nan), sds.sum() - self.total_se)
        return Table.of({"Line": [*range(1, len(sds) + 1), "Total"], **columns, "Benefit": benefit}, total=True)

    @table("Correlation", "For each pair of triangles: the correlation of their residuals, and of their reserves.")
    def _correlation(self) -> Table:
        both = [correlation_of(each) for each in (self._forecast.cells.fit.sigma[0], self._by_line()[1])]
        rows = [
            (f"{a + 1} and {b + 1}", both[0][a, b], both[1][a, b]) for a, b in zip(*np.triu_indices(len(both[0]), 1))
        ]
        return Table.of_rows(("Lines", "Residuals", "Reserves"), rows)


_T = TypeVar("_T", bound=Trends)


@within_period
def ptf(
    triangle: TriangleLike,
    *,
    exposure: ArrayLike | None = None,
    variance_groups: ArrayLike | None = None,
    **options: Unpack[TrendOptions],
) -> Trends:
    """ln(increment / exposure) = level + the age trends passed + the calendar trends passed + a normal error.

    What is not given is suggested from the data. ``variance_groups`` numbers the ages that share a variance.
    """
    triangle = modelled(triangle, 60)
    volume = positive_exposure(triangle, exposure, "Give each origin's volume, or omit it.")
    return _model(
        Trends,
        [triangle],
        np.log(volume),
        given_labels("variance_groups", variance_groups, len(triangle.ages)),
        [],
        True,
        options,
    )


@within_period
def ptf_joint(
    triangles: Sequence[TriangleLike],
    *,
    shared: str | Sequence[str] = (),
    correlated: bool = True,
    **options: Unpack[TrendOptions],
) -> JointTrends:
    """The same cell's errors are correlated across triangles. Each numbering is one row for all, or a row a triangle.

    ``shared`` names parameters that the triangles have in common, such as "Age 4, Calendar 1".
    """
    if len(triangles) < 2:
        raise InputError("A joint model needs two or more triangles. For one, use XLR_PTF.")
    first = modelled(triangles[0], 60)
    lines = [first, *(alongside(first, f"Triangle {at}", each) for at, each in enumerate(triangles[1:], 2))]
    names = [key(str(name)) for name in (shared if isinstance(shared, list | tuple) else str(shared).split(","))]
    return _model(
        JointTrends, lines, np.zeros(len(first.origins)), np.ones(len(first.ages), np.intp), names, correlated, options
    )


def _model(
    kind: type[_T],
    lines: list[Triangle],
    log_volume: Floats,
    groups: Ints | None,
    shared: list[str],
    correlated: bool,
    options: TrendOptions,
) -> _T:
    refuse_unknown(options, TrendOptions)
    simulation, first = Simulation.checked(options.get("sims", SIMS), options.get("seed", SEED)), lines[0]
    extra, ages = checks.whole("extra_ages", options.get("extra_ages", 0), 0, 200), len(first.ages)
    grid = Grid.of(first, extra)
    amounts = np.pad(
        np.dstack([each.increments for each in lines]), ((0, 0), (0, extra), (0, 0)), constant_values=np.nan
    )
    used, offsets = amounts > 0, np.broadcast_to(log_volume[:, None, None], amounts.shape)
    future = np.broadcast_to(first.future_cells(ages + extra)[..., None], used.shape)
    if future.sum() > _MOST_CELLS:
        raise LimitError(
            f"There are {future.sum():,} future cells; the limit is {_MOST_CELLS:,}. Group them into longer periods "
            "with XLR_REGRAIN."
        )
    if min(grid.counts) < 3 or used.sum(axis=(0, 1)).min() < 6:
        raise MethodError("Too few increments are positive to fit trends to their logarithms. Use chain ladder.")
    logs, given = np.log(np.where(used, amounts, 1.0)) - offsets, _given(options, grid, len(lines))

    def attempt(groups: Ints, weights: Floats) -> tuple[list[list[Ints]], list[str], TrendFit]:
        labels = [suggested(grid, each, logs[..., at], used[..., at], weights) for at, each in enumerate(given)]
        design, names = design_matrix(grid, labels, shared)
        return (
            labels,
            names,
            fit_trends(design, names, logs, used, np.pad(groups, (0, extra), "edge"), correlated=correlated),
        )

    labels, names, fit = attempt(np.ones(ages, np.intp) if groups is None else groups, np.ones(grid.places[0].shape))
    if (
        groups is None
        and given[0][1] is None
        and (found := suggested_groups((logs - fit.design @ fit.estimates)[:, :ages, 0], used[:, :ages, 0])).max() > 1
    ):
        with contextlib.suppress(MethodError):
            labels, names, fit = attempt(
                found, np.broadcast_to(attempt(found, np.ones(used.shape[:2]))[2].sds[:, 0] ** -2, used.shape[:2])
            )
    notes = _data_notes(amounts, given, fit)
    if options.get("inflation") is not None:
        notes += guessed_years(first)
        notes += _inflation_doubts(fit, labels, names, first.dev_months / 12, options, bool(np.ptp(log_volume)))
    parameters, misses = (
        parameter_table(names, fit.estimates, np.sqrt(np.diag(fit.covariance))),
        logs - fit.design @ fit.estimates,
    )
    cells = Lognormal.of(
        _with_future_trend(fit, grid, labels, names, first.dev_months / 12, options, notes), offsets, future
    )
    means = np.exp(np.where(future, 0, fit.design @ fit.estimates + offsets + fit.sds**2 / 2))
    means[future] = cells.means
    by_origin = np.eye(len(log_volume))[:, np.nonzero(future)[0]]
    total = first.with_values(sum((each.values for each in lines[1:]), first.values))
    statistics: dict[str, Any] = {
        "Cells": int(used.sum()),
        "Parameters": len(names),
        "Sum of medians": cells.medians.sum(),
    }
    statistics |= {f"Sigma {at}": each for at, each in enumerate(dict.fromkeys(fit.sds.T.ravel().tolist()), 1)}
    return kind.from_forecast(
        total,
        means.sum(axis=2),
        AllLines(cells),
        parameters,
        notes,
        converged=fit.converged,
        _residuals=divide((used * misses / fit.sds).sum(axis=2), np.sqrt(used.sum(axis=2)))[:, :ages],
        _statistics=statistics,
        family=options.get("distribution", "lognormal"),
        _sampler=Sampler(
            simulation, lambda rng, count: cells.draw(rng, count, by_origin), len(by_origin), int(future.sum())
        ),
        _design=design_table(labels, dict(zip(names, fit.estimates)), shared),
    )


def _given(options: TrendOptions, grid: Grid, lines: int) -> list[list[Ints | None]]:
    found = []
    for at, (name, count) in enumerate(zip(DIRECTIONS, grid.counts)):
        given: Any = options.get(name)
        values = None if given is None else checks.array(name, given)
        rows: list[Floats | None] = [values] * lines
        if values is not None and values.ndim == 2 and len(values) == lines > 1:
            rows = list(values)
        found.append([given_labels(name, row, count - (at > 0)) for row in rows])
    return [list(each) for each in zip(*found)]


def _with_future_trend(
    fit: TrendFit,
    grid: Grid,
    labels: list[list[Ints]],
    names: list[str],
    years: float,
    options: TrendOptions,
    notes: list[Note],
) -> TrendFit:
    """A given trend is one more parameter, independent of the others."""
    ahead, inflation = np.maximum(grid.places[2] - grid.counts[2] + 1, 0)[..., None, None], options.get("inflation")
    if inflation is not None:
        rate, error = (
            checks.rate("inflation", inflation, -0.9),
            checks.rate("inflation_se", options.get("inflation_se") or 0, 0),
        )
        covariance = np.pad(fit.covariance, (0, 1))
        covariance[-1, -1] = (error * years) ** 2
        notes.append(method(f"Future inflation is {percent(rate)} a year, with an error of {percent(error)}."))
        design = np.concatenate([fit.design, ahead * np.ones((len(labels), 1))], axis=-1)
        return replace(
            fit, design=design, estimates=np.append(fit.estimates, np.log1p(rate) * years), covariance=covariance
        )
    notes += ignored("inflation is not set", inflation_se=options.get("inflation_se"))
    last = _last_calendar_trends(labels, names)
    rates = " and ".join(f"{np.expm1(min(trend / years, 50)):.1%}" for trend in last @ fit.estimates)
    notes.append(
        assumed(
            f"The last calendar trend, {rates} a year, is carried into the future. Set inflation to choose your own."
        )
    )
    return replace(fit, design=fit.design + ahead * last)


def _last_calendar_trends(labels: list[list[Ints]], names: list[str]) -> Floats:
    """By line and parameter: 1 for the line's last calendar trend, if it has one."""
    wanted = [(f"Calendar {each[2][-1]}", f"Calendar {each[2][-1]} of line {at}") for at, each in enumerate(labels, 1)]
    return np.array([[name in spellings for name in names] for spellings in wanted], dtype=float)


def _inflation_doubts(
    fit: TrendFit, labels: list[list[Ints]], names: list[str], years: float, options: TrendOptions, has_exposure: bool
) -> list[Note]:
    """A given inflation is right only if the calendar trend that it replaces is just the past's inflation."""
    last, inflation = _last_calendar_trends(labels, names), options.get("inflation") or 0
    if not last.any(axis=1).all():
        text = (
            "The model has no calendar trend, so past inflation is in its age trends, and goes on. inflation comes on "
            "top of it: set only the change that you expect."
        )
        return [warning(text)] if inflation else []
    past = np.expm1(np.minimum(last @ fit.estimates / years, 50))
    if has_exposure or np.abs(past - inflation).max() < 0.01:
        return []
    text = (
        f"inflation replaces a calendar trend of {' and '.join(f'{rate:.1%}' for rate in past)} a year. Without an "
        "exposure, growth in the business is read as inflation and is replaced too. Give an exposure."
    )
    return [warning(text)]


def _data_notes(amounts: Floats, given: list[list[Ints | None]], fit: TrendFit) -> list[Note]:
    notes = [method("The reserve is the predictive mean, which includes the parameters' variance.")]
    if open_ := [name for at, name in enumerate(DIRECTIONS) if any(each[at] is None for each in given)]:
        notes.append(
            assumed(f"Suggested from the data: {', '.join(open_)}. See Design. The errors leave out that choice.")
        )
    notes += without_logarithm(amounts)
    if np.linalg.eigvalsh(fit.sigma[0] / np.outer(fit.sds[0], fit.sds[0]))[0] < 0.02:
        notes.append(warning("The triangles move almost as one. Check that none is the total of the others."))
    return notes
