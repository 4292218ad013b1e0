"""A document with every part of the model, and with labels that a format could take for its own syntax."""

import io
import math
from functools import cache

from matplotlib import rc_context
from matplotlib.figure import Figure as Drawing

from reduce.document.math.symbols import symbol
from reduce.document.model import (
    Bars,
    Column,
    Document,
    Emphasis,
    Equation,
    Facts,
    Figure,
    Formula,
    Group,
    Items,
    Link,
    Live,
    Notice,
    Paragraph,
    Reference,
    Section,
    Table,
    UnitText,
    Value,
    power_law,
)
from reduce.graph.parser import parse
from reduce.graph.tree import Apply, Call, Name, Number
from reduce.report.fixed_words import ENGLISH
from tests.document.math.trees import tree

ARABIC, CHINESE = "تجربة أولى", "实验一"
LATIN = ["=1+1", "<b>", "50% & $x_1$", "../a", "007", "fan 50% A&B_2", '[1] #x "q" \\end{a} @b',
         "*a* --b // c", "#let x = 1", "#N/A", "Süß é 20 °C µm"]  # fmt: skip
LABELS = [*LATIN, ARABIC, CHINESE]
TITLE = "Heated rod: <b> 50% & $x_1$"
CHURCHILL = (
    "0.3 + 0.62 * Re**0.5 * Pr**(1/3) / (1 + (0.4 / Pr)**(2/3))**0.25 * (1 + (Re / 282000)**0.625)**0.8"
)


@cache
def figure(name):
    drawing = Drawing(figsize=(3.4, 2.4), layout="constrained")
    axes = drawing.subplots()
    axes.scatter([1, 2], [3, 4]).set_urls(["runs/7.html"] * 2)
    axes.set(xlabel=symbol("S_D").mathtext, ylabel=symbol("T_s[50% & $x_1$]").mathtext)
    files = {ending: io.BytesIO() for ending in ("svg", "png", "pdf")}
    with rc_context({"svg.hashsalt": "sample"}):
        for ending, file in files.items():
            drawing.savefig(file, format=ending, dpi=150)
    svg, png, pdf = (file.getvalue() for file in files.values())
    return Figure(name, ["A plot of ", symbol("T_s")], 'Two "points" <b>', svg.decode(), png, pdf)


def labels_table():
    columns = [Column("=Run"), Column(symbol("h"), "W/(m2 K)"), Column(symbol("mu"), "Pa s"),
               Column(symbol("T_s[<b> $x_1$]"), "degC"), Column("Flags")]  # fmt: skip
    rows = [[Link(label, "runs/7.html"), Value(71.2634 * 1.3**i, 2.31), Value(1.84623e-5, 1.23e-7),
             Value(-i / 3), None] for i, label in enumerate(LABELS)]  # fmt: skip
    last = ["bell\x07", Value(math.nan, math.nan), "none", Value(2), "The heater lead came loose. " * 4]
    caption = ["Runs of ", ARABIC, " with 50% & $x_1$"]
    return Table(
        "labels", caption, columns, [Group(["=", symbol("S_D"), " 1.2"]), *rows, last], ["A note: 5 % ≤ Δ."]
    )


def long_table(name="long", rows=60):
    names = ["V", "I", "T_s", "T_inf", "dT", "Q_in", "Q_rad", "h", "velocity", "Re", "Nu"]
    columns = [Column("Run"), *(Column(symbol(name), "W") for name in names)]
    body = [
        [f"r{i}", *(Value((i + 1) * 1.7**j, 0.02 * (i + 1) * 1.7**j) for j in range(11))] for i in range(rows)
    ]
    return Table(name, "Long and wide", columns, body)


def live_table():
    power, lookup = tree("-V**2 * I"), Call("table", abs, (Name("V"),))
    rows = [[Value(V), Value(0.5), Live(power, {"V": 0, "I": (1, 1)}, Value(P)), Live(lookup, {}, Value(V))]
            for V, P in [(12, -72), (3, -4.5)]]  # fmt: skip
    return Table("live", "Live formulas", [Column(symbol(name)) for name in "VIPk"], [Group("All"), *rows])


def mixed_table():
    """Formulas, sentences and units in the cells."""
    headings = ["Fit", "Correlation", "Standard uncertainty of the mean", "Range", "Source"]
    law = power_law("Nu", "0.0420", {"S_D": "-0.073", "Re": "0.810", "Pr": "0.333"})
    span = [Value(1200), " ≤ ", symbol("Re"), " ≤ ", Value(8400)]
    rows = [
        ["main", law, Value(0.255, unit="K"), span, "A thermocouple read by the logger. " * 3],
        ["bare", Formula(tree("Q_net / (A_s * dT)")), Value(2.6e-5, unit="m"), span, "readings.xlsx, D17"],
    ]
    return Table("mixed", "Mixed cells", list(map(Column, headings)), rows)


def sample():
    law = power_law("Nu", "0.0420", {"S_D": "-0.073", "Re": "0.810"})
    radiation = Apply("*", (Number(5.670374419e-8, "sigma"), tree("emissivity * A_s * (T_s**4 - T_inf**4)")))
    sensors = Apply("/", (Apply("+", (Name("T_s[<b> $x_1$]"), Name(f"T_s[{ARABIC}]"))), Number(2)))
    odd = tree("-abs(mass_flow)**2 * log10(mu**2) / sqrt(2 * dp / rho_manometer) - min(mu, mass_flow)")
    steps = [
        Equation("Q_rad", radiation, {"emissivity": 0.1, "A_s": 0.004, "T_s": 400, "T_inf": 300},
                 Value(0.396926, 0.2, "W"), "Radiation to the surroundings"),
        Equation("Nu_0", tree(CHURCHILL), {"Re": 6071, "Pr": 0.7}, Value(40.637), "Churchill and Bernstein"),
        Equation("T_s", sensors, {"T_s[<b> $x_1$]": 330, f"T_s[{ARABIC}]": 332}, Value(331, unit="K")),
        Equation("y", odd, {"mass_flow": -2, "mu": 1e-5, "dp": 8, "rho_manometer": 1}, Value(12)),
        Equation("k", Call("k_air", abs, (Name("T_film"), Name("pressure"))),
                 result=Value(0.0263, unit="W/(m K)")),
        Equation("T_m", parse("average(T_s, x, xi, L) + integral(T_s * x, x)")),
        Equation("", law),
    ]  # fmt: skip
    findings = [
        Notice([law, ["within ", Value(4.21, unit="%", digits=2)]], "finding", "Correlation"),
        Notice(["Run =1+1 was left out.", "So was <b>."], "warning", "Warning"),
        Paragraph([Reference("table-labels"), " and ", Reference("figure-one"), " give ", symbol("h"), " in ",
                   UnitText("W/(m2 K)"), ", ", Emphasis("not"), " ",
                   Emphasis(Formula(tree("q / dT")), strong=True),
                   " where ", Formula(tree("Re >= 40 and not S_D == 'a'")), "; see ",
                   Link("the steps", "#steps"), "."]),
        Facts([("Fluid", "air"), (symbol("mu"), Value(1.84623e-5, 1.23e-7, "Pa s")), ("SHA-256", "0f" * 32)]),
        Items(LABELS),
    ]  # fmt: skip
    bars = Bars([([symbol("T_s"), " systematic"], 0.62), ("<b>", 0.38), (ARABIC, math.nan)], "Shares")
    results = [labels_table(), figure("one"), figure("two"), live_table(), long_table(), mixed_table()]
    sections = [
        Section("Findings", "findings", findings),
        Section("Calculation", "calculation", [Section(["Steps to ", symbol("Nu")], "steps", steps), bars]),
        Section("Results & <b>", "results", results),
    ]
    return Document(TITLE, sections, ["12 runs in ", Emphasis("air")], "Synthetic data", language=ENGLISH)
