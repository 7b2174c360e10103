"""Gross, ceded and net, under a quota share and aggregate treaties (Friedland, 2010, chapter 14)."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from xl_reserve import checks
from xl_reserve.arrays import Floats
from xl_reserve.errors import InputError
from xl_reserve.methods.expected import refuse_origins
from xl_reserve.methods.reserves import Reserves
from xl_reserve.methods.selected import given_ultimates
from xl_reserve.methods.unpaid import split
from xl_reserve.notes import Note, assumed, method, notes_column, on_origins, warning
from xl_reserve.results import Result, table
from xl_reserve.tables import Label, Table
from xl_reserve.text import counted
from xl_reserve.triangles.by_origin import origin_vector
from xl_reserve.triangles.diagonal import latest_amounts, latest_beside
from xl_reserve.triangles.naming import origin_names
from xl_reserve.triangles.triangle import Triangle, TriangleLike
from xl_reserve.uncertainty.simulated import HasDraws
from xl_reserve.valuation.liability import Draws


class Net(Result):
    """``gross`` and ``net`` have the amounts of each group, under Paid, Incurred, Ultimate, Case, IBNR and Unpaid."""

    groups: Sequence[Label]
    gross: dict[str, Floats]
    net: dict[str, Floats]
    _unpaid_draws: Floats

    def _origins(self) -> Sequence[Label]:
        return self.groups

    @table("Summary", "By origin or group: paid, incurred, ultimate, case, IBNR and unpaid, each gross, ceded and net.")
    def _summary(self) -> Table:
        ceded = {name: self.gross[name] - self.net[name] for name in self.gross}
        columns = {
            f"{basis} {name if name == 'IBNR' else name.lower()}": values
            for basis, amounts in (("Gross", self.gross), ("Ceded", ceded), ("Net", self.net))
            for name, values in amounts.items()
        }
        return Table.added_up("Origin", self.groups, columns, notes_column(self.notes, len(self.groups)))

    @table("Draws", "What is unpaid net, for each draw that was given as `ultimates`. Without draws, one row.")
    def _draws(self) -> Table:
        return Table([*self.groups, "Total"], [*self._unpaid_draws, self._unpaid_draws.sum(axis=0)], labels=0)


def net(
    paid: TriangleLike,
    incurred: TriangleLike,
    ultimates: ArrayLike | Reserves | Draws,
    *,
    retained: ArrayLike = 1.0,
    retention: ArrayLike | None = None,
    cover: ArrayLike | None = None,
    groups: Iterable[Any] | None = None,
) -> Net:
    """Net = y - min(max(y - retention, 0), cover), where y is a group's sum of retained x amount.

    Origins with one label in ``groups`` share a treaty. ``retention`` and ``cover`` are one number, one a group in
    order of appearance, or one an origin. Simulated reserves from the paid triangle are netted draw by draw.

    >>> net([50], [90], [130], retention=100).net["IBNR"].tolist()
    [10.0]
    """
    triangle = latest_amounts(paid)
    reported, outcomes = latest_beside(triangle, "incurred", incurred), _outcomes(triangle, ultimates)
    share = origin_vector(triangle, "retained", retained, one_for_all=True)
    refuse_origins(
        triangle, ~((share >= 0) & (share <= 1)), "retained is blank or not from 0 to 1", "Enter 60% as 0.6."
    )
    names, members = _groups(triangle, groups)
    limits = [_by_group(triangle, name, given, members) for name, given in (("retention", retention), ("cover", cover))]
    if (np.isnan(limits[0]) & ~np.isnan(limits[1])).any():
        raise InputError("A cover has no retention. Enter 0 for a treaty that pays from the first unit.")
    start, width = (np.nan_to_num(each, nan=np.inf)[:, None] for each in limits)

    def after_treaties(amounts: Floats) -> Floats:
        kept = (members * share) @ amounts.reshape(len(share), -1)
        return kept - np.minimum(np.maximum(kept - start, 0), width)

    drawn, net_paid = after_treaties(outcomes), after_treaties(triangle.latest)
    gross = split(members @ triangle.latest, members @ reported, members @ outcomes.mean(axis=1))
    kept = split(net_paid[:, 0], after_treaties(reported)[:, 0], drawn.mean(axis=1))
    notes = [note for note in triangle.notes if note.kind == "Warning" and note.origin is None]
    notes.append(
        method("A cover for each claim cannot be derived from totals. Use XLR_RATIO_METHOD on ceded or net triangles.")
    )
    notes += _treaty_notes(gross, kept, (members * share) @ outcomes, limits)
    return Net(notes=tuple(notes), groups=names, gross=gross, net=kept, _unpaid_draws=drawn - net_paid)


def _outcomes(triangle: Triangle, ultimates: ArrayLike | Reserves | Draws) -> Floats:
    """Ultimates by origin and draw."""
    if isinstance(ultimates, Draws):
        return triangle.latest[:, None] + triangle.as_given.oldest_first("Each draw of ultimates", ultimates.values)
    mean = given_ultimates(triangle, ultimates)[:, None]
    return mean + (ultimates.draws - ultimates.draws.mean(axis=0)).T if isinstance(ultimates, HasDraws) else mean


def _groups(triangle: Triangle, groups: Iterable[Any] | None) -> tuple[list[Label], Floats]:
    """Their names in the order given, and a row for each that marks its origins. A blank label stands alone."""
    order, origins = triangle.as_given.order.tolist(), origin_names(triangle)
    labels = [] if groups is None else list(groups)
    if any(label is not None for label in labels[len(order) :]) or 0 < len(labels) < len(order):
        raise InputError(f"groups has {counted(len(labels), 'label')}, but there are {len(order)} origins.")
    rows: dict[tuple[bool, Label], list[int]] = {}
    for origin, label in zip(order, labels or [None] * len(order)):
        rows.setdefault((False, origins[origin]) if label is None else (True, label), []).append(origin)
    members = np.array([np.isin(np.arange(len(order)), each) for each in rows.values()], dtype=float)
    return [name for _, name in rows], members


def _by_group(triangle: Triangle, name: str, given: ArrayLike | None, members: Floats) -> Floats:
    values = np.array([np.nan]) if given is None else checks.vector(name, given)
    if (values < 0).any():
        raise InputError(f"{name} cannot be negative.")
    if len(values) == 1 or len(values) == len(members):
        return np.broadcast_to(values, len(members))
    if len(values) != len(triangle.origins):
        raise InputError(
            f"{name} has {counted(len(values), 'value')}. Give one, or one for each of {len(members)} groups."
        )
    by_origin = triangle.as_given.oldest_first(name, values)
    terms = [np.unique(by_origin[(row > 0) & ~np.isnan(by_origin)]) for row in members]
    if max(map(len, terms)) > 1:
        raise InputError(f"{name} differs between origins of one group. Give it once for the group.")
    return np.array([each[0] if len(each) else np.nan for each in terms])


def _treaty_notes(
    gross: dict[str, Floats], kept: dict[str, Floats], outcomes: Floats, limits: list[Floats]
) -> list[Note]:
    rounding = 1e-9 * np.abs(gross["Ultimate"])
    notes = on_origins(kept["IBNR"] > gross["IBNR"] + rounding, warning("Its net IBNR exceeds its gross IBNR."))
    if outcomes.shape[1] > 1:
        return [*notes, method("The treaties are applied to each draw, and the net ultimate is the mean of those.")]
    edges = np.column_stack([limits[0], limits[0] + limits[1]])
    near = (np.abs(edges - outcomes) < np.abs(gross["Unpaid"])[:, None]).any(axis=1)
    text = (
        "It is near its treaty's limit, where the net of the mean is not the mean of the net. Give Draws as ultimates."
    )
    return notes + on_origins(np.asarray(near), assumed(text))
