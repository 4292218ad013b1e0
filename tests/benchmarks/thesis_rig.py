"""The free series of the thesis rig: as a study, and written out by hand for the peers."""

import math

import numpy as np
import pandas as pd

from reduce.physics.fluids import AIR

Z95 = 1.959963984540054
# name: value, unit (SI), standard uncertainty
CONSTANTS = {
    "D": (0.0127, "m", 1e-5),
    "L": (0.1, "m", 2.5e-4),
    "emissivity": (0.07, "", 0.015),
    "UA_end": (0.005, "W/K", 7.5e-4),
    "rho_manometer": (800.0, "kg/m3", 4.0),
    "incline": (math.pi / 6, "rad", 0.002),
    "d_orifice": (0.05, "m", 5e-5),
    "D_pipe": (0.1, "m", 1e-4),
    "C_d": (0.61, "", 0.0045),
    "A_duct": (0.01, "m2", 5e-5),
}
# name: unit (SI), systematic and random standard uncertainty
COLUMNS = {
    "V": ("V", 0.05, 0.03),
    "I": ("A", 0.003, 0.0015),
    "T_s": ("K", 0.2, 0.1),
    "T_inf": ("K", 0.2, 0.1),
    "head": ("m", 2.5e-4, 5e-4),
}
RESULTS = ("h", "Nu", "Re")


def study():
    inputs = {
        name: {"value": f"{value!r} {unit}", "systematic": {"standard": f"{u} {unit}"}}
        for name, (value, unit, u) in CONSTANTS.items()
    }
    for name, (unit, systematic, random) in COLUMNS.items():
        errors = {
            "systematic": {"standard": f"{systematic} {unit}"},
            "random": {"standard": f"{random} {unit}"},
        }
        inputs[name] = {"column": name, **errors}
    return {
        "rig": "heated_surface",
        "methods": {"Q_nc": "subtract", "Q_end": "conductance"},
        "inputs": inputs,
    }


def readings(count):
    """Synthetic, with Nu near a power of Re."""
    random = np.random.default_rng(0)
    head, T_inf = random.uniform(0.04, 0.4, count), random.uniform(294, 300, count)
    dT = random.uniform(42, 48, count)
    power = dT * (0.04 + 0.54 * head**0.4) * random.normal(1, 0.01, count)
    columns = {
        "V": np.sqrt(40 * power),
        "I": np.sqrt(power / 40),
        "T_s": T_inf + dT,
        "T_inf": T_inf,
        "head": head,
    }
    return pd.DataFrame({f"{name} ({COLUMNS[name][0]})": values for name, values in columns.items()})


def _polynomial(function):
    """A property of air as a peer would have it: a quintic in T, good to 1e-7 from 280 to 340 K."""
    T = np.linspace(280, 340, 61)
    coefficients = np.polyfit((T - 310) / 30, function(T, 101325.0), 5).tolist()

    def at(T):
        x, total = (T - 310) / 30, coefficients[0]
        for coefficient in coefficients[1:]:
            total = total * x + coefficient
        return total

    return at


RHO, MU, K, CP, BETA = map(_polynomial, (AIR.rho, AIR.mu, AIR.k, AIR.cp, AIR.beta))


def by_hand(x, sin):
    """h, Nu and Re, and the other groups that heatrig gives, for any kind of number."""
    D, T_s, T_inf = x["D"], x["T_s"], x["T_inf"]
    area, dT, film = math.pi * D * x["L"], T_s - T_inf, (T_s + T_inf) / 2
    rho, mu, k, cp, beta, rho_inf = RHO(film), MU(film), K(film), CP(film), BETA(film), RHO(T_inf)
    nu, Pr = mu / rho, mu * cp / k
    Gr = 9.80665 * beta * dT * D**3 / nu**2
    Nu_nc = (0.60 + 0.387 * (Gr * Pr) ** (1 / 6) / (1 + (0.559 / Pr) ** (9 / 16)) ** (8 / 27)) ** 2
    radiation = x["emissivity"] * 5.670374419e-8 * area * (T_s**4 - T_inf**4)
    h = (x["V"] * x["I"] - radiation - Nu_nc * k * area * dT / D - x["UA_end"] * dT) / (area * dT)
    dp = (x["rho_manometer"] - rho_inf) * 9.80665 * x["head"] * sin(x["incline"])
    coefficient = x["C_d"] / (1 - (x["d_orifice"] / x["D_pipe"]) ** 4) ** 0.5
    velocity = coefficient * math.pi * x["d_orifice"] ** 2 / 4 * (2 * dp / rho_inf) ** 0.5 / x["A_duct"]
    Re = velocity * D / nu
    return {"h": h, "Nu": h * D / k, "Re": Re, "Pe": Re * Pr, "Ri": Gr / Re**2}
