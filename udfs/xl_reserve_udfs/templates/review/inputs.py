"""Premium, loss ratio, options and economy."""

from xl_reserve.reports.style import PERCENT
from xl_reserve_udfs.gathering.template_samples import LOSS_RATIOS, RATES, SIZE, premium
from xl_reserve_udfs.templates.book import AMOUNT, LiveBook
from xl_reserve_udfs.templates.checks import BANNER
from xl_reserve_udfs.templates.parts import settings_block

_AVERAGING = {"average": "volume", "last": None, "drop_high": None, "drop_low": None}


def draw(book: LiveBook) -> None:
    sheet = book.sheet(
        "Inputs",
        "Premium and settings",
        "Give each origin's premium, in the triangle's units, and loss ratio. Without them, or the three rates, "
        "what needs them stays blank.",
        widths=(90, 100, 90, 24, 140, 90),
        inputs=True,
    )
    sheet.header("A4", "Origin", "Premium", "Expected loss ratio")
    sheet.worksheet.set_row_pixels(3, 36)
    sheet.message(BANNER)
    sheet.origins(f"A5:A{4 + SIZE}")
    sheet.inputs(f"B5:B{4 + SIZE}", premium(), name="Premium", number=AMOUNT)
    sheet.inputs(f"C5:C{4 + SIZE}", LOSS_RATIOS, name="ELR", number=PERCENT)

    row = settings_block(sheet, 3, 4, "Options", {**_AVERAGING, "tail_se": None, "sims": 10000, "seed": 1})
    book.names["Averaging"] = sheet.ref(f"E5:F{4 + len(_AVERAGING)}")
    settings_block(sheet, row, 4, "Economy", {**RATES, "slope": 1.6})
    sheet.worksheet.fit_to_pages(1, 1)
