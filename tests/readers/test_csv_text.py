"""Text that a spreadsheet would run stays text."""

import pytest

from reduce.output.csv_text import safe_text


@pytest.mark.parametrize("text", ["=1+1", "+A1", "-2+3", "@SUM(A1)", "\t=1", " =1"])
def test_a_formula_gets_an_apostrophe(text):
    assert safe_text(text) == "'" + text


@pytest.mark.parametrize("text", ["", "R1", "-5", "+1.5e3", "a=b", "-"])
def test_other_text_is_unchanged(text):
    assert safe_text(text) == text
