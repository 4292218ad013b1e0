import numpy as np
import pandas as pd
import pytest

import reduce


def test_a_cooling_record_is_drawn_with_its_fit(tmp_path):
    time = np.arange(0, 400.0)
    frame = pd.DataFrame({"t (s)": time, "T (K)": 300 + 50 * np.exp(-time / 100)})
    body = {"D": "10 mm", "L": "0.1 m", "mass": "70 g", "cp_s": "385 J/(kg K)", "k_s": "400 W/(m K)"}
    inputs = body | {"time": {"column": "t"}, "T_s": {"column": "T"}, "T_inf": "300 K"}
    result = reduce.run({"rig": "cooling_curve", "inputs": inputs}, frame)
    record = result.series["main"].readings.records[0]
    assert record.fitted == pytest.approx(300 + 50 * np.exp(-record.fitted_time / 100))
    result.write(tmp_path)
    assert (tmp_path / "reports/study/figures/curves.svg").is_file()
    assert "the part that was fitted" in (tmp_path / "reports/study/report.html").read_text("utf-8")
