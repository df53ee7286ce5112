"""The built-in Cs-137 tube. Dimensions and the wall's attenuation are PLUNC's cervix tube's."""

from functools import cache

import numpy as np

from intracavitary.dosimetry.along_away import AlongAwayTable
from intracavitary.dosimetry.sievert import Capsule
from intracavitary.i18n import tr as _
from intracavitary.units import Array

TUBE = "cs137-tube"

WATER_OVER_AIR = 1.112  # energy absorption at 662 keV, from the NIST tables

CAPSULE = Capsule(
    isotope="Cs-137",
    active_length_mm=14.0,
    physical_length_mm=20.0,
    diameter_mm=3.05,
    wall_mm=0.5,
    steel_attenuation_per_mm=0.032,
    core_attenuation_per_mm=0.01,  # an estimate
    water_over_air=WATER_OVER_AIR,
    in_water=(1.0091, -9.015e-3, -3.459e-4, -2.817e-5),  # Meisberger's
)

# Finer than the paper's 5 mm near the capsule, where oblique filtration changes quickly.
TABLE_STEPS_MM: Array = np.concatenate(
    [
        np.arange(0, 16, 1.0),
        np.arange(16, 40, 2.0),
        np.arange(40, 100, 5.0),
        np.arange(100, 301, 10.0),
    ]
)


@cache
def cs137_tube() -> AlongAwayTable:
    words = _(
        "a {physical_mm:g} mm Cs-137 tube, {active_mm:g} mm active. Its table is computed by a "
        "Sievert integral; it is not measured or published data."
    ).format(physical_mm=CAPSULE.physical_length_mm, active_mm=CAPSULE.active_length_mm)
    return CAPSULE.table(f"{TUBE}: {words}", TABLE_STEPS_MM)
