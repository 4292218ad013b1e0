"""A heated body in a fluid at rest."""

from reduce.graph.quantities import Choice, How, Quantity, by
from reduce.physics.bounds import FRACTION, Bounds
from reduce.physics.radiation import annulus_radiation, radiation_loss
from reduce.rigs import checks, expectations, heating, profiles
from reduce.rigs.expectations import SURFACE
from reduce.rigs.kinds import length, overlay, positive, temperature
from reduce.rigs.properties import PROPERTIES
from reduce.rigs.rig import References, Rig

_ROUND, _FLAT, _AREA_BY_PERIMETER = "pi * D * L", "L * W", "L * W / (2 * (L + W))"
_BODIES = {  # each with its area, its characteristic length and its published correlation
    "cylinder": (_ROUND, "D", "churchill_chu_cylinder"),
    "plate": (_FLAT, "L", "churchill_chu_plate"),
    "sphere": ("pi * D**2", "D", "churchill_sphere"),
    "vertical_plate": (_FLAT, "L", "churchill_chu_plate"),
    "plate_up": (_FLAT, _AREA_BY_PERIMETER, "mcadams_up"),
    "plate_down": (_FLAT, _AREA_BY_PERIMETER, "mcadams_down"),
    "vertical_cylinder": (_ROUND, "L", "churchill_chu_plate"),
    "annulus": (_ROUND, "(D_outer - D) / 2", "raithby_hollands"),
}
_AREA, _LENGTH = (Choice("body", {body: row[i] for body, row in _BODIES.items()}) for i in (0, 1))
_GREY: dict[str, How] = {**dict.fromkeys(_BODIES, radiation_loss), "annulus": annulus_radiation}


# fmt: off
NATURAL_CONVECTION = Rig(
    "natural_convection",
    "An electrically heated cylinder, plate, sphere or annulus in a fluid at rest",
    overlay(
        *heating.POWER,
        *heating.BODY,
        length("D_outer", "bore of the annulus's outer wall"),
        positive("A_s", "m2", "heated area", _AREA, supplied=True),
        length("L_c", "characteristic length", _LENGTH, plausible=(1e-5, 20), supplied=True),
        *heating.TEMPERATURES,
        temperature("T_inf", "ambient temperature"),
        *PROPERTIES,
        Quantity("emissivity_outer", "", "emissivity of the annulus's outer wall", bounds=FRACTION),
        *heating.RADIATION,
        Quantity("Q_rad", "W", "radiation loss", by("Q_rad", grey=Choice("body", _GREY), none=0.0),
                 supplied=True),
        *heating.END_LOSS,
        *heating.BALANCE,
        Quantity("Q_net", "W", "convective heat rate", "Q_in - Q_rad - Q_end",
                 bounds=heating.NET_IS_POSITIVE),
        Quantity("Nu", "", "Nusselt number", "h * L_c / k"),
        Quantity("k_eq", "", "equivalent conductivity ratio of the annulus",
                 by("body", annulus="h * D * log(D_outer / D) / (2 * k)")),
        *heating.BUOYANCY,
        Quantity("Ra", "", "Rayleigh number", "Gr * Pr",
                 bounds=Bounds(0.0, why="the fluid does not expand as it warms")),
    ),
    results=("h", "Nu", "Ra"),
    settings=SURFACE,
    expectations=(expectations.AT_REST,),
    variants=(profiles.over_a_body,),
    hints=profiles.hints("T_s"),
    title="Heated body in still fluid",
    apparatus="An electrically heated body stood in a fluid at rest.",
    checks=checks.OF_A_HEATER,
    references={body: References((name,), 0.07) for body, (_, _, name) in _BODIES.items()},
)
