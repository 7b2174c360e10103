"""What labels say about time."""

import datetime

import pytest

from xl_reserve.triangles.labels import is_prior, read_ages, read_periods

FOOTNOTED = ["2023 (1)", "2023*", "2023**", "2023¹", "2023⁽²⁾", "2023 a)", "2023 [2]", "2023 (est.)", "2023e", "2023 E"]
FOOTNOTED += ["2023 est.", "2023 1)", "2023 (1) (2)", "2023 YTD", "2023 (6 months)", "2023 9M", "AY 2023*"]
PREFIXES = ["AY ", "UWY", "FY", "Accident year ", "Acc. yr ", "As at ", "Val_", "YE ", "X", "Schadenjahr ", "Año "]
PREFIXES += ["Année de survenance ", "Anno di accadimento ", "Schadejaar ", "Paid ", "Year: ", "Exposure year "]


@pytest.mark.parametrize("label", FOOTNOTED + [f"{prefix}2023" for prefix in PREFIXES])
def test_a_year_with_a_prefix_or_a_remark_is_that_year(label):
    periods = read_periods([2022.0, label])
    assert (periods.marks, periods.months) == ((12 * 2022, 12 * 2023), 12)


@pytest.mark.parametrize(
    "labels",
    [
        ["2023 Q3", "2023 Q4 (1)"],
        [202303.0, "202304*", 202401.0],
        ["30/09/2023", "31/12/2023 (a)"],
        [datetime.date(2023, 9, 30), "2023-12-31*"],
    ],
)
def test_quarters_with_footnotes(labels):
    assert read_periods(labels).starts(3)[:2] == [12 * 2023 + 6, 12 * 2023 + 9]


FIGURES = ["Ultimate 2023", "Selected 2024", "Premium 2023", "Total 2023", "Average 2019-2023", "Average 2022-2023"]
FIGURES += ["2023 (total)", "2023 Total", "Prämie 2023", "Moyenne 2023", "Totaal 2023", "Before 2015", "Prior to 2015"]


@pytest.mark.parametrize("label", FIGURES)
def test_a_figure_about_a_year_is_not_a_period(label):
    assert read_periods([label]) is None
    assert read_periods([2021, 2022, label]) is None


def test_a_word_on_every_label_describes_the_triangle():
    assert read_periods(["Ultimate 2021", "Ultimate 2022", "Ultimate 2023"]).months == 12


@pytest.mark.parametrize(
    ("labels", "months", "first_month"),
    [
        ([202303, 202304, 202401], 3, 7),
        (["2023-04", "2024-01"], 3, 10),
        (["2023/3", "2023/4", "2024/1"], 3, 7),
        (["4/2023", "1/2024"], 3, 10),
        ([2023.3, 2023.4, 2024.1], 3, 7),
        (["2023.2", "2024.1", "2024.2"], 6, 7),
        (["2023-01", "2023-02", "2024-01"], 6, 1),
        ([20231, 20232, 20241], 6, 1),
        ([202303, 202304, 202305], 1, 3),
        ([202312, 202401], 1, 12),
        ([2023.09, 2023.1, 2023.11], 1, 9),
        (["2023M04", "2024M01", "2024M02"], 1, 4),
        (["Apr 2023", "Jan 2024", "Feb 2024"], 1, 4),
        ([202301, 202304, 202307], 3, 1),
        ([202301, 202401], 12, 1),
    ],
)
def test_a_year_and_a_number(labels, months, first_month):
    periods = read_periods(labels)
    assert (periods.months, periods.marks[0], periods.doubtful) == (months, 12 * 2023 + first_month - 1, False)


def test_numbers_that_never_pass_to_the_next_year_are_doubtful_months():
    labels = [202301, 202302, 202303, 202304]
    found = [read_periods(labels, months) for months in (None, 1, 3)]
    assert [(each.months, each.doubtful) for each in found] == [(1, True), (1, False), (3, False)]
    assert read_periods([202304, 202401, 202402], 1).months == 1


def test_amounts_near_two_thousand_are_not_periods():
    assert read_periods([1987.3, 2011.1, 2050.4]) is None


@pytest.mark.parametrize(
    ("labels", "numbers", "unit"),
    [
        ([9, "10 & +"], [9, 10], None),
        (["108", "120+"], [108, 120], None),
        (["Dev 1", "Dev 2 (1)"], [1, 2], None),
        (["108", "120 to Ult"], [108, 120], None),
        (["Reserve 1 year later", "Reserve 2 years later"], [1, 2], 12),
        (["X12", "X24"], [12, 24], None),
        (["Q1", "Q2"], [1, 2], 3),
        (["1 Jahr", "2 Jahre"], [1, 2], 12),
        (["Entwicklungsjahr 1", "Entwicklungsjahr 2"], [1, 2], 12),
        (["1 año", "2 años"], [1, 2], 12),
        (["1 mois", "2 mois"], [1, 2], 1),
        (["12 meses", "24 meses"], [12, 24], 1),
        (["1 trimestre", "2 trimestri"], [1, 2], 3),
        (["1 maand", "2 maanden"], [1, 2], 1),
        (["Half-year 1", "Half-year 2"], [1, 2], 6),
        (["6 months", "1 year", "18 months"], [6, 12, 18], 1),
    ],
)
def test_age_headings(labels, numbers, unit):
    assert read_ages(labels) == (numbers, unit)


def test_a_side_column_with_digits_is_not_an_age():
    assert read_ages(["Premium ($000)", 12, 24]) is None
    assert read_ages([12, 24, "Ultimate 2023"]) is None


PRIORS = [
    "Prior",
    "PRIOR YEARS",
    "2014 & prior",
    "2014 and earlier",
    "2014 (and prior)",
    "<2015",
    "≤ 2014",
    "Before 2015",
]
PRIORS += ["Pre-2015", "All prior (1)", "1. Prior", "Vorjahre", "2014 und früher", "Antérieurs", "2014 et antérieurs"]
PRIORS += ["Anteriores", "Años anteriores", "Precedenti", "Prima del 2015", "Voorgaande jaren", "2005-2014"]


@pytest.mark.parametrize("label", PRIORS)
def test_prior_labels(label):
    assert is_prior(label)


@pytest.mark.parametrize(
    "label", [2014, "2014", "2014/2015", "2014-2015", "Prior selection", "Prior LDF", "Prima", None]
)
def test_other_labels_are_not_prior(label):
    assert not is_prior(label)
