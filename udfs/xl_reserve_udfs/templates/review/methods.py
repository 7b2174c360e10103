"""The methods side by side, and the selected ultimates."""

from xl_reserve_udfs.gathering.template_samples import SIZE
from xl_reserve_udfs.templates.book import AMOUNT, AMOUNT_WIDTH, LiveBook, one_column
from xl_reserve_udfs.templates.checks import BANNER
from xl_reserve_udfs.templates.review.basis import INCURRED, PAID, if_given

# Each method's call, and the inputs that it needs besides Paid.
METHODS = {
    "Paid chain ladder": (PAID.call("XLR_CHAIN_LADDER", "Ultimate"),),
    "Incurred chain ladder": (INCURRED.call("XLR_CHAIN_LADDER", "Ultimate"), "Incurred"),
    "Paid BF": (PAID.call("XLR_BF", "Ultimate", "Premium", "ELR"), "Premium", "ELR"),
    "Incurred BF": (INCURRED.call("XLR_BF", "Ultimate", "Premium", "ELR"), "Incurred", "Premium", "ELR"),
    "Paid Benktander": (PAID.call("XLR_BENKTANDER", "Ultimate", "Premium", "ELR"), "Premium", "ELR"),
    "Paid Cape Cod": (PAID.call("XLR_CAPE_COD", "Ultimate", "Premium"), "Premium"),
    "Munich": ('XLR_MUNICH(Paid,Incurred,"Ultimate")', "Incurred"),
}
TOP, BOTTOM = 8, 7 + SIZE


_CROSS_CHECKS = {"London chain": "LONDON", "Separation": "SEPARATION", "De Vylder": "DE_VYLDER"}
_CROSS_CHECKS |= {"Lemaire": "LEMAIRE", "Hoerl": "HOERL"}


def draw(book: LiveBook) -> None:
    sheet = book.sheet(
        "Methods",
        "Ultimates by method",
        "Each origin's ultimate follows its weights on Method weights, unless you type your own. Notes explains "
        "any error.",
        "Every reserve is the ultimate less the latest paid. BF is Bornhuetter-Ferguson. Munich uses neither "
        "selections nor a tail.",
        widths=(80, AMOUNT_WIDTH),
        inputs=True,
    )
    sheet.header(
        "A5", "Origin", "Latest paid", *METHODS, "Weighted", "Own ultimate", "Selected ultimate", "Selected reserve"
    )
    sheet.worksheet.set_row_pixels(4, 36)
    sheet.message(BANNER)
    sheet.origins(f"A{TOP}:A{BOTTOM}")
    latest = one_column('XLR_DIAGONAL(Paid,"Latest")')
    ultimates = [if_given(one_column(call), *needs, checked=True) for call, *needs in METHODS.values()]
    blended = one_column(PAID.call("XLR_BLEND", "Ultimate", f"C{TOP}:I{BOTTOM}", "MethodWeights"))
    sheet.put(f"B{TOP}", [[f"={latest}", *ultimates, f"={blended}"]])
    sheet.look(f"B{TOP}:J{BOTTOM}", number=AMOUNT)
    sheet.inputs(f"K{TOP}:K{BOTTOM}", name="OwnUltimates", number=AMOUNT)
    for row in range(TOP, BOTTOM + 1):
        # A blend that failed must not count as zero, nor an ultimate that was pasted as text.
        selected = f'=IF(A{row}="","",IF(K{row}<>"",K{row}+0,IF(ISNUMBER(J{row}),J{row},NA())))'
        sheet.put(f"L{row}", [[selected, f'=IF(A{row}="","",L{row}-B{row})']], "label", number=AMOUNT)

    sheet.look("A6:M7", "total", number=AMOUNT)
    sheet.put("A6", [["Total"], ["Reserve"]])
    for letter in "BCDEFGHIJLM":
        sheet.put(f"{letter}6", f'=IF({letter}{TOP}="","",SUM({letter}{TOP}:{letter}{BOTTOM}))')
    for letter in "CDEFGHIJL":
        sheet.put(f"{letter}7", f'=IF({letter}6="","",{letter}6-$B$6)')
    sheet.header("O5", "Cross-check", "Reserve")
    for row, (name, function) in enumerate(_CROSS_CHECKS.items(), TOP):
        formula = f'=IFERROR(XLR_{function}(Paid,"Total reserve"),"No answer")'
        sheet.put(f"O{row}", name, "row")
        sheet.put(f"P{row}", formula, "row", "right", number=AMOUNT)
    sheet.put(f"O{TOP + len(_CROSS_CHECKS)}", "On paid, with no selections or tail.", "muted")
    sheet.worksheet.set_column_pixels("N:N", 24)
    sheet.worksheet.freeze_panes(7, 1)
    sheet.print_on_one_page(f"P{BOTTOM}")
    book.names |= {"SelectedReserve": sheet.ref("M6"), "Ultimates": sheet.ref(f"L{TOP}:L{BOTTOM}")}
    _weights(book)


def _weights(book: LiveBook) -> None:
    sheet = book.sheet(
        "Method weights",
        "Weights by origin and method",
        "Each row is scaled to add to 100%. A blank row takes paid chain ladder. BF is Bornhuetter-Ferguson.",
        widths=(80, 104),
        inputs=True,
    )
    sheet.header("A4", "Origin", *METHODS)
    sheet.worksheet.set_row_pixels(3, 36)
    sheet.origins(f"A5:A{4 + SIZE}")
    sheet.inputs(f"B5:H{4 + SIZE}", name="MethodWeights", number="0%")
    sheet.worksheet.fit_to_pages(1, 1)
