"""What is kept of the last review, and the movement since."""

from typing import Any

from xl_reserve.reports.charts import fill, new_chart, value_labels
from xl_reserve.reports.sheets.movement import EXPLANATION
from xl_reserve.reports.style import BLUE, FACTOR
from xl_reserve_udfs.gathering.template_samples import SIZE
from xl_reserve_udfs.templates.book import AMOUNT, AMOUNT_WIDTH, LiveBook
from xl_reserve_udfs.templates.review.basis import PAID

_TOP, _BOTTOM = 7, 6 + SIZE


def formula(show: str) -> str:
    return f"={PAID.call('XLR_ACTUAL_EXPECTED', show)[:-1]},Ultimates,PriorUltimates,PriorFactors,PriorTail)"


def draw(book: LiveBook) -> None:
    _last_review(book)
    sheet = book.sheet(
        "Movement",
        "Movement since the last review",
        "While Last review is empty, the comparison is with chain ladder on the triangle without its last diagonal.",
        widths=(110, AMOUNT_WIDTH),
    )
    sheet.spill("A4:B9", formula("Bridge"))
    sheet.put("A14", EXPLANATION, "muted")
    sheet.spill(f"A15:K{16 + SIZE}", formula("Summary"), origins=True)
    sheet.look(f"K15:K{16 + SIZE}", "indented", "muted")
    axes: dict[str, Any] = {"x_axis": {"num_format": AMOUNT, "visible": False}, "y_axis": {"reverse": True}}
    chart = new_chart(book.book, "bar", "Change in the ultimate of earlier origins", "", "", **axes)
    cells = {"categories": sheet.ref("A6:A7"), "values": sheet.ref("B6:B7")}
    chart.add_series({"name": "Change", "gap": 50, **cells, **fill(BLUE), **value_labels(AMOUNT)})
    sheet.chart("D4", chart, 680, 190)
    sheet.print_on_one_page(f"J{16 + SIZE}")


def _last_review(book: LiveBook) -> None:
    sheet = book.sheet(
        "Last review",
        "Roll forward",
        f"1. Copy B{_TOP}:D{_BOTTOM}, and paste it as values at F{_TOP}.",
        "2. Add the new diagonal to Paid and Incurred, and the new origin's premium. Your selections and weights stay.",
        "3. Read the Movement sheet. Between steps 1 and 2 it shows an error. The factors run from the first age, "
        "not by origin.",
        widths=(90, 110, 110, 110, 24, 110),
        inputs=True,
    )
    sheet.header(f"A{_TOP - 1}", "Origin", "Selected ultimate", "Factors by age", "Tail")
    sheet.header(f"F{_TOP - 1}", "Prior ultimate", "Prior factors", "Prior tail", left=0)
    sheet.origins(f"A{_TOP}:A{_BOTTOM}")
    sheet.put(f"B{_TOP}", [[f"=INDEX(Ultimates,{at},1)"] for at in range(1, SIZE + 1)], number=AMOUNT)
    sheet.put(f"C{_TOP}", [[f"=INDEX(PaidInUse,1,{at})"] for at in range(1, SIZE)], number=FACTOR)
    sheet.put(f"D{_TOP}", '=IF(Tail="",1,Tail)', number=FACTOR)
    sheet.inputs(f"F{_TOP}:F{_BOTTOM}", name="PriorUltimates", number=AMOUNT)
    sheet.inputs(f"G{_TOP}:G{_BOTTOM}", name="PriorFactors", number=FACTOR)
    sheet.inputs(f"H{_TOP}", name="PriorTail", number=FACTOR)
    sheet.worksheet.fit_to_pages(1, 1)
