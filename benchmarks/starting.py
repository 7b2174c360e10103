"""How long Excel waits for Python to start, against a bare import of xlwings. Excel and COM are not in it."""

import functools
import subprocess
import sys

from common import print_row, print_setting, seconds
from xl_reserve_udfs.addin.xlwings_module import WITHOUT_PANDAS

BARE = "A bare import of xlwings"
FIRST_FORMULA = "xl_reserve_udfs.XLR_MACK(xl_reserve_udfs.XLR_SAMPLE('raa'))"
PROGRAMS = {
    BARE: "import xlwings",
    "A ribbon job's launcher": "import xl_reserve_udfs.jobs.launch",
    "The first formula": f"import sys;{WITHOUT_PANDAS}import xl_reserve_udfs; {FIRST_FORMULA}",
}


def main() -> None:
    print_setting("xlwings")
    run = functools.partial(subprocess.run, check=True)
    times = seconds({name: functools.partial(run, [sys.executable, "-c", code]) for name, code in PROGRAMS.items()})
    print_row("", "Seconds", "Over the bare import")
    print_row(*["---"] * 3)
    for name, taken in times.items():
        print_row(name, f"{taken:.2f}", f"{taken / times[BARE]:.2f}")


if __name__ == "__main__":
    main()
