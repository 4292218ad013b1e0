"""The fixed words that the writers of a document print."""

from reduce.document.language import Language
from reduce.report.language import CATALOGUE, translate


def fixed_words() -> Language:
    """Give the direction, and the words that the writers of a document print themselves."""
    catalogue = CATALOGUE.get()
    return Language(
        code=catalogue.code,
        right_to_left=catalogue.right_to_left,
        chapter=translate("Chapter {number}"),
        section=translate("Section {number}"),
        appendix=translate("Appendix {number}"),
        table=translate("Table {number}"),
        figure=translate("Figure {number}"),
        equation=translate("Eq. {number}"),
        contents=translate("Contents"),
        part=translate("(part {part} of {parts})"),
        continued=translate("{label}, continued"),
        elsewhere=translate("{label} of the report"),
        synthetic=translate("synthetic"),
        band=translate("95 % band of the fit"),
        new_run=translate("95 % range of a new run"),
        run=translate("Run {label}"),
        blank=translate("(blank)"),
        summary=translate("Summary"),
        findings=translate("Findings"),
        sheet=translate("Sheet"),
        holds=translate("Holds"),
        points_or_line=translate("Points or line"),
        runs=translate("Runs"),
        fit=translate("Fit"),
    )


ENGLISH = fixed_words()
