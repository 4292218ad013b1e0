"""The rigs in words: each method as a form's question and a manuscript's sentence, and printed symbols."""

from collections.abc import Mapping
from dataclasses import dataclass

from reduce.physics.publications import Publication, cited


@dataclass(frozen=True)
class Option:
    """An answer as a form labels it, and as a manuscript states it, with what the sentence cites."""

    label: str
    sentence: str = ""
    cites: tuple[Publication, ...] = ()


@dataclass(frozen=True)
class Question:
    """One key of `[methods]`. `given` is the answer of a user who supplies that quantity instead."""

    text: str
    options: Mapping[str, Option]
    given: str = ""
    given_sentence: str = ""


_CHURCHILL_CHU = cited("churchill1975cylinder churchill1975plate")
_NATURAL = "Natural convection, estimated from a published correlation for an isothermal body,"
_ORIFICE = "The flow rate was found from the pressure difference across an orifice plate"
_CROSS = (
    "The streams were in cross flow, with {} mixed, and the log-mean temperature difference was corrected "
    "by the exact relation for that arrangement."
)

# Packed by hand, so that an option reads as a row of a table.
# fmt: off
QUESTIONS = {
    "body": Question("What shape is the body?", {
        "cylinder": Option("A cylinder or rod (horizontal, or across the stream)",
                           "The body was a cylinder, and its diameter is the characteristic length."),
        "plate": Option("A plate with one face exposed",
                        "The body was a plate with one face exposed, and its length is the characteristic "
                        "length."),
        "sphere": Option("A sphere", "The body was a sphere, and its diameter is the characteristic length."),
        "slab": Option("A plate with both faces exposed",
                       "The body was a plate with both faces exposed, and its length is the characteristic "
                       "length."),
        "vertical_plate": Option("A vertical plate",
                                 "The body was a vertical plate, and its height is the characteristic "
                                 "length."),
        "plate_up": Option("A horizontal plate, hot face up",
                           "The body was a horizontal plate with its heated face up, and its area over its "
                           "perimeter is the characteristic length."),
        "plate_down": Option("A horizontal plate, hot face down",
                             "The body was a horizontal plate with its heated face down, and its area over "
                             "its perimeter is the characteristic length."),
        "vertical_cylinder": Option("A vertical cylinder",
                                    "The body was a vertical cylinder, and its height is the characteristic "
                                    "length."),
        "annulus": Option("A horizontal cylinder inside another, whose temperature is the ambient",
                          "The body was the inner cylinder of a horizontal annulus, and the gap is the "
                          "characteristic length. The ambient temperature is that of the outer wall."),
    }),
    "surface": Question("Is the surface plain?", {
        "plain": Option("Yes"),
        "enhanced": Option("No: it has fins, ribs, inserts, a foam or a jet, or the fluid boils"),
    }),
    "Q_in": Question("How was the heater's power measured?", {
        "volt_amp": Option("Voltage and current",
                           "The heater power was the product of the measured voltage and current."),
        "volt_ohm": Option("Voltage, and the heater's resistance",
                           "The heater power was found from the measured voltage and the heater's "
                           "resistance."),
        "amp_ohm": Option("Current, and the heater's resistance",
                          "The heater power was found from the measured current and the heater's "
                          "resistance."),
    }, "A wattmeter gave it directly", "The heater power was measured directly."),
    "Q_rad": Question("Should radiation be subtracted?", {
        "grey": Option("Yes, from the surface's emissivity",
                       "Radiation was subtracted as that of a grey surface to its surroundings."),
        "none": Option("No", "Radiation was not subtracted, so the heat-transfer coefficient includes it."),
    }, "I have the radiation loss in watts", "The radiation loss was determined separately, and subtracted."),
    "Q_nc": Question("Should natural convection be allowed for?", {
        "none": Option("No", "No correction was made for natural convection."),
        "subtract": Option("Subtract it as a loss, as some theses do",
                           f"{_NATURAL} was subtracted as a loss.", _CHURCHILL_CHU),
        "blend": Option("Separate it by the rule for mixed convection",
                        f"{_NATURAL} was separated from forced convection by a sum of powers of the two "
                        "Nusselt numbers.", (*_CHURCHILL_CHU, *cited("churchill1977blend"))),
    }, "I have that loss in watts",
    "The loss by natural convection was determined separately, and subtracted."),
    "Q_end": Question("How is the heat lost through the ends and supports found?", {
        "none": Option("It is ignored", "Conduction through the ends and supports was neglected."),
        "conductance": Option("From a conductance in W/K",
                              "The loss through the ends was taken as proportional to the temperature "
                              "difference."),
        "conduction": Option("From the temperature drop along the end pieces",
                             "The loss through the ends was found from the temperature drop along the end "
                             "pieces, by Fourier's law."),
        "fraction": Option("As a share of the power",
                           "The loss through the ends was taken as a fixed share of the heater power."),
    }, "I have that loss in watts", "The loss through the ends was determined separately, and subtracted."),
    "velocity": Question("How was the velocity found?", {
        "duct": Option("The flow rate over the duct's area",
                       "The velocity is the flow rate over the cross-section of the empty duct."),
        "pitot": Option("A pitot tube", "The velocity was measured with a pitot-static tube."),
        "net_area": Option("The flow rate over the net area between the cylinders",
                           "The velocity is the flow rate over the net area between the cylinders of a row."),
    }, "An anemometer gave it directly", "The velocity was measured directly."),
    "bank": Question("Is the cylinder one of a row or a bank?", {
        "none": Option("No, or I do not need the velocity in the gap"),
        "in_line": Option("One row, or rows in line",
                          "The cylinders stood in line, so the greatest velocity was that in the transverse "
                          "gap."),
        "staggered": Option("Staggered rows",
                            "The rows were staggered, and the greatest velocity was that in the narrower of "
                            "the transverse and diagonal gaps."),
    }),
    "flow_rate": Question("How was the flow rate measured?", {
        "orifice": Option("An orifice whose discharge coefficient I know",
                          f"{_ORIFICE} of known discharge coefficient."),
        "iso5167": Option("A standard orifice (ISO 5167)",
                          f"{_ORIFICE}, with the discharge coefficient and the expansibility of ISO 5167-2.",
                          cited("iso5167")),
    }, "A flow meter gave it directly", "The flow rate was read from a flow meter."),
    "taps": Question("Where are a standard orifice's pressure taps?", {
        "corner": Option("At the corners of the plate", "The orifice had corner taps."),
        "flange": Option("In the flanges, 25.4 mm from the plate", "The orifice had flange taps."),
        "d_and_d2": Option("One diameter upstream and half a diameter downstream",
                           "The orifice had taps one pipe diameter upstream and half a diameter downstream."),
    }),
    "mass_flow": Question("How was the flow measured?", {
        "volume": Option("As a volume flow rate",
                         "The mass flow rate was the measured volume flow rate times the density at the "
                         "meter."),
        "orifice": Option("By an orifice", f"{_ORIFICE} of known discharge coefficient."),
    }, "As a mass flow rate", "The mass flow rate was measured directly."),
    "porosity": Question("How was the bed's porosity found?", {
        "weighing": Option("By weighing the bed",
                           "The porosity was found from the mass and volume of the bed and the density of "
                           "the grains."),
        "saturation": Option("By filling its voids with a liquid",
                             "The porosity was found from the volume of liquid that filled the voids."),
    }, "I have the porosity", "The porosity was determined separately."),
    "d_p": Question("How was the size of the grains found?", {
        "weighing": Option("By weighing a counted sample",
                           "The grain diameter is that of the sphere with the mean volume of a counted and "
                           "weighed sample."),
    }, "I have the diameter", "The grain diameter was determined separately."),
    "k_eff": Question("How should the bed's conductivity be estimated?", {
        "zehner_schlunder": Option("Zehner and Schlünder's model of packed spheres",
                                   "The effective conductivity of the bed was that of Zehner and Schlünder's "
                                   "model of stagnant packed spheres.", cited("zehner1970")),
        "parallel": Option("Fluid and solid in parallel (the upper bound)",
                           "The effective conductivity of the bed was that of the fluid and the solid in "
                           "parallel, which is an upper bound."),
        "geometric": Option("The weighted geometric mean",
                            "The effective conductivity of the bed was the geometric mean of those of the "
                            "fluid and the solid, weighted by the porosity."),
    }, "I have its conductivity", "The effective conductivity of the bed was determined separately."),
    "faces": Question("How many faces of the plate are heated and exposed?", {
        "one": Option("One", "One face of the plate was heated and exposed to the stream."),
        "two": Option("Both", "Both faces of the plate were heated and exposed to the stream."),
    }),
    "section": Question("What is the duct's cross-section?", {
        "circle": Option("Round", "The duct was round, and its bore is the characteristic length."),
        "rectangle": Option("Rectangular",
                            "The duct was rectangular, and its hydraulic diameter is the characteristic "
                            "length."),
        "annulus": Option("An annulus, heated at the inner wall",
                          "The duct was an annulus heated at its inner wall, and its hydraulic diameter is "
                          "the characteristic length."),
        "other": Option("Another, of known area and perimeter",
                        "The hydraulic diameter of the duct is the characteristic length."),
    }),
    "wall": Question("How is the wall heated?", {
        "uniform_temperature": Option("At one temperature, as by steam",
                                      "The wall was at a uniform temperature, so the temperature difference "
                                      "is the log mean of those at the inlet and the outlet."),
        "uniform_flux": Option("Electrically, with thermocouples along it",
                               "The wall heat flux was uniform, so the temperature difference is that "
                               "between the mean wall and the mean bulk temperature."),
        "local": Option("Electrically, and I want h at one thermocouple",
                        "The wall heat flux was uniform, so the bulk temperature was taken to rise linearly "
                        "along the duct."),
    }),
    "heat": Question("Which heat gives h?", {
        "fluid": Option("The heat that the fluid took up, from its rise in temperature",
                        "The heat-transfer coefficient is based on the heat that the fluid took up."),
        "heater": Option("The heater's power, less the loss through the insulation",
                         "The heat-transfer coefficient is based on the net heater power."),
    }),
    "Q_loss": Question("How is the heat lost through the insulation found?", {
        "none": Option("It is ignored", "The heat lost through the insulation was neglected."),
        "outer_surface": Option("From the temperature of its outer surface, and the room's",
                                "The heat lost through the insulation was found from convection and "
                                "radiation at its outer surface."),
        "conduction": Option("From the temperature drop across it",
                             "The heat lost through the insulation was found from the temperature drop "
                             "across it, by Fourier's law."),
        "conductance": Option("From a conductance in W/K",
                              "The heat lost through the insulation was taken as proportional to the "
                              "difference between the wall and the room temperature."),
        "fraction": Option("As a share of the power",
                           "The heat lost through the insulation was taken as a fixed share of the heater "
                           "power."),
    }, "I have that loss in watts", "The heat lost through the insulation was determined separately."),
    "packing": Question("Is the pipe packed?", {
        "none": Option("No, it is empty"),
        "spheres": Option("Yes, with spheres or other grains",
                          "The pipe was packed with grains, and the velocity is the superficial one."),
    }),
    "arrangement": Question("How do the two streams run?", {
        "counter": Option("Counter flow", "The streams were in counter flow."),
        "parallel": Option("Parallel flow", "The streams were in parallel flow."),
        "shell_1_2": Option("One shell pass, and two or more tube passes",
                            "The exchanger had one shell pass and an even number of tube passes, for which "
                            "the log-mean temperature difference was corrected.", cited("bowman1940")),
        "cross_unmixed": Option("Cross flow, neither stream mixed (a finned coil)", _CROSS.format("neither")),
        "cross_hot_mixed": Option("Cross flow, the hot stream mixed", _CROSS.format("only the hot one")),
        "cross_cold_mixed": Option("Cross flow, the cold stream mixed", _CROSS.format("only the cold one")),
    }),
    "model": Question("Is the body at one temperature throughout?", {
        "lumped": Option("Yes: it is small, or a good conductor",
                         "The body was taken to be at a uniform temperature, and an exponential approach to "
                         "the fluid's temperature was fitted to each record."),
        "series": Option("No: it is thick, or a poor conductor",
                         "An exponential was fitted to the late part of each record, and the Biot number "
                         "followed from the first term of the series solution for conduction in the body."),
        "two_body": Option("It is a stirred liquid in a vessel",
                           "The vessel and its contents were each taken to be at a uniform temperature, and "
                           "the slower of their two exponential decays was fitted to each record."),
    }),
}

_FACTOR = "the exact correction of the log-mean temperature difference for"
# What each function is that a manuscript can only name, since it has no closed form.
FUNCTION_WORDS = {
    "zehner_schlunder": "Zehner and Schlünder's conductivity of stagnant packed spheres",
    "iso5167_discharge": "the Reader-Harris/Gallagher equation of ISO 5167-2, solved together with the flow",
    "shell_1_2_factor": f"{_FACTOR} one shell pass",
    "cross_unmixed_factor": f"{_FACTOR} cross flow with neither stream mixed",
    "cross_hot_mixed_factor": f"{_FACTOR} cross flow with the hot stream mixed",
    "cross_cold_mixed_factor": f"{_FACTOR} cross flow with the cold stream mixed",
    **{f"biot_{shape}": f"the Biot number of a {shape} that has this first eigenvalue"
       for shape in ("slab", "cylinder", "sphere")},
    **{f"surface_share_{shape}": f"the first eigenfunction of a {shape} at its surface"
       for shape in ("slab", "cylinder", "sphere")},
}

# The symbols of the quantities whose names are words. They are spelt as names, which a report sets by rule.
SYMBOLS = {
    "R_heater": "R", "head": "H_m", "rho_manometer": "rho_m", "incline": "alpha", "d_orifice": "d_o",
    "K_orifice": "K_o", "expansibility": "Y", "end_fraction": "f_end", "emissivity_outer": "epsilon_o",
    "velocity_max": "u_max", "velocity_approach": "u_0", "N_across": "N_T", "N_rows": "N_L",
    "k_wall_fluid": "k_w", "cp_wall_fluid": "cp_w", "k_wall_fluid_table": "k_w_table",
    "cp_wall_fluid_table": "cp_w_table", "x_heated": "zeta", "x_L": "zeta", "perimeter": "P",
    "imbalance": "delta_Q", "pressure_gradient": "G_p", "flow_hot": "V_hot", "flow_cold": "V_cold",
    "Cr": "C_r", "thickness": "b", "volume": "V_s", "mass_inner": "m_inner", "fit_from": "r_from",
    "fit_to": "r_to", "rms_residual": "s_res", "share_surface": "r_s", "T_surface": "T_w",
    "loss_fraction": "f_loss", "T_wall": "T_w", "T_wall_mean": "T_w_mean", "T_wall_max": "T_w_max",
}
