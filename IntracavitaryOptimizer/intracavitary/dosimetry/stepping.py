"""Generic stepping sources, by the tube's integral.

Both have the core and the diameter of the AAPM's generic Ir-192 source (MBDCA-WG), and its tip at
either end. `Testing/validation/stepping_constants.py` derives the rest from photon data.
"""

from dataclasses import replace
from functools import cache

import numpy as np

from intracavitary.dosimetry.along_away import AlongAwayTable
from intracavitary.dosimetry.sievert import Capsule
from intracavitary.dosimetry.tube import TABLE_STEPS_MM
from intracavitary.i18n import tr as _

IR192 = "generic-ir192"
CO60 = "generic-co60"

IRIDIUM = Capsule(
    isotope="Ir-192",
    active_length_mm=3.5,
    physical_length_mm=4.7,
    diameter_mm=1.0,
    wall_mm=0.2,
    steel_attenuation_per_mm=0.0272,
    core_attenuation_per_mm=0.426,
    water_over_air=1.111,
    in_water=(0.9988, 1.182e-2, -1.739e-3, 1.56e-5),
    water_attenuation_per_mm=0.0107,
)
COBALT = replace(
    IRIDIUM,
    isotope="Co-60",
    steel_attenuation_per_mm=0.0203,
    core_attenuation_per_mm=0.0222,
    water_over_air=1.114,
    in_water=(0.9997, -1.575e-2, 2.9e-5, -8.5e-6),
    water_attenuation_per_mm=0.00631,
)

# A dense core shades its own axis, in a cone too narrow for the tube's steps.
_STEPS_MM = np.union1d(TABLE_STEPS_MM, np.arange(0, 4, 0.25))


@cache
def generic_ir192() -> AlongAwayTable:
    return _table(IR192, IRIDIUM)


@cache
def generic_co60() -> AlongAwayTable:
    return _table(CO60, COBALT)


def _table(name: str, capsule: Capsule) -> AlongAwayTable:
    words = _(
        "a generic {isotope} stepping source, {active_mm:g} mm active. Its table is computed by a "
        "Sievert integral; it is no maker's model, and not consensus data."
    ).format(isotope=capsule.isotope, active_mm=capsule.active_length_mm)
    return capsule.table(f"{name}: {words}", _STEPS_MM)
