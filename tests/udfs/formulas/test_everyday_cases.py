"""The everyday methods against Friedland (2010) and Conger and Nolibos (2003). data/everyday.json cites each case."""

import math
from statistics import NormalDist

import pytest

import xl_reserve_udfs as udfs
from support import column, paper

CASES = paper("everyday")


def grid(triangle):
    rows = zip(triangle["origins"], triangle["values"])
    ages = triangle["ages"]
    return [["Origin", *ages], *([origin, *row, *[None] * (len(ages) - len(row))] for origin, row in rows)]


def down(values):
    return [[value] for value in values]


def inputs(case, *names):
    """Some of a case's inputs, as cells."""
    given = {name: CASES[case]["inputs"][name] for name in names if name in CASES[case]["inputs"]}
    return {
        name: grid(value) if isinstance(value, dict) else down(value) if isinstance(value, list) else value
        for name, value in given.items()
    }


def one(case, name):
    return inputs(case, name)[name]


def options(case, *names):
    return "; ".join(f"{name}={value}" for name, value in inputs(case, *names).items())


def check(case, **found):
    assert set(found) == set(CASES[case]["expected"])
    for name, expected in CASES[case]["expected"].items():
        pairs = [(found[name], expected["value"])]
        if isinstance(expected["value"], list):
            pairs = [pair for pair in zip(found[name], expected["value"], strict=True) if pair[1] is not None]
        for ours, theirs in pairs:
            assert ours == pytest.approx(theirs, rel=expected.get("rel", 0), abs=expected.get("abs", 0) + 1e-9), name


def by_origin(table, heading):
    assert len(table) > 1, table
    return column(table, heading)[:-1]


def total(table, heading):
    assert len(table) > 1, table
    return column(table, heading)[-1]


def diagonal(ages, latest):
    return [["Origin", *ages[::-1]]] + [
        [1997 + row, *(amount if age == own else None for age in ages[::-1])]
        for row, (own, amount) in enumerate(zip(ages, latest))
    ]


def test_unpaid():
    table = udfs.XLR_UNPAID(**inputs("unpaid-1", "paid", "incurred", "ultimates"))
    totals = {f"total_{name.lower()}": total(table, name) for name in ("Case", "IBNR", "Unpaid")}
    check("unpaid-1", ibnr=by_origin(table, "IBNR"), **totals)


def test_a_valuation_within_the_year():
    case = "part_period-1"
    paid, premium = one(case, "triangle"), down([30000] * 6 + [one(case, "earned_exposure_newest")])
    earned = "part_period=earned"
    check(
        case,
        total_reserve_whole=total(udfs.XLR_CHAIN_LADDER(paid), "Reserve"),
        total_reserve_earned=total(udfs.XLR_CHAIN_LADDER(paid, options=earned), "Reserve"),
        bf_ultimate_newest=by_origin(udfs.XLR_BF(paid, premium, one(case, "elr"), options=earned), "Ultimate")[-1],
    )


def rolled(case):
    given = CASES[case]["inputs"]
    return udfs.XLR_ROLL_FORWARD(
        diagonal(given["prior_ages"], given["prior_latest"]),
        **inputs(case, "latest", "months", "prior_ultimates"),
        prior_factors=[["Age", "LDF"], *map(list, zip(given["pattern_ages"], given["pattern_ldf"]))],
        options=options(case, "interpolation"),
    )


def test_rolling_forward_by_a_year_and_by_two_months():
    year = rolled("roll_forward-1")
    totals = {"total_expected": total(year, "Expected"), "total_actual": total(year, "Actual")}
    check("roll_forward-1", expected=by_origin(year, "Expected"), **totals)
    check("roll_forward-2", developed_newest=by_origin(rolled("roll_forward-2"), "Developed")[-1])


def test_the_selected_reserve_is_what_is_valued():
    case = "selected_value-1"
    shared = {"liability": one(case, "paid"), "rates": one(case, "rate"), **inputs(case, "tail", "ultimates")}
    timing = options(case, "tail_decay", "tail_years")
    flows = udfs.XLR_DISCOUNT(**shared, options=timing)
    value, level = total(flows, "Present value"), one(case, "level")
    figures = [0, value, value, one(case, "cv") * value]
    mean_and_error = [["Origin", "Latest", "Ultimate", "Reserve", "SE"], [2007, *figures], ["Total", *figures]]
    margins = udfs.XLR_MARGIN(mean_and_error, options=f"level={level}")
    # The case is a closed form, which XLR_MARGIN meets to five digits only.
    assert column(margins, "Margin")[0] == pytest.approx(CASES[case]["expected"]["margin"]["value"], rel=2e-5)
    spread = math.sqrt(math.log1p(one(case, "cv") ** 2))
    check(
        case,
        total_unpaid=total(flows, "Payment"),
        first_year_payment=column(flows, "Payment")[0],
        present_value=total(flows, "Present value"),
        margin=value * (math.exp(NormalDist().inv_cdf(level) * spread - spread**2 / 2) - 1),
    )


def test_patterns_as_they_are_given():
    chosen = options("pattern-1", "average", "last", "round_factors", "round_ldf")
    table = udfs.XLR_CHAIN_LADDER(**inputs("pattern-1", "triangle", "tail"), options=chosen)
    check("pattern-1", ldf=by_origin(table, "LDF")[::-1], ultimate=by_origin(table, "Ultimate"))
    latest = diagonal(list(range(120, 0, -12)), CASES["pattern-2"]["inputs"]["latest"])
    table = udfs.XLR_CHAIN_LADDER(latest, options="factor_kind=ldf", **inputs("pattern-2", "factors"))
    check("pattern-2", ultimate=by_origin(table, "Ultimate"))


@pytest.mark.parametrize("case", ["ulae-1", "ulae-2", "ulae-3", "ulae-4"])
def test_unallocated_expenses(case):
    names = ("ulae_paid", "claims_paid", "case", "ibnr", "claims_incurred", "claims_opened", "ratio", "pure_ibnr")
    given = inputs(case, *names) | {"options": options(case, "ulae_method", "opening")}
    ratios, forms = udfs.XLR_ULAE(**given, show="Ratios"), udfs.XLR_ULAE(**given, show="Cross-checks")
    found = {
        "ratios": by_origin(ratios, "Ratio"),
        "total_ratio": total(ratios, "Ratio"),
        "reserve": total(udfs.XLR_ULAE(**given), "Reserve"),
        **{f"{row[0].lower()}_form": row[1] for row in forms[1:]},
    }
    check(case, **{name: found[name] for name in CASES[case]["expected"]})


@pytest.mark.parametrize("case", ["on_level-1", "on_level-2"])
def test_premium_at_todays_rates(case):
    found = udfs.XLR_ON_LEVEL(**inputs(case, "origins", "dates", "changes"), options=options(case, "policy_months"))
    check(case, factors=[row[0] for row in found])


def test_expected_claims():
    case = "expected-1"
    given = inputs(case, "exposure", "ultimates", "loss_factors", "weights", "elr")
    latest = diagonal(list(range(108, 0, -12)), CASES["cape_cod-1"]["inputs"]["latest"])
    table = udfs.XLR_EXPECTED(latest, **given, options=options(case, "loss_trend"))
    check(
        case,
        adjusted=by_origin(table, "Adjusted ratio"),
        average=total(table, "Adjusted ratio"),
        ultimate_newest=by_origin(table, "Ultimate")[-1],
    )


def test_cape_cod_with_changes_in_law():
    case = "cape_cod-1"
    given = CASES[case]["inputs"]
    table = udfs.XLR_CAPE_COD(
        diagonal(list(range(108, 0, -12)), given["latest"]),
        **inputs(case, "exposure", "loss_factors"),
        factors=down(given["ldf"][::-1]),
        options=f"factor_kind=ldf; {options(case, 'trend')}",
    )
    check(case, total_reserve=total(table, "Reserve"), ultimate=by_origin(table, "Ultimate"))


def test_arithmetic_on_triangles():
    table = udfs.XLR_COMBINE(**inputs("combine-1", "first", "operation", "second"))
    check("combine-1", latest=[[cell for cell in row if cell != ""][-1] for row in table[1:]])


def test_frequency_and_severity():
    case = "frequency_severity-1"
    chosen = options(case, "average", "last", "drop_high", "drop_low", "round_factors")
    table = udfs.XLR_FREQUENCY_SEVERITY(**inputs(case, "triangle", "counts", "ultimate_counts"), options=chosen)
    check(case, severity=by_origin(table, "Severity"), total_ultimate=total(table, "Ultimate"))


def test_frequency_on_exposure():
    case = "frequency_exposure-1"
    given, ages = CASES[case]["inputs"], list(range(84, 0, -12))
    amounts = [count * (cost or 1) for count, cost in zip(given["ultimate_counts"], given["ultimate_severities"])]
    arguments = {
        "triangle": diagonal(ages, amounts),
        "counts": diagonal(ages, given["ultimate_counts"]),
        "count_factors": down([1] * 6),
        "severity_factors": down([1] * 6),
        "options": options(case, "frequency_trend", "exposure_trend", "severity_trend", "exposure_last"),
        **inputs(case, "exposure", "frequency", "severity"),
    }
    adjusted = udfs.XLR_FREQUENCY_SEVERITY(**arguments, show="Adjusted")
    check(
        case,
        adjusted_frequency=column(adjusted, "Adjusted frequency")[:7],
        adjusted_severity=column(adjusted, "Adjusted severity")[:7],
        ultimate=by_origin(udfs.XLR_FREQUENCY_SEVERITY(**arguments), "Ultimate")[-2:],
    )


def test_disposal_rates():
    case = "disposal-1"
    given = inputs(case, "paid", "closed", "ultimate_counts", "disposal_rates")
    given["options"] = options(case, "severity_trend", "last", "pool_from")
    check(
        case,
        severities=udfs.XLR_DISPOSAL(**given, show="Severities")[-1][1:],
        closures_newest=udfs.XLR_DISPOSAL(**given, show="Closures")[8][2:],
        ultimate=by_origin(udfs.XLR_DISPOSAL(**given), "Ultimate"),
    )


def test_case_reserve_development():
    case = "case_development-1"
    given = inputs(case, "paid", "incurred") | {"options": options(case, "last", "tail_paid")}
    table = udfs.XLR_CASE_DEVELOPMENT(**given)
    check(
        case,
        paid_ratios=udfs.XLR_CASE_DEVELOPMENT(**given, show="Paid ratios")[-1][1:],
        case_ratios=udfs.XLR_CASE_DEVELOPMENT(**given, show="Case ratios")[-1][1:],
        unpaid=by_origin(table, "Unpaid"),
        total_unpaid=total(table, "Unpaid"),
        total_ibnr=total(table, "IBNR"),
    )
    table = udfs.XLR_CASE_FACTOR(**inputs("case_only-1", "case", "paid_ldf", "incurred_ldf"))
    check("case_only-1", unpaid=by_origin(table, "Unpaid"))


def test_the_ratio_method():
    chosen = options("ratio-1", "ratio_form", "last", "drop_high", "drop_low", "round_factors")
    table = udfs.XLR_RATIO_METHOD(**inputs("ratio-1", "triangle", "base", "base_ultimates", "ratios"), options=chosen)
    check("ratio-1", developed_ratio=by_origin(table, "Developed ratio"), ultimate=by_origin(table, "Ultimate"))


def test_net_of_a_stop_loss():
    table = udfs.XLR_NET(**inputs("net-1", "paid", "incurred", "ultimates", "groups", "retention"))
    check(
        "net-1", **{f"net_{name.lower()}": by_origin(table, f"Net {name}") for name in ("ultimate", "IBNR", "unpaid")}
    )


def test_the_development_exhibit():
    table = udfs.XLR_EXHIBIT(**inputs("development_exhibit-1", "triangle"))
    check("development_exhibit-1", one_year=total(table, "One year"), two_year=total(table, "Two years"))
