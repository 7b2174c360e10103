"""What a triangle holds. It is kept as a note, so that it passes to every triangle and result made from it."""

from collections.abc import Iterable

from xl_reserve import checks
from xl_reserve.notes import Note, method

HOLDS = {
    "paid": method("The triangle holds paid amounts."),
    "incurred": method("The triangle holds incurred amounts: paid plus case reserves."),
    "counts": method("The triangle holds claim counts."),
}


def amounts_in(notes: Iterable[Note]) -> str | None:
    return next((kind for note in notes for kind, said in HOLDS.items() if note == said), None)


def holding(notes: Iterable[Note], amounts: str) -> tuple[Note, ...]:
    """Counts fall as nil claims are removed, and incurred amounts drift down. Neither is a sign of increments."""
    amounts = checks.choice("amounts", amounts, HOLDS)
    kept = [note for note in notes if note not in HOLDS.values()]
    harmless = {"counts": ("Warning", "Assumed"), "incurred": ("Assumed",)}.get(amounts, ())
    kept = [note for note in kept if note.kind not in harmless or "set incremental=yes" not in note.text]
    return (*kept, HOLDS[amounts])
