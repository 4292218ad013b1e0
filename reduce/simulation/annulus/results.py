"""Solve an annulus's cases, and gather their numbers."""

import math
from typing import Any

import numpy as np

from reduce.document.model import Block
from reduce.messages import MessageLog, Place
from reduce.models.annulus import Annulus, AnnulusFlow, NotConverged, sweep_annulus
from reduce.physics.correlations import CORRELATIONS
from reduce.simulation.annulus.spec import AnnulusFile, cases_of
from reduce.simulation.model_file import ModelOutcome
from reduce.study.keys import Key


def khalaf(Gr: float, Pr_upper: float, Pr_lower: float) -> float:
    """Nu = 0.373 Gr^0.142 ((Pr_1 + Pr_2) / 2)^1.845, with Gr on the inner radius.

    Range: air over water, radius ratio 5, Gr 1e3 to 1e5. Source: M. H. Khalaf, Natural Convection Heat
    Transfer Through an Interface Separating Two Fluids in an Horizontal Annulus, Tikrit University.
    The paper does not say which mean its Nu is, so this is no entry of `CORRELATIONS`.
    """
    return 0.373 * Gr**0.142 * ((Pr_upper + Pr_lower) / 2) ** 1.845


def published(case: Annulus, messages: MessageLog) -> dict[str, float | None]:
    """The correlation for this kind of case, if there is one; None outside the range of Khalaf's."""
    upper, lower = case.layers[0], case.layers[-1]
    if len(case.layers) == 1:
        correlation = CORRELATIONS["raithby_hollands"]
        given = {"Ra": abs(case.Ra_gap(upper)), "Pr": upper.Pr, "D": 1.0, "D_outer": case.radius_ratio}
        for reason, outside in correlation.outside(**given).items():
            if outside:
                messages.note(
                    Place(),
                    f"{correlation.source} is shown outside its range: {reason}.",
                    code="outside_range",
                )
        return {"k_eq_raithby_hollands": float(correlation.function(**given)) if upper.Gr else 1.0}
    ours, papers = (case.radius_ratio, upper.Pr, lower.Pr, lower.Gr), (5, 0.7, 7, upper.Gr)
    if case.interface == "adiabatic" and all(map(math.isclose, ours, papers)):
        return {"Nu_khalaf": khalaf(upper.Gr, upper.Pr, lower.Pr) if 1e3 <= upper.Gr <= 1e5 else None}
    return {}


LAYERS = ("upper", "lower")
CHECKED_RA_GAP = 1e5  # one fluid is checked to half of this
BENARD_RA, NARROW = 1708, 2.0  # a flat layer heated from below starts to turn over at this Ra
_UNITS = {"heat_per_length": "W/m"}


def run_annulus(file: AnnulusFile, root: Key, messages: MessageLog) -> ModelOutcome:
    """Cases that do not converge are named and left out. If none does, the first failure is raised."""
    cases = cases_of(file, root, messages)
    solutions = list(sweep_annulus(cases.base, cases.factors, tolerance=file.tolerance, finest=file.finest))
    flows = [each for each in solutions if isinstance(each, AnnulusFlow)]
    failures = {
        f: each for f, each in zip(cases.factors, solutions, strict=True) if isinstance(each, NotConverged)
    }
    if not flows:
        raise failures[cases.factors[0]]
    for failure in failures.values():
        messages.warn(
            root.place,
            f"{failure.where}, and is left out. {failure.text}",
            failure.advice,
            code="not_converged",
        )
    _warn_of_other_flows(flows[-1], root, messages)

    rows = [_row(flow, cases.conduction) | published(flow.case, messages) for flow in flows]
    details = [
        row | {"grid_study": [level._asdict() for level in flow.grid_study]}
        for row, flow in zip(rows, flows, strict=True)
    ]
    summary: dict[str, Any] = {"radius_ratio": cases.base.radius_ratio}
    summary |= {"interface": file.interface} if len(cases.base.layers) == 2 else {}
    summary |= rows[0] if len(solutions) == 1 else {}
    summary["cases"] = details
    summary["not_converged"] = [{"Gr": Gr, "reason": failure.text} for Gr, failure in failures.items()]
    table = {
        f"{name} ({_UNITS.get(name, '-')})": [math.nan if row[name] is None else row[name] for row in rows]
        for name in rows[0]
    }

    def page() -> list[Block]:
        from reduce.simulation.annulus.page import annulus_page  # matplotlib is slow to load

        return annulus_page(flows, rows, file.tolerance, messages)

    return ModelOutcome(summary, {"simulated": table, "local": _local_table(flows)}, page)


def _warn_of_other_flows(flow: AnnulusFlow, root: Key, messages: MessageLog) -> None:
    most = max(abs(flow.case.Ra_gap(layer)) for layer in flow.case.layers)
    if most > CHECKED_RA_GAP:
        messages.warn(
            root.place,
            f"Ra_gap reaches {most:.2g}. The model finds a steady, symmetric flow and does not test its "
            "stability: a real flow this strong may sway or be turbulent.",
            code="model_stability",
        )
    elif most > BENARD_RA and flow.case.radius_ratio < NARROW:
        messages.warn(
            root.place,
            f"Above Ra_gap = {BENARD_RA}, the top of a narrow gap can break into cells. The model finds one "
            "steady flow and does not test its stability: a real flow may be another.",
            code="model_stability",
        )


def _row(flow: AnnulusFlow, conduction: float | None) -> dict[str, Any]:
    """Make a case's row of results. Gr, Ra_gap and Pr without "_lower" are those of the upper layer."""
    case = flow.case
    row: dict[str, Any] = {}
    for layer, ending in zip(case.layers, ("", "_lower"), strict=False):
        row |= {f"Gr{ending}": layer.Gr, f"Ra_gap{ending}": case.Ra_gap(layer), f"Pr{ending}": layer.Pr}
    for name in ("k_eq_inner", "k_eq_outer", "Nu_inner", "Nu_outer", "imbalance"):
        row[name] = getattr(flow, name)
    if len(case.layers) == 2:
        for wall, values in zip(("inner", "outer"), flow.layer_k_eq.tolist(), strict=True):
            row |= {f"k_eq_{wall}_{layer}": value for layer, value in zip(LAYERS, values, strict=True)}
    return row if conduction is None else row | {"heat_per_length": conduction * flow.k_eq_inner}


def _local_table(flows: list[AnnulusFlow]) -> dict[str, Any]:
    names = LAYERS if len(flows[0].case.layers) == 2 else ("whole",)
    parts = [
        {
            "Gr (-)": np.full(flow.phi.size, flow.case.layers[0].Gr),
            "layer": np.repeat(names, flow.phi.shape[1]),
            "angle (rad)": flow.phi.ravel(),
            "Nu_inner (-)": flow.local_Nu[0].ravel(),
            "Nu_outer (-)": flow.local_Nu[1].ravel(),
        }
        for flow in flows
    ]
    return {header: np.concatenate([part[header] for part in parts]) for header in parts[0]}
