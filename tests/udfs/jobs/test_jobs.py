"""Ribbon jobs end to end: the shipped XlrJob in a VBA interpreter, and the real worker process."""

import io
import os
import subprocess
import sys
import time

import pytest

import xl_reserve as xr
from support import ECONOMY, cells, column, row_of, sheet_values
from xl_reserve.reports.workbook import SHEETS
from xl_reserve.uncertainty.batches import watched
from xl_reserve_udfs.addin.places import JOBS
from xl_reserve_udfs.jobs.actions import dialog_text
from xl_reserve_udfs.jobs.protocol import read_request
from xl_reserve_udfs.templates import TEMPLATES

pytestmark = pytest.mark.slow
CLARK = xr.sample("clark")


@pytest.fixture
def excel(excel):
    excel.fill(cells("clark"))
    excel.fill([[value] for value in column(cells("clark-exposure"), "Exposure")], top=2, left=11)
    excel.statement('Range("B2").Select')
    return excel


def name(excel, **areas):
    for label, area in areas.items():
        excel.statement(f'ActiveWorkbook.Names.Add "{label}", "={area if area[0].isdigit() else "Sheet1!" + area}"')


def report(excel):
    return sheet_values(io.BytesIO(excel.host.opened[-1]))


def start_long_job(excel):
    excel.fill([["sims=1000000"], *([f"{key}={value}"] for key, value in ECONOMY.items())], top=20)
    name(excel, Options="$A$20:$A$23")
    excel.click("XlrOnReport", "economic")
    deadline = time.monotonic() + 60
    while "%" not in str(excel.formula("Application.StatusBar")):
        assert time.monotonic() < deadline
        excel.tick(0.3)


def assert_untouched(excel):
    assert excel.sheet_names() == ["Sheet1"]
    assert excel.formula("Application.StatusBar") is False
    assert not excel.host.scheduled


def test_a_report_asks_for_what_it_lacks_and_arrives_as_new_sheets(excel):
    excel.host.answers = ["K2:K9", "50%", "5%", "0,03", "0.04"]
    excel.click("XlrOnReport", "report")
    excel.wait()
    assert (len(excel.host.told), len(excel.host.prompts), len(excel.host.workers)) == (1, 5, 1)
    assert "It is the US of 2008" in excel.host.told[0]
    assert excel.sheet_names() == ["Sheet1", *SHEETS]
    expected = xr.bornhuetter_ferguson(CLARK, xr.sample_vector("clark-exposure"), 0.5).total_reserve
    assert row_of(report(excel)["Summary"], "Bornhuetter-Ferguson")[1] == pytest.approx(expected)
    assert row_of(report(excel)["Economic"], "Economic")[0] == pytest.approx(
        xr.economic(CLARK, ECONOMY).economic.mean()
    )
    assert excel.formula("Workbooks.Count") == 1
    assert not list(excel.host.jobs.iterdir())


def test_declining_skips_the_rest_of_a_group_and_no_sheet_is_overwritten(excel):
    excel.statement('ActiveSheet.Name = "SUMMARY"')
    excel.click("XlrOnReport", "report")
    excel.wait()
    assert len(excel.host.prompts) == 2
    assert excel.sheet_names() == ["SUMMARY", *(f"{sheet} 2" for sheet in SHEETS)]


def test_named_ranges_need_no_questions(excel):
    excel.fill([[key, value] for key, value in ECONOMY.items()], top=20)
    name(excel, Paid="$A$1:$I$9", Premium="$K$2:$K$9", ELR="0.5", Tail="1.1", Economy="$A$20:$B$22")
    excel.statement('Range("Z99").Select')
    excel.click("XlrOnReport", "report")
    excel.wait()
    assert excel.host.prompts == []
    assert row_of(report(excel)["Summary"], "Chain ladder")[0] == pytest.approx(1.1 * 37835.458)


def test_named_selections_are_not_applied_to_another_triangle(excel):
    excel.fill(cells(), top=30)
    name(excel, Triangle="$A$1:$I$9", Tail="1.1")
    excel.statement('Range("A30:K40").Select')
    excel.click("XlrOnReport", "report")
    excel.wait()
    assert row_of(report(excel)["Summary"], "Chain ladder")[1] == pytest.approx(52135.228)
    assert "belong to another triangle" in str(report(excel)["Summary"])


def test_the_economic_range_needs_its_rates(excel):
    excel.host.answers = ["5%", "3%", "4%"]
    for _ in range(2):
        excel.statement('Sheets(1).Activate: Range("B2").Select')
        excel.click("XlrOnReport", "economic")
        excel.wait()
    assert excel.sheet_names() == ["Sheet1", "Economic", "Cash flows", "Audit"]
    assert "no economic range" in " ".join(excel.host.told)


def test_cells_cross_the_request_file_exactly(excel):
    values = [[0.1 + 0.2, -1e-300, 1 / 3 * 1e15], ["Année\t\\ \u4e2d", True, None]]
    excel.fill(values, top=50)
    excel.statement('Range("C51").Formula = "=1/0": Range("A50:C51").Select')
    requests = []
    excel.host.start_worker = lambda folder: (
        requests.append(read_request(folder / "request.txt")) or subprocess.Popen([sys.executable, "-c", ""])
    )
    excel.click("XlrOnReport", "report")
    assert requests[0].grids["selection"].grid == [values[0], [*values[1][:2], "#DIV/0!"]]


def test_a_refusal_reaches_the_user_and_changes_nothing(excel):
    excel.fill([["zwölf"]], top=3, left=3)
    excel.click("XlrOnReport", "report")
    excel.wait()
    assert excel.host.told == [
        'The triangle at origin 2000, age 24 holds "zwölf" where a number is due. Correct or clear that cell.'
    ]
    assert_untouched(excel)


def test_a_protected_workbook_is_refused_before_python_starts(excel):
    excel.statement("ActiveWorkbook.Protect , True")
    excel.click("XlrOnReport", "report")
    assert "protected" in excel.host.told[0]
    assert not excel.host.workers


def test_progress_shows_and_cancel_stops_the_worker(excel):
    start_long_job(excel)
    excel.click("XlrOnReport", "report")
    assert "still running" in excel.host.told.pop()
    excel.click("XlrOnCancel")
    assert excel.host.workers[0].wait(timeout=20) == 0
    assert_untouched(excel)
    assert (excel.host.told, excel.host.opened, list(excel.host.jobs.iterdir())) == ([], [], [])


def test_a_killed_worker_is_noticed(excel):
    start_long_job(excel)
    excel.host.workers[0].kill()
    excel.wait()
    assert "stopped answering" in excel.host.told[0]
    assert_untouched(excel)


@pytest.mark.skipif(sys.platform == "win32", reason="needs a limit on file size")
def test_a_disk_that_fills_up_gives_a_message_and_no_half_report(excel):
    def with_little_room(folder):
        limit = "import resource, runpy; resource.setrlimit(resource.RLIMIT_FSIZE, (9000, 9000)); "
        return subprocess.Popen(
            [
                sys.executable,
                "-B",
                "-c",
                limit + "runpy.run_module('xl_reserve_udfs.jobs.worker', run_name='__main__')",
                folder,
            ]
        )

    excel.host.start_worker = with_little_room
    excel.click("XlrOnReport", "report")
    excel.wait()
    assert "report.xlsx cannot be written" in excel.host.told[0]
    assert_untouched(excel)
    assert not list(excel.host.jobs.iterdir())


def test_a_disk_with_no_room_at_all_still_gets_its_message_through(tmp_path, monkeypatch):
    from xl_reserve_udfs.jobs import worker

    def full(*_):
        raise OSError(28, "No space left on device")

    (tmp_path / "request.txt").write_text("action\thelp\nend\n")
    (tmp_path / "status.txt").write_text("running" + " " * 4000)
    monkeypatch.setattr("pathlib.Path.write_bytes", full)
    worker.run(tmp_path)
    assert (tmp_path / "status.txt").read_text().startswith("failed\t")
    assert (tmp_path / "status.txt").read_text().endswith("No space left on device.\nend")


def test_a_sheet_that_cannot_be_copied_takes_the_others_out_again(excel):
    excel.host.failing_sheet = "Economic"
    excel.click("XlrOnReport", "report")
    excel.wait()
    assert "open on its own" in excel.host.told[0]
    assert_untouched(excel)
    assert excel.formula("Workbooks.Count") == 2


@pytest.mark.parametrize("failing", [None, "Economic"])
def test_hidden_sheets_at_the_end_are_never_taken_for_the_reports(excel, failing):
    excel.statement('With Sheets.Add(, Sheets(1)): .Name = "Workings": .Visible = False: End With')
    excel.statement('Sheets(1).Activate: Range("B2").Select')
    excel.host.failing_sheet = failing
    excel.click("XlrOnReport", "report")
    excel.wait()
    assert excel.sheet_names() == ["Sheet1", *([] if failing else SHEETS), "Workings"]
    assert failing or excel.formula("ActiveSheet.Name") == next(iter(SHEETS))


@pytest.mark.parametrize("uses_1904", [False, True])
def test_a_report_takes_the_date_system_of_the_workbook(excel, uses_1904):
    excel.book.uses_1904, excel.host.failing_sheet = uses_1904, "Economic"  # So that the report stays open.
    excel.click("XlrOnReport", "report")
    excel.wait()
    assert excel.formula("Workbooks(2).Date1904") is uses_1904


def test_a_protected_sheet_is_not_asked_for_the_block_round_the_cell(excel):
    """Excel has no CurrentRegion there, and the interpreter does not know it."""
    excel.statement("ActiveSheet.Protect")
    excel.click("XlrOnReport", "report")
    excel.wait()
    assert excel.host.told == ["Select the triangle, or name its range Triangle, and click again."]


def test_a_selection_in_several_pieces_is_refused_in_plain_words(excel):
    excel.statement('Range("A1:C9,E1:I9").Select')
    excel.click("XlrOnReport", "report")
    assert "as one block" in excel.host.told[0]
    assert (excel.host.workers, list(excel.host.jobs.iterdir())) == ([], [])


def test_simulations_passed_over_while_a_template_loads_are_calculated_afterwards(excel):
    excel.statement('Tools.CalculateLater Range("M5")')
    excel.click("XlrOnNewWorkbook", "help")
    excel.wait()
    assert excel.book.dirtied == ["$M$5"]


def test_python_that_does_not_start_is_reported(excel):
    excel.host.can_start = False
    excel.click("XlrOnReport", "report")
    assert '"C:\\tools\\python.exe" -m xl_reserve_udfs doctor' in excel.host.told[0]
    assert_untouched(excel)


@pytest.mark.parametrize(
    ("tag", "sheet"), [("template economic-ranges", "Cases"), ("help", "Reference"), ("self-test", "Self-test")]
)
def test_new_workbooks(excel, tag, sheet):
    excel.click("XlrOnNewWorkbook", tag)
    excel.wait()
    assert sheet in report(excel)
    assert_untouched(excel)
    assert not list(excel.host.jobs.iterdir())


@pytest.mark.skipif(sys.platform == "win32", reason="pretends to be macOS")
def test_the_command_that_excel_runs_returns_and_leaves_a_worker(modules, tmp_path):
    jobs = tmp_path / "Library/Containers/com.microsoft.Excel/Data" / JOBS
    for job in ("7", "6"):
        (jobs / job).mkdir(parents=True)
        (jobs / job / "request.txt").write_text("action\thelp\nend\n")
    os.utime(jobs / "6", (0, 0))
    command = modules["XlrHost"].split('RunPython("')[1].split('")')[0].replace('" & jobId & "', "7")
    pretend = "import xl_reserve_udfs.addin.places as p; p.system = lambda: 'darwin'; "
    subprocess.run(
        [sys.executable, "-c", pretend + command], env=os.environ | {"HOME": str(tmp_path)}, check=True, timeout=60
    )
    deadline = time.monotonic() + 60
    while not (jobs / "7/Reserving help.xlsx").exists():
        assert time.monotonic() < deadline
        time.sleep(0.1)
    assert not (jobs / "6").exists()


def test_a_worker_that_cannot_be_started_leaves_its_reason_for_excel(tmp_path):
    folder = tmp_path / ".xl_reserve" / JOBS / "7"
    folder.mkdir(parents=True)
    command = (
        "import atexit, sys, xl_reserve_udfs.addin.places as p, xl_reserve_udfs.jobs.launch as j; "
        "p.system = lambda: 'win32'; atexit.register(print, 'hook'); sys.executable += '-gone'; j.launch('7')"
    )
    home = {"USERPROFILE": str(tmp_path), "APPDATA": str(tmp_path)}
    assert subprocess.check_output([sys.executable, "-c", command], env=os.environ | home, timeout=60) == b""
    assert (folder / "status.txt").read_text().startswith("failed\tPython could not start")


@pytest.mark.parametrize(("length", "shown"), [(10, 3), (400, 2), (2000, 0)])
def test_warnings_fit_a_message_box_and_those_left_out_are_counted(length, shown):
    message = dialog_text("Ready:", ["w" * length] * 5)
    assert len(message) <= 1000
    assert message.count("w" * length) == shown
    assert message.endswith(f"The report has {5 - shown} more.")


def test_a_portfolio_takes_every_sheet_and_not_its_own_earlier_report(excel):
    excel.statement('Range("K2:K9").ClearContents: ActiveWorkbook.Sheets.Add: ActiveSheet.Name = "Second"')
    excel.fill(cells("raa"))
    excel.host.answers = ["50%", "50%"]
    for _ in range(2):
        excel.statement('Sheets(1).Activate: Range("B2").Select')
        excel.click("XlrOnReport", "portfolio")
        excel.wait()
        assert "of the 2 segments" in excel.host.prompts[-1]
        assert row_of(list(report(excel).values())[1], "Total")[1] == pytest.approx(52135.228 + 11241.458)


def test_a_portfolio_sends_neither_formatted_blanks_nor_hidden_sheets(excel):
    excel.statement('Range("K2:K9").ClearContents: Range("Z300").NumberFormat = "0.0"')
    excel.statement('ActiveWorkbook.Sheets.Add: ActiveSheet.Name = "Old"')
    excel.fill(cells("raa"))
    excel.statement('Sheets("Sheet1").Activate: Sheets("Old").Visible = False: Range("B2").Select')
    assert excel.formula("ActiveSheet.UsedRange.Address") == "$A$1:$Z$300"
    excel.click("XlrOnReport", "portfolio")
    [request] = excel.host.jobs.glob("*/request.txt")
    assert [given.source for given in read_request(request).grids.values()] == ["Sheet1!A1:I9"]
    excel.wait()
    assert "Left out as hidden: Old" in excel.host.told[0]


def test_answers_that_come_after_the_worker_has_left_start_another(excel):
    impatient = "import sys, pathlib, xl_reserve_udfs.jobs.worker as w; w.ANSWER_SECONDS = 0; "
    command = [sys.executable, "-c", impatient + "w.run(pathlib.Path(sys.argv[1]))"]
    excel.host.start_worker = lambda folder: subprocess.Popen([*command, folder])
    excel.click("XlrOnReport", "report")
    excel.host.workers[0].wait(60)
    excel.wait()
    assert (len(excel.host.workers), excel.sheet_names()) == (2, ["Sheet1", *SHEETS])


def test_a_worker_that_waits_for_answers_ends_on_cancel(excel):
    excel.click("XlrOnReport", "report")
    while not excel.is_asked():
        assert excel.host.workers[0].poll() is None
        time.sleep(0.05)
    excel.click("XlrOnCancel")
    assert excel.host.workers[0].wait(30) == 0


def test_the_launcher_loads_no_mathematics():
    code = "import sys, xl_reserve_udfs.jobs.launch; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert "xl_reserve_udfs.addin.places" in loaded
    assert not {"numpy", "xlwings", "xl_reserve"} & set(loaded)


def test_our_formulas_in_a_new_workbook_are_calculated_again(excel):
    excel.host.formula_in_new = "=XLR_VERSION()"
    excel.click("XlrOnNewWorkbook", "help")
    excel.wait()
    assert excel.value_of("ActiveWorkbook").dirtied == ["$A$1"]


def test_a_workbook_that_is_being_calculated_can_be_stopped():
    seen = []

    def stop_at_the_second(task, done, total):
        seen.append(done)
        if done == 2:
            raise TimeoutError

    with watched(stop_at_the_second), pytest.raises(TimeoutError):
        TEMPLATES["risk-margin"].build()
    assert seen == [1, 2]
