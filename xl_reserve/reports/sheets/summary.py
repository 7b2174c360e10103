"""One page: the reserve, its range, and the methods side by side."""

import numpy as np

from xl_reserve.arrays import divide
from xl_reserve.reports.analysis import RANGE, Analysis
from xl_reserve.reports.charts import fill, new_chart, value_labels
from xl_reserve.reports.page import Page
from xl_reserve.reports.sheets.common import draws_histogram, left_out, subtitle
from xl_reserve.reports.style import NAVY, PALE
from xl_reserve.tables import Table
from xl_reserve.text import counted

_MOST_POINTS = 6


def write(page: Page, analysis: Analysis) -> None:
    page.open(analysis.inputs.title, subtitle(analysis), columns=6, one_page=True)
    if source := analysis.inputs.sources.get("triangle"):
        page.line(f"Triangle: {source}", "muted")
    page.gap()
    _headline(page, analysis)

    headline = analysis.headline()
    reserves = np.array(headline.columns[2])
    differences = np.append(np.nan, divide(reserves[1:] - reserves[0], abs(reserves[0])))
    table = Table(
        [*headline.headings[:3], "Difference", *headline.headings[3:]],
        [*headline.columns[:3], differences, *headline.columns[3:]],
    )
    block = page.table(table, "Methods side by side")
    page.line(
        "Difference is from chain ladder. SE is the standard error; 5% and 95% are percentiles of the reserve.", "muted"
    )
    left_out(page, analysis, analysis.left_out)

    axis = {"num_format": page.amount, **({"min": 0} if reserves.min() >= 0 else {})}
    chart = new_chart(
        page.book, "bar", "Reserve by method", "", "", x_axis=axis, y_axis={"reverse": True, "crossing": "max"}
    )
    series = {"name": "Reserve", "categories": block.column(0), "values": block.column(2), "gap": 50}
    marked = [None] * (len(table) - 1) * (analysis.selected is not None) + [fill(NAVY)]
    chart.add_series(series | fill(PALE) | value_labels(page.amount) | {"points": marked})
    page.space(max(8, 4 + len(table)))(chart)

    place = page.space(11) if analysis.recommended else None

    page.heading("Points to note")
    points = analysis.remarks("Warning", "Assumed")
    on_the_data = {note for note in (*analysis.inputs.notes, *analysis.inputs.triangle.notes) if note.kind == "Warning"}
    shown = max(_MOST_POINTS, len(on_the_data))  # They come first, and none of them may be missed.
    for carriers, kind, text in points[:shown]:
        page.entry(carriers, text, warn=kind == "Warning")
    if len(points) > shown:
        page.entry("More", f"The Audit sheet has {counted(len(points) - shown, 'further point')}.")
    page.entry(
        "The ranges",
        "The classical ranges measure only the scatter in this triangle, and real outcomes fall outside them too "
        "often. The recommended range adds a systemic term, fitted to outcomes of US paid liability losses.",
    )
    if analysis.recommended and place:
        place(draws_histogram(page, "Recommended range", analysis.recommended.total_draws))


def _headline(page: Page, analysis: Analysis) -> None:
    ladder, ranged = analysis.chain_ladder, analysis.recommended or analysis.bootstrap
    tiles: list[tuple[str, str | float, str]] = [("Reserve", ladder.total_reserve, "Chain ladder, undiscounted")]
    text = (
        f"Chain ladder takes the latest {page.money(ladder.latest.sum())} to an ultimate of "
        f"{page.money(ladder.total_ultimate)}, which leaves a reserve of {page.money(ladder.total_reserve)}."
    )
    selected = None if analysis.selected is None else float(analysis.selected - ladder.latest.sum())
    if selected is not None:
        text += f" The selected ultimates give a reserve of {page.money(selected)}."
    if ranged:
        low, high = map(page.money, ranged.distributions()[-1].quantiles(np.array(RANGE)))
        source = "Recommended" if analysis.recommended else "Bootstrap"
        caption = "90% range" if selected is None else "90% range around chain ladder"
        tiles.append((caption, f"{low} to {high}", f"{source}, 5% to 95%"))
    if analysis.mack:
        text += f" Mack's standard error is {page.money(analysis.mack.total_se)}."
    if analysis.economic:
        value = analysis.economic
        tiles.append(("Economic value", float(value.economic.mean()), "Inflated and discounted mean"))
        text += (
            f" Under simulated inflation the mean is {page.money(value.total_reserve)}, and discounting brings it "
            f"to {page.money(value.economic.mean())}."
        )
    elif analysis.mack:
        tiles.append(("Standard error", analysis.mack.total_se, "Mack"))
    if selected is not None:
        tiles = [
            ("Selected reserve", selected, "Undiscounted"),
            *tiles[1:2],
            ("Chain ladder reserve", ladder.total_reserve, "Undiscounted"),
        ]
    page.tiles(tiles)
    page.gap()
    page.line(text)
