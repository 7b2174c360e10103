"""The installed wheel on Windows: its commands, xlwings' DLL and COM server, and the ribbon's jobs.

.ci/windows runs this under Wine. It installs the add-in for the user who runs it, so nothing else collects it.
"""

import datetime
import decimal
import io
import os
import pickle
import shutil
import subprocess
import sys
import time
from pathlib import Path

import pytest

from hosts.com_client import CellError, Server, StartError
from hosts.command_lines import CommandLines
from hosts.vba import Excel, addin_modules
from support import cells, row_of, sheet_values
from xl_reserve_udfs.addin.config import read_config
from xl_reserve_udfs.addin.places import places
from xl_reserve_udfs.addin.xlwings_module import xlwings_version
from xl_reserve_udfs.catalogue.registry import functions

ENVIRONMENT = Path(sys.prefix)
DLL = ENVIRONMENT / f"xlwings64-{xlwings_version()}.dll"
ADDIN = places().startup / "xl_reserve.xlam"


def command(*arguments):
    program = Path.home() / ".local/bin/xl-reserve.exe"  # Where uv puts it.
    return subprocess.run([program, *arguments], capture_output=True, text=True, stdin=subprocess.DEVNULL, timeout=200)


@pytest.fixture(scope="module")
def installed():
    assert command("install").returncode == 0
    yield addin_modules(ADDIN)
    with ADDIN.open("rb"):
        assert "Close Excel" in command("uninstall").stderr
    assert command("uninstall").returncode == 0
    assert not ADDIN.exists()
    assert not places().settings.exists()


def command_lines(modules, **settings):
    return CommandLines(modules, ADDIN, read_config(places().config) | settings, os.environ["TEMP"])


@pytest.fixture(scope="module")
def server(installed):
    started = Server(DLL, command_lines(installed).server())
    yield started
    started.stop()


class Job:
    """What the ribbon's command line started, seen through its folder, as Excel sees it."""

    def __init__(self, line, folder):
        self.folder = folder
        subprocess.run(line, check=True, timeout=100, creationflags=subprocess.CREATE_NO_WINDOW)

    def poll(self):
        try:
            status = (self.folder / "status.txt").read_text()
        except OSError:
            return None
        return None if status.startswith(("running", "ask")) else 0


@pytest.fixture
def excel(installed):
    session, lines = Excel(installed, None, places().jobs), command_lines(installed)
    session.host.start_worker = lambda folder: Job(lines.job(folder.name), folder)
    session.fill(cells("raa"))
    session.statement('Range("B2").Select')
    return session


def finish(excel):
    deadline = time.monotonic() + 200
    while excel.host.scheduled:
        assert time.monotonic() < deadline
        excel.tick(0.5)
    return sheet_values(io.BytesIO(excel.host.opened[-1]))


def test_the_user_folder_is_an_awkward_one_and_holds_all_that_is_installed(installed):
    assert set("ë &'(") <= set(Path.home().name)
    assert all(path.is_relative_to(Path.home()) for path in (ENVIRONMENT, ADDIN, places().config))
    assert DLL.is_file()


def test_doctor_finds_no_fault(installed):
    done = command("doctor")
    assert (done.returncode, "No fault found" in done.stdout) == (0, True), done.stdout


def test_install_leaves_an_add_in_that_excel_holds_open(installed):
    with ADDIN.open("rb"):
        assert "Close it if it is open in Excel" in command("install").stderr


def test_a_report_is_written_and_a_locked_one_is_refused_before_the_work(tmp_path):
    output = tmp_path / "Ré port & co.xlsx"
    assert command("report", "-o", output, "--options", "sims=500").returncode == 0
    assert "Summary" in sheet_values(output)
    import win32file

    held = win32file.CreateFile(str(output), win32file.GENERIC_READ, win32file.FILE_SHARE_READ, None, 3, 0, None)
    refusal = command("report", "-o", output, "--options", "average=nonsense").stderr
    held.Close()
    assert "Close it if it is open in Excel" in refusal  # The option is only read after that.


@pytest.mark.parametrize("name", functions())
def test_every_function_gives_the_answer_of_linux_through_com(server, name):
    arguments, expected = pickle.loads(Path(os.environ["XL_RESERVE_CASES"]).read_bytes())[name]
    answer = server.call(name, *arguments)
    if not isinstance(expected, list):
        answer, expected = [[answer]], [[expected]]
    assert len(answer) == len(expected)
    size = max((abs(cell) for row in expected for cell in row if isinstance(cell, float)), default=0)
    for row, wanted in zip(answer, expected):
        assert row == [
            pytest.approx(cell, rel=1e-4, abs=1e-9 * size) if isinstance(cell, float) else cell for cell in wanted
        ]


def test_blanks_errors_dates_currency_and_accents_arrive_as_they_should(server):
    assert server.call("XLR_CHAIN_LADDER", [[decimal.Decimal(100), 150], [200, None]], "Total Reserve") == 100
    assert server.call("XLR_CHAIN_LADDER", [[100, CellError(2007)], [200, None]], "Total Reserve") == "#VALUE!"
    assert "#SPILL!" in server.call("XLR_CHAIN_LADDER", [[100, CellError(2045)], [200, None]])[0][1]
    for first, second in ((datetime.date(2020, 1, 1), datetime.date(2021, 1, 1)), ("Zoë", "損害")):
        diagonal = server.call("XLR_DIAGONAL", [["Origin", 12, 24], [first, 100, 150], [second, 200, None]])
        assert [row[0] for row in diagonal[1:3]] == [first, second]


def test_a_killed_server_fails_the_call_and_is_started_again(installed):
    line = command_lines(installed, PYTHONPATH="killed").server()  # Another line, and so another server.
    first = Server(DLL, line)
    with pytest.raises(OSError):
        first.invoke("Exec", "import os; os._exit(1)")
    with pytest.raises(OSError):
        first.call("XLR_VERSION")
    second = Server(DLL, line)
    assert second.call("XLR_MACK", cells("raa"), "Total latest") == 160987
    second.stop()


def test_a_python_that_is_gone_fails_with_its_reason_and_not_by_the_clock(installed, tmp_path):
    (tmp_path / "Scripts").mkdir()
    python = shutil.copy(Path(sys.base_prefix, "Lib/venv/scripts/nt/python.exe"), tmp_path / "Scripts")
    (tmp_path / "pyvenv.cfg").write_text("home = C:\\gone\n")
    with pytest.raises(StartError, match="exited before"):
        Server(DLL, command_lines(installed, INTERPRETER_WIN=str(python)).server())


def test_the_ribbon_asks_and_then_reports_from_one_launch(excel):
    excel.click("XlrOnReport", "report")
    sheets = finish(excel)
    assert (len(excel.host.prompts), len(excel.host.workers)) == (2, 1)
    assert row_of(sheets["Summary"], "Chain ladder")[1] == pytest.approx(52135.228)
    assert not list(places().jobs.iterdir())


def test_the_ribbon_reports_on_a_portfolio(excel):
    excel.click("XlrOnReport", "portfolio")
    assert row_of(finish(excel)["Segments"], "Total")[1] == pytest.approx(52135.228)


def test_self_test_finds_the_installation_sound(excel):
    excel.click("XlrOnNewWorkbook", "self-test")
    rows = finish(excel)["Self-test"]
    assert [row_of(rows, part)[0] for part in ("Add-in", "Configuration", "Interpreter", "DLL")] == ["pass"] * 4


def test_cancel_leaves_no_folder(excel):
    excel.click("XlrOnNewWorkbook", "template gallery")
    while not (excel.host.workers[0].folder / "status.txt").exists():
        excel.tick(0.5)
    excel.click("XlrOnCancel")
    deadline = time.monotonic() + 60
    while list(places().jobs.iterdir()):
        assert time.monotonic() < deadline
        time.sleep(0.5)
    assert not excel.host.opened
