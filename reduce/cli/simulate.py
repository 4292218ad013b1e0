"""The command `heatrig simulate`."""

from pathlib import Path
from typing import Annotated

import typer

_HEADLINES = {
    "T_hot_out": " K",
    "T_cold_out": " K",
    "k_eq_inner": "",
    "k_eq_outer": "",
    "heat_per_length": " W/m",
}


def simulate(
    model: Annotated[
        Path, typer.Argument(metavar="MODEL", help="A model file, or a folder that holds model.toml.")
    ],
    out: Annotated[
        Path, typer.Option(metavar="DIR", help="Where to write processed/ and reports/.")
    ] = Path(),
) -> None:
    """Predict an exchanger in time, or convection in an annulus."""
    from reduce import simulation
    from reduce.cli.console import show_messages
    from reduce.messages import counted
    from reduce.uncertainty.rounding import plus_minus

    result = simulation.simulate(model)
    processed, reports = result.write(out)
    show_messages(result.messages)
    summary = result.summary
    headlines = [
        f"{name} = {summary[name]:.5g}{unit}" for name, unit in _HEADLINES.items() if name in summary
    ]
    typer.echo(f"Simulated {result.name}: {', '.join(headlines) or counted(len(summary['cases']), 'case')}")
    if fit := summary.get("fit"):
        readings = " to synthetic readings" if fit["synthetic_readings"] else ""
        typer.echo(f"Fitted{readings}: U = {plus_minus(fit['U'], fit['U_U95'])} W/(m2 K) at 95 %")
    typer.echo(f"Table:  {processed / 'simulated.csv'}\nReport: {reports / 'report.html'}")
