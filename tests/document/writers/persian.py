"""A short chapter in Persian (model-made), with numbers, units, formulas and Latin names in its text."""

import numpy as np

from reduce.document.chart import Axis, Chart, Curve, Dots, Panel
from reduce.document.language import Language
from reduce.document.math.symbols import symbol
from reduce.document.model import (
    Column,
    Document,
    Equation,
    Figure,
    Group,
    Items,
    Paragraph,
    Reference,
    Section,
    Sentence,
    Table,
    Value,
    power_law,
)

PERSIAN = Language(
    "fa", True, chapter="فصل {number}", section="بخش {number}", appendix="پیوست {number}",
    table="جدول {number}", figure="شکل {number}", equation="رابطه {number}", contents="فهرست",
    band="نوار 95 % برازش", elsewhere="{label} گزارش", synthetic="ساختگی",
)  # fmt: skip
BANNER, H = "داده‌های ساختگی", Value(71.26, 2.31, "W/(m2 K)")


def chart(name="ردیف آزاد (هوا)", language=PERSIAN):
    x = np.array([1.0, 2.0, 3.0])
    dots = [Dots(x, x + n, 0 * x, x / 9, label=text, style=n) for n, text in enumerate([name, "Row, free"])]
    curve = Curve(x, x + 0.5, [name, " ", symbol("S_D"), " = ", Value(1.2)], 2, band=(x, x + 1))
    across = Axis([name, " ", symbol("T_s")], "degC", ticks=[0, 1, 2], names=[name, "b", "c"])
    up = Axis(["ضریب انتقال حرارت ", symbol("h")] if language.right_to_left else symbol("h"), "W/(m2 K)")
    panels = [Panel(Axis(across.label, "degC"), up, dots, [curve], title=name), Panel(across, up, dots)]
    return Chart("curve", "", panels, BANNER if language.right_to_left else "", language=language)


def chapter():
    law = power_law("Nu", "0.0420", {"S_D": "-0.073", "Re": "0.810"})
    span = [Value(1330), " ≤ ", symbol("Re"), " ≤ ", Value(4643)]
    text = [
        Sentence(["ضریب ", symbol("h"), " برابر ", H, " می‌شود."]), " ",
        Sentence(["در ", "Row, free", " کمینه و بیشینه ", Value(-0.389), "، ",
                  Value(0.085), " است (", *span, ")."]),
        " ", Sentence([Reference("table-runs"), " و ", Reference("law"), " را در سطح 95 % ببینید: ",
                       law, "."]),
        " ", Sentence([Reference("more"), " و ", Reference("figure-curve"), " هم (", "Hilpert, 1933", ")."]),
    ]  # fmt: skip
    columns = [Column("آزمایش"), Column(symbol("h"), "W/(m2 K)"), Column("نسبت"), Column("توضیح")]
    rows = [
        Group("ردیف آزاد"),
        ["a-1", Value(8.26, 0.31), Value(-0.5), [Value(17.6), " تا ", Value(51.5)]],
        ["b", Value(171.3, 12), Value(12.25), span],
    ]
    table = Table("runs", ["نتیجه‌ها برای ", symbol("T_s")], columns, rows, ["یادداشت‌ها."])
    blocks = [
        Paragraph(text),
        table,
        Equation("", law, anchor="law"),
        Figure("curve", ["منحنی ", symbol("Nu")]),
    ]
    sections = [
        Section("نتیجه‌ها", "results", [Section("اثر سرعت", "speed", blocks)]),
        Section("جمع‌بندی", "end", [Items([text[:1], text[2:3]], numbered=True), Items(["یک", "دو"])]),
        Section("مراجع", "sources", [Items(["Hilpert, R. (1933). Forschung, 4, 215–224."], True)], "none"),
        Section("جدول‌ها", "more", [Table("all", "همه", columns, rows)], "letter"),
    ]
    return Document("استوانه‌ی گرم", sections, banner=BANNER, language=PERSIAN, chapter=4)
