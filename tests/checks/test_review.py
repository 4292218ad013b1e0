"""All the checks together: quiet on sound campaigns, and safe on scant or broken ones."""

import subprocess
import sys

import numpy as np
import pytest

import reduce
from tests.checks.campaigns import cylinder, found, plain, sound


def test_sound_campaigns_are_quiet():
    # About 0.5 % draw a warning, so more than 2 of these 40 would be a 1 in 1000 event.
    assert sum(bool(found(campaign)) for seed in range(5) for campaign in sound(seed).values()) <= 2


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("whole", range(7))
def test_flagged_and_excluded_runs(whole):
    study, table = cylinder(0, 10)
    table["mine"] = [0.0, *range(1, 10)]
    table.loc[whole:, "T1 (K)"] = np.nan
    table.loc[8, ["T1 (K)", "T2 (K)", "T3 (K)", "U (m/s)"]] = [280, 280, 280, 0]
    study["data"]["exclude"] = {"10": "spoilt"}
    study["inputs"]["mine"] = {"column": "mine"}
    study["compare"] = [{"y": "Nu", "with": "mine"}, {"y": "Nu", "with": "hilpert"}]
    findings = reduce.run(study, table).checks
    assert all(
        int(run) <= whole for f in findings if f.place.fit or f.place.comparison for _, run in f.place.runs
    )
    assert not any(word in f.text for f in findings for word in ("nan", "n/a", "inf "))


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("count", [3, 4, 5, 50])
def test_points_exactly_on_the_curve_are_quiet(count):
    x = np.geomspace(1, 100, count)
    assert not found(plain({"y": 3 * x**0.5, "x": x}))
    assert not found(plain({"y": (3 * x**0.5).round(5), "x": x}))


def test_the_checks_load_no_heavy_library(request):
    code = (
        "import sys, reduce; assert reduce.run('raw_data/thesis').checks;"
        "print([name for name in ('scipy.stats', 'pandas', 'statsmodels') if name in sys.modules])"
    )
    done = subprocess.run(
        [sys.executable, "-c", code], cwd=request.config.rootpath, capture_output=True, text=True
    )
    assert done.stdout.strip() == "[]", done.stderr
