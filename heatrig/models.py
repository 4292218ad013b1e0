"""Predictions from theory: an exchanger in time, and natural convection in an annulus. All is in SI."""

from reduce.models.annulus import Annulus, AnnulusFlow, Layer, NotConverged, solve_annulus, sweep_annulus
from reduce.models.exchanger import Exchanger, FittedU, Signal, Stream, Transient, fit_U, simulate_exchanger
from reduce.simulation import Simulation, simulate

__all__ = [
    "Annulus", "AnnulusFlow", "Exchanger", "FittedU", "Layer", "NotConverged", "Signal", "Simulation",
    "Stream", "Transient", "fit_U", "simulate", "simulate_exchanger", "solve_annulus", "sweep_annulus",
]  # fmt: skip
