"""xl-reserve portfolio."""

from pathlib import Path

import click

from xl_reserve.errors import InputError
from xl_reserve_udfs.cells.area import Area
from xl_reserve_udfs.cells.numbers import is_number
from xl_reserve_udfs.cells.values import Grid
from xl_reserve_udfs.cli.output import as_text, listing_headings, progress, report_options, row_filter
from xl_reserve_udfs.files.opening import open_source
from xl_reserve_udfs.files.saving import check_target, marked, write_whole
from xl_reserve_udfs.files.source import Source
from xl_reserve_udfs.formulas.show import cells

_MOST_PRINTED = 30


@click.command(short_help="Write one report for many triangles.")
@click.argument("file", type=click.Path(path_type=Path))
@click.option(
    "--segment", metavar="A,B", help="The headings that name a listing's segments. By default, Segment or Line."
)
@click.option("--correlation", metavar="INPUT", help="One number, or a matrix in a sheet, range or name of FILE.")
@click.option("--options", metavar="TEXT", help='For every segment, such as "last=5; systemic=0.2; sims=50000".')
@report_options("portfolio.xlsx")
def portfolio(
    file: Path,
    output: Path,
    segment: str | None,
    correlation: str | None,
    options: str | None,
    columns: str | None,
    where: tuple[str, ...],
    as_at: str | None,
    force: bool,
    quiet: bool,
    encoding: str | None,
    decimal: str | None,
) -> None:
    """Write a summary by segment and the aggregate distribution.

    FILE has one triangle a sheet, or a listing with a segment column. A sheet named Correlation holds the matrix.
    A segment that fails is reported, and the others go on. Totals of other segments and hidden sheets are left out.
    """
    from xl_reserve_udfs.gathering.portfolio import CORRELATION_SHEET, books_in, run_portfolio
    from xl_reserve_udfs.gathering.portfolio.books import hidden_remarks

    source = open_source(file, encoding=encoding, decimal=decimal)
    check_target(output, force=force, inputs=[file])
    correlation = correlation or next((name for name in source.sheets if name.casefold() == CORRELATION_SHEET), None)
    matrix: Grid | None = (
        None if correlation is None else [[correlation]] if is_number(correlation) else source.read(correlation)
    )
    names = [name for name in source.sheets if name.casefold() not in (CORRELATION_SHEET, str(correlation).casefold())]
    sheets = {name: _cells(source, name) for name in names if name not in source.hidden}
    segments = [name.strip() for name in segment.split(",")] if segment else []
    books = books_in(sheets, segments, listing_headings(columns), row_filter(where))
    remarks = [f"{note.kind}: {note.text}" for note in source.notes]
    remarks += hidden_remarks([name for name in names if name in source.hidden])
    with progress(quiet=quiet):
        found = run_portfolio(f"Portfolio: {file.stem}", books, matrix, [[options]], as_at=as_at, remarks=remarks)
        write_whole(output, marked(found.as_bytes()))
    rows = cells(found.table())
    click.echo(as_text(rows if len(rows) <= _MOST_PRINTED else [rows[0], rows[-1]]) + "\n")
    for each in [each for each in found.segments if not each.law][:_MOST_PRINTED]:
        click.echo(f"Failed: {each.name}. {each.notes[0]}")
    click.echo("\n".join([*found.remarks, f"Wrote {output}"]))


def _cells(source: Source, sheet: str) -> Area | InputError:
    """A sheet that cannot be read fails as a segment, like any other."""
    try:
        return source.area(sheet)
    except InputError as error:
        return error
