"""The two output folders of a study, replaced together."""

from pathlib import Path
from typing import TYPE_CHECKING

from reduce.output.files import write_csv, write_json
from reduce.output.folders import replace_folders
from reduce.output.manifest import manifest
from reduce.output.tables import budget_table, compare_table, monte_carlo_table, runs_table

if TYPE_CHECKING:
    from reduce.result import Result


def write_folders(result: "Result", out: Path, report: bool) -> list[Path]:
    processed, reports = (out / kind / result.study.name for kind in ("processed", "reports"))
    targets = [processed, reports] if report else [processed]
    with replace_folders(targets, result.files, result.messages) as folders:
        write_processed(result, folders[0])
        if report:
            from reduce.report.study_report import write_report

            write_report(result, folders[1])
    return targets


def write_processed(result: "Result", folder: Path) -> None:
    write_csv(folder / "runs.csv", runs_table(result))
    write_csv(folder / "budget.csv", budget_table(result))
    write_csv(folder / "compare.csv", compare_table(result))
    fits = {name: fit.summary() for name, fit in result.fits.items()}
    if outcome := result.monte_carlo:
        write_csv(folder / "montecarlo.csv", monte_carlo_table(outcome))
        for name, summary in fits.items():
            summary["monte_carlo"] = outcome.summary(name)
    write_json(folder / "fits.json", fits)
    write_json(folder / "manifest.json", manifest(result))
