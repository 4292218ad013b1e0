"""The keys of an annulus's model file, and the dimensionless cases that they state."""

import math
from dataclasses import dataclass, replace
from typing import Annotated, Self

from pydantic import Field, model_validator

from reduce.messages import MessageLog
from reduce.models.annulus import Annulus, Layer
from reduce.models.annulus.case import Interface
from reduce.models.annulus.solver import GRIDS
from reduce.physics.constants import ATMOSPHERE, ICE_POINT, G
from reduce.simulation.model_file import ModelFile, fluid_between, model_temperature, value_of
from reduce.study.keys import Key
from reduce.study.loading import KeyProblem
from reduce.study.schema.base import Amount, Names, OneOrMore

Positives = Annotated[list[Annotated[float, Field(ge=1e-12, le=1e12)]], OneOrMore]
SIZES = ("D_inner", "D_outer", "T_inner", "T_outer")
RATIOS = (1.05, 100.0)  # the grids are not made for others
BOUSSINESQ = 0.25  # a larger change of density between the walls draws a warning


class AnnulusFile(ModelFile):
    """Either `SIZES`, or `radius_ratio` with `Gr` or `Ra_gap`; and either `fluid` or `Pr`."""

    radius_ratio: float | None = Field(None, ge=RATIOS[0], le=RATIOS[1])
    Gr: Positives = Field([], min_length=1, max_length=50)
    Ra_gap: Positives = Field([], min_length=1, max_length=50)
    D_inner: Amount | None = None
    D_outer: Amount | None = None
    T_inner: Amount | None = None
    T_outer: Amount | None = None
    Pr: Positives = Field([], min_length=1, max_length=2)
    fluid: Names = Field([], min_length=1, max_length=2)
    T_mean: Amount | None = None
    pressure: Amount = f"{ATMOSPHERE} Pa"
    interface: Interface = "physical"
    tolerance: float = Field(0.005, gt=0, le=0.01)
    finest: int = Field(128, ge=GRIDS[1], le=GRIDS[-1])

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        sizes = self.stated(*SIZES)[:1]
        for keys in (["Gr", "Ra_gap", *sizes], ["radius_ratio", *sizes], ["T_mean", *sizes]):
            self.only_one_of(*keys)
        for key in ("fluid", "T_mean", "pressure", *sizes):
            self.only_one_of("Pr", key)
        if not sizes and not (self.radius_ratio and (self.Gr or self.Ra_gap)):
            advice = f"Give radius_ratio with Gr or Ra_gap; or give {', '.join(SIZES)}."
            raise KeyProblem("Gr" if self.radius_ratio else "radius_ratio", "This key is missing.", advice)
        if not (self.Pr or self.fluid):
            advice = 'Add fluid = "air", or for two layers fluid = ["air", "water"]; or give Pr.'
            raise KeyProblem("fluid", "The fluid is not given.", advice)
        if len(self.Pr) == 2 and self.interface == "physical":
            raise KeyProblem(
                "interface",
                "A physical interface needs the fluids' properties, and Pr alone does not give them.",
                'Write interface = "adiabatic", or replace Pr with fluid = ["air", "water"].',
            )
        if len(self.Pr or self.fluid) == 1 and self.stated("interface"):
            raise KeyProblem("interface", "One fluid has no interface.", "Remove it, or give two fluids.")
        return self


@dataclass(frozen=True)
class Cases:
    """`base` with its Gr multiplied by each of `factors`.

    `conduction` is the heat per length at k_eq = 1 [W/m], if the file gives sizes and temperatures.
    """

    base: Annulus
    factors: list[float]
    conduction: float | None = None


def cases_of(file: AnnulusFile, root: Key, messages: MessageLog) -> Cases:
    if file.radius_ratio is None:
        return _real_case(file, root, messages)
    if file.Pr:
        layers = [Layer(1.0, Pr) for Pr in file.Pr]
    else:
        T = ICE_POINT + 20 if file.T_mean is None else value_of(file, "T_mean", "K", root)
        layers = _layers(file, T, T, root, messages)
    layers = [replace(layer, Gr=layer.Gr / layers[0].Gr) for layer in layers]
    base = Annulus(file.radius_ratio, tuple(layers), file.interface)
    return Cases(base, sorted({*file.Gr, *(Ra / base.Ra_gap(layers[0]) for Ra in file.Ra_gap)}))


def _real_case(file: AnnulusFile, root: Key, messages: MessageLog) -> Cases:
    D_inner, D_outer = (value_of(file, name, "m", root) for name in SIZES[:2])
    T_inner, T_outer = (value_of(file, name, "K", root) for name in SIZES[2:])
    ratio, dT = D_outer / D_inner, T_inner - T_outer
    if not RATIOS[0] <= ratio <= RATIOS[1]:
        raise (root / "D_outer").error(
            f"D_outer is {ratio:.4g} times D_inner.",
            f"It must be {RATIOS[0]:g} to {RATIOS[1]:g} times.",
            code="model_geometry",
        )
    layers = _layers(file, T_inner, T_outer, root, messages)
    layers = [replace(layer, Gr=layer.Gr * dT * (D_inner / 2) ** 3) for layer in layers]
    k = sum(layer.k for layer in layers) / len(layers)
    return Cases(Annulus(ratio, tuple(layers), file.interface), [1.0], 2 * math.pi * k * dT / math.log(ratio))


def _layers(
    file: AnnulusFile, T_inner: float, T_outer: float, root: Key, messages: MessageLog
) -> list[Layer]:
    """Make each fluid's layer at the walls' mean temperature, with Gr for 1 K and an inner radius of 1 m."""
    T, p = (T_inner + T_outer) / 2, value_of(file, "pressure", "Pa", root)
    messages.note(
        root.place,
        f"Properties are constant, at {model_temperature('T').show(T)} and {p:g} Pa.",
        code="model_assumption",
    )
    layers, densities = [], []
    for name in file.fluid:
        fluid = fluid_between(name, T_inner, T_outer, p, root / "fluid")
        rho, mu, k, cp, beta = (
            float(getattr(fluid, each)(T, p)) for each in ("rho", "mu", "k", "cp", "beta")
        )
        if not fluid.beta(T_inner, p) * fluid.beta(T_outer, p) > 0:
            raise (root / "fluid").error(
                f"The density of {name} does not change steadily between the walls' temperatures.",
                "The model cannot show that. Keep both walls on one side of the greatest density.",
                code="model_fluid",
            )
        if (change := abs(beta * (T_inner - T_outer))) > BOUSSINESQ:
            messages.warn(
                (root / "fluid").place,
                f"The density of {name} changes by {100 * change:.0f} % between the walls. "
                "The model assumes a small change, so take its results as rough.",
                code="model_density",
            )
        layers.append(Layer(G * beta * (rho / mu) ** 2, mu * cp / k, k, mu, k / (rho * cp)))
        densities.append(rho)
    if densities[0] > densities[-1]:
        raise (root / "fluid").error(
            "The upper fluid is the denser one.", "Name the upper fluid first.", code="model_fluid"
        )
    return layers
