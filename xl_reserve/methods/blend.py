"""Selected ultimates, from weights by origin and method."""

from collections.abc import Mapping, Sequence
from typing import Any, Unpack

import numpy as np
from numpy.typing import ArrayLike

from xl_reserve import checks
from xl_reserve.arrays import Floats
from xl_reserve.development.pattern import Selection, link_pattern
from xl_reserve.errors import InputError
from xl_reserve.methods.expected import refuse_origins
from xl_reserve.methods.reserves import Columns, Reserves
from xl_reserve.methods.selected import Timed
from xl_reserve.notes import assumed, method, on_origins, warning
from xl_reserve.results import table
from xl_reserve.tables import Table
from xl_reserve.text import counted, key, spell
from xl_reserve.triangles.by_origin import grid_table, origin_vector
from xl_reserve.triangles.remarks import WHOLE_PERIOD
from xl_reserve.triangles.triangle import Triangle, TriangleLike, as_triangle


class Blend(Timed):
    """``weights`` has a column for each of ``methods``, and each row adds to 1."""

    methods: tuple[str, ...]
    weights: Floats
    _ultimates: Floats

    def _own_columns(self) -> Columns:
        low, high = np.nanmin(self._ultimates, axis=1), np.nanmax(self._ultimates, axis=1)
        return {"Lowest ultimate": (low, low.sum()), "Highest ultimate": (high, high.sum())}

    @table("Weights", "The weight of each method in each origin.")
    def _weights(self) -> Table:
        return grid_table(self.triangle, self.weights, self.methods)


def blend(
    triangle: TriangleLike,
    ultimates: Mapping[str, Any] | ArrayLike,
    method_weights: ArrayLike | None,
    **selection: Unpack[Selection],
) -> Blend:
    """The weighted mean of several methods' ultimates. Its payments follow the triangle's pattern.

    ``ultimates`` has a column a method, or maps names to results or to ultimates by origin. ``method_weights`` is one
    row, or a row an origin. A row with no weight takes the first method. Named weights are matched by name.

    >>> blend([[100, 150], [80, None]], {"Ladder": [150, 120], "Plan": [150, 160]}, [0.75, 0.25]).ultimate.tolist()
    [150.0, 130.0]
    """
    pattern = link_pattern(as_triangle(triangle).without_note(WHOLE_PERIOD), **selection)
    triangle = pattern.triangle
    if not isinstance(ultimates, Mapping):
        ultimates = _by_method(ultimates)
    if not ultimates:
        raise InputError("ultimates has no methods. Give a column for each.")
    values = np.column_stack(
        [
            each.ultimate
            if isinstance(each, Reserves) and each.triangle.shape == triangle.shape
            else origin_vector(triangle, "ultimates", each)
            for each in ultimates.values()
        ]
    )
    weights = _weights_by_origin(triangle, list(ultimates), method_weights)
    refuse_origins(triangle, (weights < 0).any(axis=1), "A weight is negative", "Enter 0 or more.")
    totals = weights.sum(axis=1)
    weights[totals == 0, 0] = 1
    weights /= weights.sum(axis=1, keepdims=True)
    refuse_origins(
        triangle,
        ((weights > 0) & np.isnan(values)).any(axis=1),
        "A method has a weight but no ultimate",
        "Move the weight.",
    )

    ultimate = (weights * np.nan_to_num(values)).sum(axis=1)
    notes = list(pattern.notes)
    notes += on_origins(totals == 0, assumed(f"It has no weights, and takes {next(iter(ultimates))}."))
    notes += on_origins((totals > 0) & (np.abs(totals - 1) > 1e-9), assumed("Its weights are scaled to add to 1."))
    notes += on_origins(
        ultimate < triangle.latest - 1e-12 * np.abs(triangle.latest),
        warning("Its selected ultimate is below its latest amount.")
        if (pattern.steps >= 1).all()
        else method("Its reserve is negative."),
    )
    return Blend.spread_over(
        pattern, ultimate, notes, selection, methods=tuple(ultimates), weights=weights, _ultimates=values
    )


def _weights_by_origin(triangle: Triangle, methods: list[str], given: Any) -> Floats:
    """A row for each origin, oldest first, and a column for each of ``methods``. A blank is 0."""
    if given is None:
        return np.zeros((len(triangle.origins), len(methods)))
    weights = np.atleast_2d(checks.array("method_weights", given))
    if weights.ndim > 2 or weights.shape[1] != len(methods):
        raise InputError(
            f"method_weights has {counted(weights.shape[-1], 'column')}, but ultimates has {len(methods)}. "
            "Give a column of weights for each method."
        )
    if len(weights) == 1:
        weights = np.repeat(weights, len(triangle.origins), axis=0)
    elif hasattr(given, "columns"):  # A DataFrame's index may name the origins.
        weights = np.column_stack([origin_vector(triangle, "method_weights", each) for _, each in given.items()])
    else:
        weights = triangle.as_given.oldest_first("Each column of method_weights", weights)
    headings = list(given.keys()) if hasattr(given, "keys") else []
    return np.nan_to_num(weights[:, in_order_of(methods, headings)])


def _by_method(grid: Any) -> dict[str, Any]:
    """A DataFrame's columns keep their names, and the index by which they are matched to the origins."""
    if hasattr(grid, "columns"):
        return {str(name): column for name, column in grid.items()}
    values = checks.array("ultimates", grid)
    return {f"Method {at}": each for at, each in enumerate(values.reshape(len(np.atleast_1d(values)), -1).T, 1)}


def in_order_of(methods: Sequence[object], headings: Sequence[object]) -> list[int] | slice:
    """The columns of weights for the methods: by name if the headings name just those, and otherwise by position."""
    wanted, given = ([key(spell(name)) for name in names] for names in (methods, headings))
    if len(set(given)) == len(given) > 0 and sorted(given) == sorted(wanted):
        return [given.index(name) for name in wanted]
    return slice(None)
