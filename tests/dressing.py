"""A known triangle, dressed in any combination of the forms in which people keep one."""

import datetime
from dataclasses import dataclass, replace

import numpy as np
from hypothesis import strategies as st

from support import poisson_square, upper

WORDS = ["One", "Two", "Three", "Four", "Five", "Six", "Seven", "Eight", "Nine", "Ten", "Eleven"]
ORIGINS = {
    "years": lambda at, count: 2011.0 + at,
    "AY": lambda at, count: f"AY {2011 + at}",
    "footnote": lambda at, count: f"{2011 + at} (1)" if at == count - 1 else 2011.0 + at,
    "dates": lambda at, count: datetime.date(2011 + at, 1, 1),
    "line numbers": lambda at, count: f"{at + 2}. {2011 + at}",
    "N-9": lambda at, count: f"N-{count - 1 - at}" if at < count - 1 else "N",
    "index": lambda at, count: 1.0 + at,
    "quarter codes": lambda at, count: 201101.0 + 100 * (at // 4) + at % 4,
    "half-years": lambda at, count: f"{2011 + at // 2}-0{at % 2 + 1}",
}
AGES = {
    "counts": lambda at: 1.0 + at,
    "from zero": float,
    "Dev": lambda at: f"Dev{at + 1}",
    "months": lambda at: 12.0 * (at + 1),
    "worded months": lambda at: f"{12 * (at + 1)} months",
    "later": lambda at: f"{WORDS[at - 1]} year{'s' * (at > 1)} later" if at else "At end of accident year",
    "valuations": lambda at: 2011.0 + at,
}
SIDE_HEADINGS = ["Net premium", "Premium ($000)", "Ultimate 2023", "Earned premium", "Verdiente Prämie", "Something"]


@dataclass(frozen=True)
class Dress:
    origins: str = "years"
    ages: str = "months"
    filler: object = None
    newest_first: bool = False
    text_sorted: bool = False
    as_text: bool = False
    increments: bool = False
    across: bool = False
    prior: bool = False
    left: str | None = None
    right: str | None = None
    second_heading: str | None = None
    beneath: str | None = None
    caption: bool = False
    neighbour: str | None = None
    gap: int = 1
    margin: int = 0


@st.composite
def dresses(draw):
    def rarely(*choices):
        return draw(st.sampled_from([None] * 2 * len(choices) + list(choices)))

    origins = draw(st.sampled_from(list(ORIGINS)))
    yearly = origins not in ("quarter codes", "half-years")
    ages = list(AGES)[: 3 if not yearly else 6 if origins in ("N-9", "index") else 7]
    dress = Dress(
        origins,
        draw(st.sampled_from(ages)),
        rarely("#N/A", "-", "XXX", "NULL", 0.0),
        *(bool(rarely(True)) for _ in range(6)),
        rarely(*SIDE_HEADINGS),
        rarely(*SIDE_HEADINGS),
        rarely("units", "codes", "numbers"),
        rarely("total", "factors", "headed factors", "ratios", "source"),
        draw(st.booleans()),
        rarely("above", "below", "left", "right"),
        draw(st.integers(0, 2)),
        draw(st.integers(0, 2)),
    )
    # With 1, 2, 3 on both sides, no label shows which way the origins run.
    return replace(dress, across=False) if origins == "index" and dress.ages in ("counts", "from zero") else dress


def known_triangle(seed, size):
    return upper(poisson_square(np.random.default_rng(seed), size, size, level=50_000).round())


def dressed(paid, dress):
    """A sheet with this triangle, titled as paid, and perhaps an incurred one next to it."""
    mine = _block(paid, dress, "paid")
    if dress.neighbour:
        other = _block((paid * np.linspace(1.8, 1.05, len(paid))).round(), dress, "incurred")
        first, second = (other, mine) if dress.neighbour in ("above", "left") else (mine, other)
        if dress.neighbour in ("above", "below"):
            mine = [*first, *[[]] * dress.gap, *second]
        else:
            mine = [[*one, *[None] * dress.gap, *two] for one, two in zip(first, second)]
    return rectangular([[]] * dress.margin + [[None] * dress.margin + row for row in mine])


def rectangular(rows):
    width = max(map(len, rows))
    return [[*row, *[None] * (width - len(row))] for row in rows]


def _block(values, dress, measure):
    size = len(values)
    shown = np.diff(values, prepend=0.0) if dress.increments else values
    if dress.ages == "valuations":
        shown = np.array([np.roll(row, at) for at, row in enumerate(shown)])
    ages = [AGES[dress.ages](at) for at in range(size)]
    order = list(range(size))
    if dress.text_sorted and dress.ages in ("counts", "Dev", "months"):
        order.sort(key=lambda at: str(ages[at]).removesuffix(".0"))

    def line(label, cells, side=None, other_side=None):
        left, right = [side] if dress.left else [], [other_side] if dress.right else []
        return [label, *left, *(cells[at] for at in order), *right]

    def amount(value):
        if np.isnan(value):
            return dress.filler
        return f"{value:,.0f}" if dress.as_text else float(value)

    labels = [ORIGINS[dress.origins](at, size) for at in range(size)]
    rows = [
        line(label, list(map(amount, row)), 70_001.0 + 977 * at**2, 80_003.0 + 911 * at**2)
        for at, (label, row) in enumerate(zip(labels, shown))
    ]
    if dress.prior:
        by_valuation = [0.0, *(1000.0 * (20 - 19 * 0.5**at) for at in range(size - 1))]
        rows.insert(0, line("Prior", by_valuation if dress.ages == "valuations" else [None] * (size - 1) + [77.0]))
    rows = rows[::-1] if dress.newest_first else rows

    headings = [line("Accident year" if dress.origins in ("years", "AY") else None, ages, dress.left, dress.right)]
    if dress.second_heading == "units":
        headings.append(line(None, ["$000"] * size))
    elif dress.second_heading == "codes":
        headings.append(line(None, [f"C0{10 * at + 10:03d}" for at in range(size)]))
    elif dress.second_heading == "numbers" and dress.ages in ("months", "valuations") and not dress.text_sorted:
        headings.insert(0, line(None, [1.0 + at for at in range(size)]))

    table = headings + rows + _beneath(values, shown, labels, dress, line)
    if dress.across:
        table = [list(column) for column in zip(*rectangular(table))]
    title = [[f"{'Incremental' if dress.increments else 'Cumulative'} {measure} losses"]]
    return rectangular(title + ([[None, "Development"]] if dress.caption else []) + table)


def _beneath(values, shown, labels, dress, line):
    ratios = (values[:, 1:] / values[:, :-1]).round(4)
    factors = [*np.nanmean(ratios, axis=0).round(4).tolist(), None]
    steps = line(None, [f"{12 * at}-{12 * at + 12}" for at in range(1, len(values))] + [None])
    if dress.beneath == "total":
        return [line("Total", np.nansum(shown, axis=0).tolist())]
    if dress.beneath == "factors":
        return [line("All years", factors), line("Selected 2024", factors), line("Last 3", factors)]
    if dress.beneath == "headed factors":
        return [[], steps, line("Weighted", factors), line("Selected", factors)]
    if dress.beneath == "ratios" and not dress.across:
        cells = [[None if np.isnan(ratio) else ratio for ratio in row] + [None] for row in ratios.tolist()]
        return [[], ["Link ratios"], steps, *map(line, labels[:-1], cells)]
    return [[], ["Source: claims system"]] if dress.beneath == "source" else []
