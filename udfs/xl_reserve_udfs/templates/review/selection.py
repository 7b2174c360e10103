"""Link ratios, their averages, the selected factors and tail, and the exclusion grid."""

from xl_reserve.reports.style import FACTOR, GREY, NAVY, WHITE
from xl_reserve_udfs.gathering.template_samples import SIZE
from xl_reserve_udfs.templates.book import ORIGIN, LiveBook, LiveSheet, cell
from xl_reserve_udfs.templates.parts import print_wide
from xl_reserve_udfs.templates.review.basis import Basis, if_given

_MENU = 14  # The rows of XLR_AVERAGES.
_LAST = SIZE - 1  # The column of the last link ratio.


def draw(book: LiveBook, basis: Basis) -> None:
    name, weights = basis.name, f"{basis.prefix}Weights"
    sheet = book.sheet(
        f"{name} factors",
        f"{name} factors",
        "Type a selected factor where you disagree with the default; a blank takes it. Factors past the last age "
        "act as a tail.",
        f"Leave out single link ratios on the sheet {name} exclusions.",
        widths=(150, 72),
        inputs=True,
    )
    selected = 6 + _MENU  # Rows count from 0 here.
    ratios = selected + 6
    menu = if_given(f'XLR_AVERAGES({name},"Averages","",{weights})', name)
    sheet.spill(f"A5:{cell(4 + _MENU, _LAST)}", menu, FACTOR)
    default = if_given(f'XLR_FACTORS({name},"Factors",Averaging,{weights})', name)
    sheet.put(cell(selected - 1, 0), [["Default (see Inputs)", default]], "label")
    sheet.look(_across(selected - 1), "label", number=FACTOR)
    book.names[f"{name}InUse"] = sheet.ref(_across(selected + 1))
    sheet.put(cell(selected, 0), [["Selected"], ["In use"], ["Tail factor"]], "label")
    sheet.inputs(_across(selected), name=f"{basis.prefix}Factors", number=FACTOR)
    chosen = [(cell(selected, column), cell(selected - 1, column)) for column in range(1, SIZE)]
    sheet.put(
        cell(selected + 1, 1),
        [[f'=IF({own}<>"",{own},IF({default}="","",{default}))' for own, default in chosen]],
        "label",
        number=FACTOR,
    )
    sheet.inputs(cell(selected + 2, 1), name=f"{basis.prefix}Tail", number=FACTOR)

    sheet.put(cell(ratios - 1, 0), "Link ratios: within each column, blue is low and orange is high", "heading")
    sheet.spill(
        f"{cell(ratios, 0)}:{cell(ratios + SIZE, _LAST)}", if_given(f"XLR_RATIOS({name})", name), FACTOR, origins=True
    )
    book.names[f"{name}RatioTable"] = sheet.ref(cell(ratios, 0))
    book.names[f"{name}Origins"] = sheet.ref(f"{cell(ratios + 1, 0)}:{cell(ratios + SIZE, 0)}")
    body = (ratios + 1, 1, ratios + SIZE, _LAST)
    own = f"INDEX({weights},ROW()-{ratios + 1},COLUMN()-1)"
    sheet.when(body, f'=AND({own}<>"",{own}=0)', font_strikeout=True, font_color=GREY)
    for column in range(1, SIZE):
        scale = {"type": "3_color_scale", "min_color": "#8DB4E2", "mid_color": WHITE, "max_color": "#F4B183"}
        sheet.worksheet.conditional_format(ratios + 1, column, ratios + SIZE, column, scale)
    sheet.worksheet.freeze_panes(0, 1)
    print_wide(sheet)
    _exclusions(book, basis, sheet, ratios)


def _exclusions(book: LiveBook, basis: Basis, factors: LiveSheet, ratios: int) -> None:
    title = f"{basis.name} exclusions"
    sheet = book.sheet(
        title,
        title,
        "Enter 0 to leave a link ratio out of every average. A blank keeps it.",
        widths=(110, 72),
        inputs=True,
    )
    _ages(sheet, 3, factors, ratios, "Origin")
    sheet.put("A5", [[_echo(factors, ratios + row, 0)] for row in range(1, SIZE + 1)], "label", "left", number=ORIGIN)
    sheet.inputs(f"B5:{cell(3 + SIZE, _LAST)}", name=f"{basis.prefix}Weights", choices=[0, 1])
    book.names[f"{basis.name}Ratios"] = factors.ref(f"{cell(ratios + 1, 1)}:{cell(ratios + SIZE, _LAST)}")
    sheet.when(
        (4, 1, 3 + SIZE, _LAST), f"=NOT(ISNUMBER(INDEX({basis.name}Ratios,ROW()-4,COLUMN()-1)))", bg_color="#F2F2F2"
    )
    sheet.worksheet.freeze_panes(4, 1)
    print_wide(sheet)


def _ages(sheet: LiveSheet, row: int, factors: LiveSheet, ratios: int, corner: str) -> None:
    sheet.header(cell(row, 0), corner)
    sheet.put(cell(row, 1), [[_echo(factors, ratios, column) for column in range(1, SIZE)]], "right")
    sheet.when(_across(row), f'={cell(row, 1)}<>""', bold=True, font_color=WHITE, bg_color=NAVY)


def _echo(sheet: LiveSheet, row: int, column: int) -> str:
    source = sheet.ref(cell(row, column))
    return f'=IF({source}="","",{source})'


def _across(row: int) -> str:
    return f"{cell(row, 1)}:{cell(row, _LAST)}"
