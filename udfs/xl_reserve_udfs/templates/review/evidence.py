"""Tail curves, and the tests of the paid factors."""

from typing import Any

from xl_reserve.reports.charts import dots, line, new_chart
from xl_reserve.reports.sheets.assumptions import HOLDOUT_COLUMNS
from xl_reserve.reports.style import BLUE, FACTOR, NAVY, PERCENT, RED, SERIES
from xl_reserve_udfs.gathering.template_samples import SIZE
from xl_reserve_udfs.templates.book import AMOUNT, AMOUNT_WIDTH, LiveBook, LiveSheet
from xl_reserve_udfs.templates.parts import print_wide, settings_block
from xl_reserve_udfs.templates.review.basis import INCURRED, PAID, if_given

_CURVES = ("Factor", "Exponential", "Inverse power", "Weibull", "Generalised Bondy")
_END = 36 + SIZE  # The last row of the fitted factors.


def draw(book: LiveBook) -> None:
    _tails(book)
    _tests(book)
    _factor_tests(book)


def _tails(book: LiveBook) -> None:
    sheet = book.sheet(
        "Tails",
        "Tail curves",
        "The curves are fitted to the factors in use. A blank one has no fit. Type the tail that you choose on the "
        "factors sheet.",
        widths=(130, 122),
        inputs=True,
    )
    settings_block(sheet, 3, 0, "TailFit", {"fit_from": 24, "fit_to": None, "cutoff": 600})
    for row, basis in ((9, PAID), (17, INCURRED)):
        sheet.put(f"A{row}", basis.name, "heading")
        formula = if_given(f'XLR_TAIL({basis.name},"Curves",TailFit,{basis.name}InUse)', basis.name)
        sheet.spill(f"A{row + 1}:F{row + 6}", formula, ("0.0000", FACTOR, FACTOR, FACTOR, "0.0000"))
    sheet.put("A25", "Paid factors by age in months", "heading")
    sheet.spill(f"A26:H{_END}", '=XLR_TAIL(Paid,"Fit",TailFit,PaidInUse)', "0.0000")
    _tail_chart_data(sheet)
    axes: dict[str, Any] = {"x_axis": {"num_format": "0"}, "y_axis": {"num_format": FACTOR}}
    chart = new_chart(
        book.book, "scatter", "Paid factors and fitted curves", "Age in months", "Factor", legend={}, **axes
    )
    for name, ages, column, colour in zip(_CURVES, "MOOOO", "NPQRS", SERIES):
        look = dots(NAVY, 5) if name == "Factor" else line(colour, 1.5) | {"marker": {"type": "none"}}
        cells = {"categories": sheet.ref(f"{ages}27:{ages}{_END}"), "values": sheet.ref(f"{column}27:{column}{_END}")}
        chart.add_series({"name": name, **cells, **look})
    sheet.chart("G9", chart, 560, 300)
    sheet.print_on_one_page(f"K{_END}")
    sheet.worksheet.set_portrait()


def _tail_chart_data(sheet: LiveSheet) -> None:
    """From the first fitted age. Spare rows repeat the last point, since a chart draws empty text as 0."""
    sheet.put("M25", "Chart data", "heading")
    sheet.header("M26", "Age", _CURVES[0], "Age", *_CURVES[1:], left=0)
    first = f'IFERROR(MATCH("yes",$H$27:$H${_END},0),1)'
    for offset, row in enumerate(range(27, _END + 1)):
        for target, source, counted in zip("MNOPQRS", "ABACDEF", "BBAAAAA"):
            at = f"MAX(1,MIN({first}+{offset},COUNT(${counted}$27:${counted}${_END})))"
            value = f"INDEX({source}$27:{source}${_END},{at})"
            number = "General" if source == "A" else "0.0000"
            sheet.put(f"{target}{row}", f"=IF(ISNUMBER({value}),{value},NA())", "muted", number=number)


def _tests(book: LiveBook) -> None:
    sheet = book.sheet(
        "Tests",
        "Tests of paid chain ladder",
        "A test fails when p is small. A pass is weak evidence in a small triangle. Residuals should scatter around 0.",
        widths=(110, AMOUNT_WIDTH),
    )
    sheet.spill("A4:G8", '=XLR_TESTS(Paid,"Summary","",Weights)', FACTOR)
    sheet.look("G4:G8", "indented")
    sheet.when("A5:G8", '=$F5="Fail"', font_color=RED)
    top, bottom = 27, 28 + SIZE
    sheet.put(f"A{top - 2}", "Hold-out: the latest payments, predicted from the diagonals before", "heading")
    sheet.spill(f"A{top}:G{bottom}", '=XLR_HOLDOUT(Paid,"Summary","sims=2000")', [*[AMOUNT] * 5, PERCENT], origins=True)
    sheet.put(f"A{top - 1}", HOLDOUT_COLUMNS, "muted")
    sheet.put(
        f"I{top - 2}", "Residuals (only the first rows print): calendar periods count from the first cell", "heading"
    )
    last = top + SIZE * SIZE // 2 + SIZE
    sheet.spill(
        f"I{top}:N{last}",
        '=XLR_RESIDUALS(Paid,"Summary",Averaging,Factors,Weights)',
        (AMOUNT, AMOUNT, "0.00"),
        labels=3,
        origins=True,
    )
    # A scatter chart cannot place labels such as 2021Q3, so it takes each origin's position.
    sheet.header(f"O{top}", "Origin number", left=0)
    positions = [[f'=IFERROR(IF(I{row}="",0,MATCH(I{row},PaidOrigins,0)),0)'] for row in range(top + 1, last + 1)]
    sheet.put(f"O{top + 1}", positions, number="0;;")
    for at, name, column in (("A10", "Origin number", "O"), ("F10", "Age", "J"), ("K10", "Calendar period", "K")):
        axes: dict[str, Any] = {"x_axis": {"num_format": "0"}, "y_axis": {"num_format": "0.0"}}
        chart = new_chart(book.book, "scatter", f"Residuals by {name.lower()}", name, "Residual", **axes)
        cells = {
            "categories": sheet.ref(f"{column}{top + 1}:{column}{last}"),
            "values": sheet.ref(f"N{top + 1}:N{last}"),
        }
        chart.add_series({"name": "Residual", **cells, **dots(BLUE)})
        sheet.chart(at, chart, 484, 280)
    sheet.print_on_one_page(f"O{bottom}")
    sheet.worksheet.set_portrait()


def _factor_tests(book: LiveBook) -> None:
    sheet = book.sheet(
        "Factor tests",
        "Tests of the paid selections",
        "Left: is the new diagonal reason to change last review's factor? Right: is each factor in use the best "
        "estimate of a model with variance in proportion to amount ^ Alpha?",
        widths=(80, *[90] * 7, 24, 80, *[72] * 4, 280, 24, 86),
    )
    sheet.spill(f"A4:H{4 + SIZE}", '=XLR_FACTOR_TEST(Paid,"Summary","",PriorFactors)', FACTOR)
    sheet.when(f"A5:H{4 + SIZE}", '=$G5="Update"', font_color=RED)
    sheet.spill(f"J4:O{4 + SIZE}", "=XLR_IMPLIED_ALPHA(Paid,PaidInUse)", FACTOR)
    sheet.look(f"O4:O{4 + SIZE}", "indented")
    sheet.print_on_one_page(f"O{4 + SIZE}")
    impact = book.sheet(
        "Impact",
        "Cell impact",
        "The change in the paid chain ladder reserve for one more unit paid in a cell. Orange marks those beyond 2.",
        widths=(110, 60),
    )
    impact.spill(f"A4:AO{4 + SIZE}", f"={PAID.call('XLR_IMPACT', 'Impact')}", "0.00", origins=True)
    impact.when(f"B5:AO{4 + SIZE}", "=IF(ISNUMBER(B5),ABS(B5)>2,FALSE)", bg_color="#F4B183")
    print_wide(impact)
