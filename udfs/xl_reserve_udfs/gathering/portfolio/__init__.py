"""A portfolio from cells: one triangle a sheet, or a listing with a segment column. Each book runs on its own."""

from xl_reserve_udfs.gathering.portfolio.books import books_in
from xl_reserve_udfs.gathering.portfolio.running import run_portfolio

CORRELATION_SHEET = "correlation"

__all__ = ["CORRELATION_SHEET", "books_in", "run_portfolio"]
