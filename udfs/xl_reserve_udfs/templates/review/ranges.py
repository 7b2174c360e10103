"""Ranges around the paid chain ladder, and the notes of the main methods."""

from xl_reserve.reports.charts import fill, new_chart
from xl_reserve.reports.style import BLUE, NAVY, ORANGE, PERCENT
from xl_reserve_udfs.gathering.template_samples import SIZE
from xl_reserve_udfs.templates import notes
from xl_reserve_udfs.templates.book import AMOUNT, AMOUNT_WIDTH, AXIS, LiveBook
from xl_reserve_udfs.templates.review import movement
from xl_reserve_udfs.templates.review.basis import INCURRED, PAID, if_given
from xl_reserve_udfs.templates.review.methods import BOTTOM, TOP

_ADVICE = (
    "Mack and the bootstrap measure only the scatter in this triangle, and real",
    "outcomes fall outside them too often. The recommended range, on the right,",
    "adds a systemic term fitted to outcomes of US paid liability losses.",
)


def _recommended(show: str) -> str:
    return f'=XLR_RANGE(Paid,"{show}",Options,"",Factors,Tail,Weights)'


def draw(book: LiveBook) -> None:
    sheet = book.sheet(
        "Ranges",
        "Ranges",
        "These surround the paid chain ladder reserve on your selected factors, not the selected ultimates. VaR is "
        "a percentile, and TVaR the mean beyond it.",
        widths=(110, AMOUNT_WIDTH),
    )
    for area, title, function in (("A5:B23", "Mack", "XLR_MACK"), ("D5:E23", "Bootstrap", "XLR_BOOTSTRAP")):
        sheet.put(f"{area[0]}4", title, "heading")
        sheet.spill(area, f"={PAID.call(function, 'Risk', options='Options')}")
    sheet.put("L4", "Recommended range", "heading")
    sheet.spill("L5:M23", _recommended("Risk"))
    sheet.put("G18", [[line] for line in _ADVICE], "muted")
    sheet.put("G4", "Nominal against economic value", "heading")
    economic = PAID.call("XLR_ECONOMIC", "Range", "Economy", options="Options")
    sheet.spill("G5:J16", f'=IF(COUNT(Inputs!F14:F16)<3,"",{economic})', (AMOUNT, AMOUNT, PERCENT))

    chart = new_chart(
        book.book, "column", "Percentiles of the reserve", "", "Reserve", y_axis={"num_format": AXIS}, legend={}
    )
    for name, column, colour in (("Mack", "B", BLUE), ("Bootstrap", "E", ORANGE), ("Recommended", "M", NAVY)):
        cells = {"categories": sheet.ref("A8:A15"), "values": sheet.ref(f"{column}8:{column}15")}
        chart.add_series({"name": name, "gap": 60, **cells, **fill(colour)})
    sheet.chart("A25", chart, 1300, 260)
    sheet.put("A39", "Mack by origin (Notes has its notes in full)", "heading")
    sheet.spill(
        f"A40:I{41 + SIZE}",
        f"={PAID.call('XLR_MACK', 'Summary', options='Options')}",
        [*[AMOUNT] * 6, PERCENT],
        origins=True,
    )
    sheet.look(f"I40:I{41 + SIZE}", "indented", "muted")
    sheet.print_on_one_page(f"M{41 + SIZE}")
    sheet.worksheet.set_portrait()
    _notes(book)


def _notes(book: LiveBook) -> None:
    blend = PAID.call("XLR_BLEND", "Notes", f"Methods!C{TOP}:I{BOTTOM}", "MethodWeights")
    calls = {
        "Paid chain ladder and Mack": f"={PAID.call('XLR_MACK', 'Notes', options='Options')}",
        "Incurred chain ladder": if_given(INCURRED.call("XLR_CHAIN_LADDER", "Notes"), "Incurred", checked=True),
        "Paid BF": if_given(PAID.call("XLR_BF", "Notes", "Premium", "ELR"), "Premium", "ELR", checked=True),
        "Cape Cod": if_given(PAID.call("XLR_CAPE_COD", "Notes", "Premium"), "Premium", checked=True),
        "Method weights": f"={blend}",
        "Munich": if_given('XLR_MUNICH(Paid,Incurred,"Notes")', "Incurred", checked=True),
        "Bootstrap": f"={PAID.call('XLR_BOOTSTRAP', 'Notes', options='Options')}",
        "Recommended range": _recommended("Notes"),
        "Movement": movement.formula("Notes"),
    }
    notes.draw(book, calls)
