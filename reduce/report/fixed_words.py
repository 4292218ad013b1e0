"""The fixed words that the writers of a document print."""

from reduce.document.language import Language

ENGLISH = Language(
    code="en",
    chapter="Chapter {number}",
    section="Section {number}",
    appendix="Appendix {number}",
    table="Table {number}",
    figure="Figure {number}",
    equation="Eq. {number}",
    contents="Contents",
    part="(part {part} of {parts})",
    continued="{label}, continued",
    elsewhere="{label} of the report",
    synthetic="synthetic",
    band="95 % band of the fit",
    new_run="95 % range of a new run",
    run="Run {label}",
    blank="(blank)",
    summary="Summary",
    findings="Findings",
    sheet="Sheet",
    holds="Holds",
    points_or_line="Points or line",
    runs="Runs",
    fit="Fit",
)
