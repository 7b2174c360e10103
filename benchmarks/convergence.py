"""Each model on the Schedule P books whose paid amounts and premiums are all positive: how often it converges.

Give a number to take only every such book. A refusal counts as a failure.
"""

import statistics
import sys
import time
from collections.abc import Callable

import xl_reserve as xr
from common import positive_books, print_row, schedule_p, upper
from xl_reserve.arrays import Floats
from xl_reserve.models.fitting.model import Fitted

MODELS: dict[str, Callable[[Floats, Floats, Floats], Fitted]] = {
    "XLR_GROWTH": lambda paid, incurred, premium: xr.growth(paid),
    "XLR_HIERARCHICAL": lambda paid, incurred, premium: xr.hierarchical(paid, exposure=premium),
    "XLR_HAYNE": lambda paid, incurred, premium: xr.hayne(paid, premium),
    "XLR_COLLECTIVE": lambda paid, incurred, premium: xr.collective(paid, premium),
    "XLR_CSR": lambda paid, incurred, premium: xr.csr(paid, exposure=premium),
    "XLR_PTF": lambda paid, incurred, premium: xr.ptf(paid, exposure=premium),
    "XLR_PAID_INCURRED": lambda paid, incurred, premium: xr.paid_incurred(paid, incurred, exposure=premium),
    "XLR_REGRESSION": lambda paid, incurred, premium: xr.regression(paid, incurred=incurred),
    "XLR_REDUCED": lambda paid, incurred, premium: xr.reduced(paid),
    "XLR_CYCLE": lambda paid, incurred, premium: xr.cycle(paid, incurred, exposure=premium),
}

if __name__ == "__main__":
    data = schedule_p()
    kept = positive_books(data)
    books = list(
        zip(upper(data["paid"][kept]), upper((data["incurred"] - data["bulk"])[kept]), data["premium"][kept, :, 0])
    )
    books = books[:: int(sys.argv[1]) if len(sys.argv) > 1 else 1]
    print_row(f"{len(books)} books", "Converged", "Median seconds", "Slowest")
    print_row(*["---"] * 4)
    for name, model in MODELS.items():
        converged, times = 0, []
        for book in books:
            start = time.perf_counter()
            try:
                converged += model(*book).converged
            except xr.MethodError:
                continue
            times.append(time.perf_counter() - start)
        print_row(
            f"`{name}`", f"{converged / len(books):.0%}", f"{statistics.median(times):.2f}", f"{max(times[1:]):.2f}"
        )
