"""A command that is interrupted or killed leaves no traceback and no process."""

import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="reads Linux's list of processes")

WORK = """
import os, time
from xl_reserve_udfs.gathering.portfolio.processes import in_parallel

def work(book):
    os.write(1, f"{os.getpid()}\\n".encode())
    time.sleep(0.1)

if __name__ == "__main__":
    os.cpu_count = lambda: 2
    try:
        list(in_parallel(work, range(2000)))
    except KeyboardInterrupt:
        pass
"""


def is_running(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().split()[2] != "Z"
    except OSError:
        return False


@pytest.mark.parametrize("how", ["terminate", "kill", "ctrl-c"])
@pytest.mark.slow
def test_workers_end_with_the_command(tmp_path, how):
    (tmp_path / "work.py").write_text(WORK)
    with subprocess.Popen(
        [sys.executable, tmp_path / "work.py"],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.default_int_handler),
    ) as command:
        worker = int(command.stdout.readline())
        if how == "ctrl-c":
            os.killpg(command.pid, signal.SIGINT)
        else:
            getattr(command, how)()
        deadline = time.monotonic() + 30
        while is_running(worker):
            assert time.monotonic() < deadline
            time.sleep(0.05)
        assert b"Traceback" not in command.stderr.read()


def test_ctrl_c_while_the_command_loads_prints_no_traceback(tmp_path):
    (tmp_path / "numpy.py").write_text("raise KeyboardInterrupt")
    command = [sys.executable, "-m", "xl_reserve_udfs", "report"]
    done = subprocess.run(command, capture_output=True, text=True, env=os.environ | {"PYTHONPATH": str(tmp_path)})
    assert (done.returncode, done.stderr) == (1, "Aborted!\n")
