"""What the Explain error button calls. It is kept apart so that it is not offered as a worksheet function."""

import xlwings

from xl_reserve_udfs.formulas.calls import REFUSALS


@xlwings.func
def take_message():  # type: ignore[no-untyped-def]  # xlwings would take a type hint for a converter.
    """The first refusal since the last call, which in a nested formula is the cause of the others."""
    message = REFUSALS[0] if REFUSALS else ""
    REFUSALS.clear()
    return message
