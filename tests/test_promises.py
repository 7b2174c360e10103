import json

import pytest

import corrections
from promises import RECORD, broken, surface


def test_the_released_surface_is_kept_and_recorded():
    record, now = json.loads(RECORD.read_text()), surface()
    assert broken(record, now) == []
    assert now == record, "run python tests/promises.py"


def test_a_break_is_seen():
    record = {"a in order": ["x", "y"], "b exactly": ["x"], "c": ["x"], "d": []}
    assert broken(record, {"a in order": ["x", "y", "z"], "b exactly": ["x"], "c": ["w", "x"], "d": []}) == []
    assert broken(record, {"a in order": ["y", "x"], "b exactly": ["x", "y"], "c": ["w"]}) == list(record)


@pytest.mark.parametrize("name", corrections.WORKBOOKS)
@pytest.mark.slow
def test_a_released_workbook_recalculates_to_its_saved_values_unless_they_were_wrong(name):
    differences, live = corrections.differences(name, json.loads(corrections.RECORD.read_text()))
    assert live.errors() == {}
    assert differences == {}
