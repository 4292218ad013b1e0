"""Natural convection in a horizontal annulus, with one fluid or two layers."""

from reduce.models.annulus.case import Annulus, Layer
from reduce.models.annulus.flow import AnnulusFlow
from reduce.models.annulus.solver import solve_annulus, sweep_annulus
from reduce.models.convergence import NotConverged

__all__ = ["Annulus", "AnnulusFlow", "Layer", "NotConverged", "solve_annulus", "sweep_annulus"]
