"""Where the forecast is outside what it was tested on."""

import numpy as np

from xl_reserve.arrays import Floats, divide
from xl_reserve.calibrated.run_off import Book, RunOff
from xl_reserve.notes import Note, assumed, on_origins, warning

_OUT_OF_PROPORTION = 10


def usable_premium(book: Book, notes: list[Note]) -> Floats | None:
    """A premium that is missing, or far too small for its losses, is replaced by the one that those losses imply."""
    losses, shares = book.latest(book.paid) + book.latest(book.incurred), np.add(*book.shares())
    known = (book.premium > 0) & (losses > 0)
    bad = ~(book.premium > 0)
    if known.any():
        ratios = divide(losses, book.premium * shares)
        usual = min(np.median(ratios[known]), losses[known].sum() / (book.premium * shares)[known].sum())
        bad |= ratios > _OUT_OF_PROPORTION * usual
    if not known.any() or 2 * bad.sum() > len(bad):
        notes.append(warning("exposure is not used: for most origins it is not positive, or out of proportion."))
        return None
    text = "Its premium is not positive, or far too small for its losses. One that fits those losses is used."
    notes += on_origins(bad & (losses != 0), warning(text))
    large = ~bad & (shares > 1) & (ratios < usual / _OUT_OF_PROPORTION)
    notes += on_origins(large, warning("Its premium is out of proportion to its losses. Check it."))
    return np.where(bad, np.maximum(losses, 0) / shares / usual, book.premium)


def seems_to_include_bulk(book: Book) -> bool:
    """Case incurred grows while little is paid. Booked incurred, with its bulk and IBNR reserves, starts complete."""
    paid_share, incurred_share = book.shares()
    return bool(paid_share[-1] < 0.6 and incurred_share[-1] > 0.95)


def case_strength(run: RunOff) -> float:
    """The latest diagonal's case reserves, over those that earlier origins of their size held at the same ages."""
    book, column = run.book, run.book.frame.latest_column
    case = book.incurred - book.paid
    earlier = ~np.isnan(case) & (np.arange(case.shape[1]) < column[:, None])
    usual = divide(np.where(earlier, case, 0).sum(axis=0), run.size @ earlier)[column] * run.size
    known = (earlier.sum(axis=0) > 1)[column]
    return float(divide(book.latest(case)[known].sum(), usual[known].sum(), 1.0))


def limit_notes(run: RunOff) -> list[Note]:
    book, frame = run.book, run.book.frame
    notes = [assumed("It was tested on US liability and workers' compensation only, and not on property lines.")]
    if (frame.origin_months, frame.dev_months) != (12, 12):
        notes.append(warning("The forecast was fitted to yearly data, and has not been tested on these periods."))
    if (book.paid <= 0).any() or min(frame.shape) < 4:
        notes.append(
            warning("The book is sparse or short. On sparse books the 90% range has covered about three in four.")
        )
    own_sizes = book.latest(book.incurred) / book.shares()[1]
    half = (len(own_sizes) + 1) // 2
    older, newer = own_sizes[:half].mean(), own_sizes[-half:].mean()
    if (book.premium == 1).all() and not 0.8 * older <= newer <= 1.25 * older:
        text = "The book has grown or shrunk, but without premium each origin is drawn towards its neighbours' size."
        notes.append(warning(f"{text} Give exposure."))
    if not run.has_case:
        return notes
    if seems_to_include_bulk(book):
        notes.append(
            warning(
                "Incurred hardly grows after the first age, as if it included bulk or IBNR reserves. Those would raise "
                "the forecast by about a fifth. Give paid plus case reserves only."
            )
        )
    if not 0.6 < (strength := case_strength(run)) < 1 / 0.6:
        notes.append(
            warning(
                f"Case reserves are {strength:.0%} of their usual level for these ages. If reserving practice has "
                "changed, the forecast follows that change and is off."
            )
        )
    return notes
