"""The audit of a spreadsheet's column, and the note on any other comparison."""

import numpy as np
import pandas as pd
import pytest

import reduce
from reduce.checks.audit import rounding
from tests.checks.campaigns import AREA, cylinder, found

VOLTS = np.array([3.1, 7.7, 12.3, 18.9, 24.6, 31.4, 40.2, 55.5])
POWER = VOLTS**2 / 7


def audited(column, header="mine (W)", **errors):
    study = {
        "format": 1,
        "rig": "custom",
        "inputs": {"V": {"column": "V", "unit": "V", **errors}, "mine": {"column": "mine"}},
        "equations": {"P": {"formula": "V**2 / 7", "unit": "W", "empirical": True}},
        "compare": [{"y": "P", "with": "mine"}],
    }
    return study, pd.DataFrame({"V": VOLTS, header: column})


def findings(campaign):
    return reduce.run(*campaign).checks


@pytest.mark.parametrize(
    ("numbers", "half"),
    [([9.12, 123.45, 7.5], [0.005] * 3), ([9.12, 123, 4560], [0.005, 0.5, 5]), ([20, 0, 30], [0.5] * 3)],
)
def test_the_rounding_of_a_column(numbers, half):
    assert rounding(np.array(numbers)) == pytest.approx(half)


@pytest.mark.parametrize(
    "campaign",
    [
        audited(POWER),
        audited(POWER.round()),
        audited([float(f"{value:.3g}") for value in POWER]),
        audited((POWER / 1000).round(3), "mine (kW)"),
    ],
)
def test_rounding_is_no_difference(campaign):
    (note,) = findings(campaign)
    assert note.level == "note" and "agrees with P to its own rounding in all 8 runs" in note.text


def test_the_runs_that_differ_are_named():
    column = POWER.round(2)
    column[2], column[5], column[6] = 12.61, 141.5, np.nan  # for 21.61 and 140.85
    wrong, slight = findings(audited(column))
    assert (wrong.level, wrong.place.runs) == ("warning", (("main", "3"),))
    assert "has 12.61 W where the readings give 21.613 W" in wrong.text
    assert (slight.level, slight.place.runs) == ("note", (("main", "6"),))


@pytest.mark.parametrize(
    ("factor", "words"),
    [
        (1000, "of 1000 "),
        (0.1, "of 10 "),
        (2, "radius"),
        (1 / 3.14, "π"),
        (3600, "hours"),
        (1.13, "A constant"),
    ],
)
def test_a_constant_factor(factor, words):
    (slip,) = findings(audited((factor * POWER).round(4)))
    assert slip.code == "audit_factor" and words in slip.advice
    assert float(slip.text.split(" is ")[1].split()[0]) == pytest.approx(factor, rel=1e-3)


def test_a_factor_does_not_hide_a_typing_error():
    column = (1000 * POWER).round()
    column[4] *= 1.2
    slip, other = findings(audited(column))
    assert len(slip.place.runs) == 7 and other.place.runs == (("main", "5"),)


def test_a_spreadsheet_that_forgets_the_losses():
    study, table = cylinder()
    dT = table[["T1 (K)", "T2 (K)", "T3 (K)"]].mean(axis=1) - table["Ta (K)"]
    table["h (W/m2K)"] = (table["Q (W)"] / (AREA * dT)).round(1)
    study["methods"] = {}
    study["inputs"] |= {"emissivity": 0.8, "h_sheet": {"column": "h"}}
    study["compare"] = [{"y": "h", "with": "h_sheet"}]
    assert "if no losses were subtracted" in found((study, table), "audit_factor")[0].text


def test_shared_errors_do_not_average_out_of_a_mean_ratio():
    # A column with an error of its own is a measurement. P has 2 x 2 %, and with its 3 % the ratio has 5 %.
    study, table = audited(POWER / 1.2, systematic="2 %")
    study["inputs"]["mine"]["systematic"] = "3 %"
    (note,) = findings((study, table))
    assert note.code == "ratio" and "1.200 ± 0.060 (95 %) on average over 8 runs" in note.text


def test_the_greatest_enhancement_and_where():
    study, table = cylinder(0, 4, 5, Nu=lambda Re, S_D: np.where(np.isclose(S_D, 1.6), 2, 1))
    study["fits"] = [{"name": "closest", "y": "Nu", "x": ["Re"], "where": "S_D == 1.2"}]
    study["compare"] = [{"y": "Nu", "baseline": "closest"}]
    (note,) = found((study, table), "ratio")
    assert [run for _, run in note.place.runs] == ["9", "10", "11", "12"] and "S_D = 1.6" in note.text
    gain = float(note.text.split("an enhancement of ")[1].split()[0])
    assert gain == pytest.approx(100 * (2 * (1.6 / 1.2) ** 0.3 - 1), abs=8)


def test_no_enhancement_is_claimed_where_there_is_none():
    study, table = cylinder(0, 6, 12, Nu=lambda Re, S_D: S_D**-0.3)
    study["fits"] = [{"name": "closest", "y": "Nu", "x": ["Re"], "where": "S_D == 1.2"}]
    study["compare"] = [{"y": "Nu", "baseline": "closest", "where": "S_D > 1.2"}]
    result = reduce.run(study, table)
    (comparison,) = result.comparisons.values()
    assert comparison.best.ratio > 1 and not comparison.shows_gain
    assert comparison.best.low95 == comparison.best.high95 or any(group.rival for group in comparison.groups)
    assert [f.code for f in result.checks].count("uncovered_baseline") == 1


@pytest.mark.parametrize(
    ("gain", "stated", "claimed"), [(1.05, "", False), (1.05, "1 %", True), (1.2, "", True)]
)
def test_a_gain_over_a_baseline_that_was_mounted_once_must_exceed_remounting(gain, stated, claimed):
    study, table = cylinder(0, 12, 2, Nu=lambda Re, S_D: np.where(S_D > 1.2, gain, 1) / S_D**0.3)
    study["inputs"]["Q_in"]["systematic"] = {"bound": stated, "per": "S_D"} if stated else "1 %"
    study["fits"] = [{"name": "plain", "y": "Nu", "x": ["Re"], "where": "S_D == 1.2"}]
    study["compare"] = [{"y": "Nu", "baseline": "plain", "where": "S_D > 1.2"}]
    (comparison,) = reduce.run(study, table).comparisons.values()
    assert comparison.best.low95 > 1 and comparison.shows_gain == claimed
    if not claimed:  # two mountings of 2.5 % each differ by up to 1.96 x 1.414 x 2.5 % = 6.9 % in ln Nu
        assert comparison.remounting.allowance == pytest.approx(np.expm1(0.0693), abs=1e-4)
        assert "It would take a gain of 7." in found((study, table), "ratio")[0].text


@pytest.mark.parametrize(
    ("changed", "warned"), [({}, False), ({"D": "25 mm"}, True), ({"k": "0.035 W/(m K)"}, True)]
)
def test_nusselt_numbers_on_unlike_lengths_or_conductivities(changed, warned):
    study, table = cylinder()
    study["series"] = {"plain": {}, "other": {"inputs": changed}}
    study["fits"], study["compare"] = [], [{"y": "Nu", "baseline": "plain", "x": "velocity"}]
    assert bool(found((study, table), "unlike_nusselt")) == warned
