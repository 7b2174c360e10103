"""The CAS Loss Reserve Database (Meyers and Shi), read in place, and every function run over it.

``python tests/schedule_p.py [XLR_NAME ...]`` prints the share of triangles on which each function has an answer.
"""

import functools
import sys
from collections import Counter

import pandas as pd

from support import assert_result_or_refusal, call, example_inputs, labelled, shared_file, triangle_functions, upper

# Ratios and inputs that need not exist for every origin.
MAY_BE_BLANK = {"CV", "Exposure", "ELR", "Expected", "Loss ratio", "LDF", "Ratio", "Notes", "Age"}
MAY_BE_BLANK |= {"Latest P/I", "Ultimate P/I", "Separate P/I", "Developed", "Adjusted ratio", "Severity"}


@functools.cache
def books():
    """Each company's paid and case-incurred triangles as cells, and its premium. Nothing is cleaned."""
    data = pd.read_csv(shared_file("data/clrd.csv.gz")).sort_values(
        ["edition", "line", "company", "accident_year", "lag"]
    )
    data["case"] = data.incurred - data.bulk
    columns = [data[name].to_numpy(float).reshape(-1, 10, 10) for name in ("paid", "case", "premium", "accident_year")]
    return [
        (labelled(upper(paid), int(years[0, 0])), labelled(upper(case), int(years[0, 0])), premium[:, 0].tolist())
        for paid, case, premium, years in zip(*columns)
    ]


def inputs_for(function, triangle, book):
    """The function's example, on this book. A function with a new kind of input by origin adds it here."""
    paid, incurred, premium = book
    if function.name == "XLR_UNIFIED":
        premium = [amount if amount > 0 else None for amount in premium]
    replacements = {
        "triangle": triangle,
        "liability": triangle,
        "triangle2": incurred,
        "paid": paid,
        "incurred": incurred,
        "exposure": premium,
    }
    # The database has no counts, so these stand in: a claim for each unit paid, and one more that stays open.
    for name, extra in (("closed", 0), ("reported", 1)):
        replacements[name] = [
            paid[0],
            *([row[0], *(cell and abs(cell) + extra for cell in row[1:])] for row in paid[1:]),
        ]
    replacements["ultimates"] = [[0.7 * amount, 0.8 * amount] for amount in book[2]]
    if function.name != "XLR_BLEND":
        replacements["ultimates"] = [[0.7 * amount] for amount in book[2]]
    for name in ("base_ultimates", "prior_ultimates"):
        replacements[name] = replacements["ultimates"]
    most = max(cell or 0 for row in replacements["reported"][1:] for cell in row[1:])
    replacements["ultimate_counts"] = [[most + 1]] * len(book[2])
    replacements |= {"first": triangle, "second": incurred, "base": incurred, "counts": replacements["closed"]}
    replacements |= {"prior_triangle": triangle, "latest": replacements["ultimates"]}
    return {name: replacements.get(name, value) for name, value in example_inputs(function).items() if name != "show"}


def sweep(function, chosen, *, every_table=True):
    """How many triangles get an answer, a warning or a refusal. Anything else fails."""
    counts = Counter()
    for book in chosen:
        for triangle in book[:2]:
            inputs = inputs_for(function, triangle, book)
            answer = call(function, inputs)
            assert_result_or_refusal(answer)
            if answer[0][0] in ("#VALUE!", "#NUM!"):
                counts["refused"] += 1
                continue
            counts["answered"] += 1
            counts["warned"] += any(
                kind == "Warning" and "are rough" not in text for kind, text in call(function, inputs, show="Notes")
            )
            if "Reserve" in answer[0]:
                blank = {heading for row in answer[1:] for heading, cell in zip(answer[0], row) if cell == ""}
                assert blank <= MAY_BE_BLANK, (blank, triangle)
            for table in function.tables if every_table else ():
                assert_result_or_refusal(call(function, inputs, show=table))
    return counts


if __name__ == "__main__":
    for parameter in (each for each in triangle_functions() if each.id in sys.argv[1:] or not sys.argv[1:]):
        counts = sweep(parameter.values[0], books(), every_table=False)
        total = counts["answered"] + counts["refused"]
        print(f"| `{parameter.id}` | {counts['answered'] / total:.1%} | {counts['warned'] / total:.0%} |", flush=True)
