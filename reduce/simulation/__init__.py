"""A model file to tables, a summary and a report. The solvers themselves are in `reduce.models`."""

from reduce.simulation.job import Simulation, simulate

__all__ = ["Simulation", "simulate"]
