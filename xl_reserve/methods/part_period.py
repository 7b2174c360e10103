"""A valuation within an origin period. The liability then covers only the accidents that have happened."""

import functools
import inspect
from collections.abc import Callable
from typing import Any, TypedDict, TypeVar, get_args

import numpy as np
from numpy.typing import ArrayLike

from xl_reserve import checks
from xl_reserve.arrays import Floats
from xl_reserve.errors import InputError
from xl_reserve.frozen import replaced
from xl_reserve.keywords import accepted
from xl_reserve.methods.reserves import Reserves
from xl_reserve.notes import Note, assumed, ignored, on_origins, warning
from xl_reserve.text import percent
from xl_reserve.triangles.by_origin import exposure_columns, origin_vector
from xl_reserve.triangles.diagonal import as_diagonal, is_column
from xl_reserve.triangles.remarks import WHOLE_PERIOD
from xl_reserve.triangles.triangle import Triangle, as_triangle

_R = TypeVar("_R", bound=Reserves)
_UNEARNED = "for accidents that have not happened yet. For the liability at the valuation date, set part_period=earned."


class PartPeriod(TypedDict, total=False):
    """The keywords of ``earned_share``."""

    part_period: str
    earned: ArrayLike | None
    underwriting: bool
    policy_months: float


def written_and_earned(months: Floats, term: float) -> Floats:
    """The cover that has been earned this long after writing began at a steady rate, in months of writing."""
    months = np.maximum(months, 0)
    return np.where(months < term, months**2 / (2 * term), months - term / 2) if term else months


def earned_share(
    triangle: Triangle,
    *,
    part_period: str = "whole",
    earned: ArrayLike | None = None,
    underwriting: bool = False,
    policy_months: float = 12,
) -> tuple[Floats, bool]:
    """The share of each origin's exposure that is earned, and whether the reserve is to cover only that.

    ``earned`` gives the share for uneven exposure: one number for the newest origin, or one an origin.
    """
    cut = checks.choice("part_period", part_period, ("whole", "earned")) == "earned" or earned is not None
    term = checks.number("policy_months", policy_months, 0, 120) if underwriting else 0.0
    ages, length = triangle.valuation - triangle.calendar.starts, triangle.origin_months
    ages = np.maximum(ages, triangle.calendar.ages[triangle.latest_column])
    share = (written_and_earned(ages, term) - written_and_earned(ages - length, term)) / length
    share = np.where(ages >= length + term, 1.0, share)
    if earned is not None:
        given = checks.vector("earned", earned)
        given = np.append(share[:-1], given) if len(given) == 1 else origin_vector(triangle, "earned", earned)
        share = np.where(np.isnan(given), share, given)
        if not ((share >= 0.001) & (share <= 1)).all():
            raise InputError("earned is the share of an origin's exposure that is earned: above 0, and at most 1.")
    return share, cut


def is_unearned_warning(note: Note) -> bool:
    return note.text.endswith(_UNEARNED) or note.text == WHOLE_PERIOD


def within_period(method: Callable[..., _R]) -> Callable[..., _R]:
    """Give a method the keywords of ``earned_share``. It projects the whole period, and the unearned part is cut off.

    It also takes a lone column that comes with ``factors`` for the latest diagonal.
    """
    return _with_keywords(method, reads_share=False)


def on_earned_share(method: Callable[..., _R]) -> Callable[..., _R]:
    """The same, for a method that allows for ``triangle.earned`` itself."""
    return _with_keywords(method, reads_share=True)


def _with_keywords(method: Callable[..., _R], *, reads_share: bool) -> Callable[..., _R]:
    signature = inspect.signature(method)
    own = list(signature.parameters.values())
    taken = set(signature.parameters)
    if own[-1].kind is own[-1].VAR_KEYWORD:  # Such as the underwriting of a run-off, which must still reach it.
        taken |= {name for keywords in get_args(own[-1].annotation) for name in keywords.__annotations__}
    added = [each for each in list(inspect.signature(earned_share).parameters.values())[1:] if each.name not in taken]

    @functools.wraps(method)
    def call(*args: Any, **kwargs: Any) -> _R:
        rule = accepted(earned_share, kwargs)
        if "policy_months" in taken and not rule.get("underwriting"):
            rule.pop("policy_months", None)  # It is the method's own.
        for parameter in added:
            kwargs.pop(parameter.name, None)
        given = dict(zip(signature.parameters, args)) | kwargs
        if len(given) < len(args) + len(kwargs) or own[0].name not in given:
            return method(*args, **kwargs)  # Python says what is wrong with the call.
        return _projected(method, given, own[0].name, rule, reads_share)

    at = len(own) - (own[-1].kind is own[-1].VAR_KEYWORD)
    vars(call)["__signature__"] = signature.replace(parameters=[*own[:at], *added, *own[at:]])
    return call


def _projected(
    method: Callable[..., _R], given: dict[str, Any], first: str, rule: dict[str, Any], reads_share: bool
) -> _R:
    """``first`` names the method's triangle. A joint model has several, and may have an exposure for each."""
    if first != "triangles":
        triangle = given[first] = as_triangle(given[first])
        if is_column(triangle) and given.get("factors") is not None:
            triangle = given[first] = as_diagonal(triangle)
        share, cut = earned_share(triangle, **rule) if rule else (triangle.earned, False)
        if cut and reads_share:
            given[first] = replaced(triangle, earned=share)
        elif cut and given.get("exposure") is not None and share.min() < 1:
            given["exposure"] = _whole_exposure(triangle, given["exposure"], share)
    elif len(given[first]) and given.get("exposure") is not None:
        triangle = as_triangle(given[first][0])
        share, cut = earned_share(triangle, **rule)
        if cut:
            columns = [_whole_exposure(triangle, each, share) for each in exposure_columns(given["exposure"])]
            given["exposure"] = np.transpose(columns)
    result = method(**given)
    if not rule and result.triangle.calendar.ages[0] >= result.triangle.origin_months:
        return result

    share, cut = earned_share(result.triangle, **rule)
    unused = ignored(
        "underwriting is not set", policy_months=rule.get("policy_months", 12) != 12 and not rule.get("underwriting")
    )
    if share.min() == 1:
        return result.with_notes(unused)
    unearned = (1 - share) * result.whole_period_loss()
    if not cut:
        text = f"The reserve includes {unearned.sum():,.0f} {_UNEARNED}"
        return result.with_notes([warning(text), *unused])
    if not reads_share:
        result = result.cut_to(share, result.reserve - unearned)
    return _described(result, share, had_exposure=given.get("exposure") is not None).with_notes(unused)


def _whole_exposure(triangle: Triangle, earned: ArrayLike, share: Floats) -> Floats:
    return (origin_vector(triangle, "exposure", earned) / share)[triangle.as_given.order]


def _described(result: _R, share: Floats, *, had_exposure: bool) -> _R:
    notes = [note for note in result.notes if note.text != WHOLE_PERIOD]
    exposure = " Its exposure is taken as earned to date." if had_exposure else ""
    for origin in np.flatnonzero(share < 1).tolist():
        text = f"Only the earned {percent(round(share[origin], 4))} of this period is reserved for.{exposure}"
        notes += on_origins(np.arange(len(share)) == origin, assumed(text))
    if result.triangle.amounts != "incurred":
        wrong = (share < 1) & (result.pattern.ldf * share < 1)
        notes += on_origins(wrong, warning("Its LDF times the earned share is under 1. Check that share (earned)."))
    return replaced(result, notes=tuple(notes))
