"""How far an isodose can reach."""

import math
from collections.abc import Sequence
from numbers import Real

import numpy as np

from intracavitary.dosimetry.sampling import Sampler, require_within_reach
from intracavitary.errors import InputError
from intracavitary.i18n import tr as _
from intracavitary.units import Array

FARTHEST_ISODOSE_MM = 1000.0

_MARGINS_MM = np.geomspace(2, FARTHEST_ISODOSE_MM, 150)
_HEADROOM = 1.02  # more than the look-up's error
_BOTH_WAYS = np.array([[-1], [1]])


def require_positive(what: str, value: object) -> None:
    if isinstance(value, bool) or not isinstance(value, Real) or not 0 < float(value) < math.inf:
        raise InputError(
            _("{what} is {value!r}. Give a finite number above 0.").format(what=what, value=value)
        )


def isodose_boxes_ras_mm(sampler: Sampler, levels_gy: Sequence[float]) -> Array:
    """Boxes on and outside which the dose is below each level: [level, low or high corner, axis].

    No point of a plane is nearer to a source than the plane is, so the sum of each source's
    greatest dose at the plane's distance bounds the dose on all of it.
    """
    for level_gy in levels_gy:
        require_positive(_("An isodose level in Gy"), level_gy)
    table, centres_mm = sampler.table, sampler.centres_ras_mm
    hull_mm = np.array([centres_mm.min(axis=0), centres_mm.max(axis=0)])
    require_within_reach(np.sum(np.ptp(hull_mm, axis=0) ** 2))
    depths_mm = np.abs(hull_mm[..., None] - centres_mm.T)  # [corner, axis, source]
    distances_mm = np.add.outer(_MARGINS_MM, depths_mm.ravel(), dtype=np.float32)
    most_gy_per_mg_h = table.most_gy_per_mg_h(distances_mm).reshape(-1, len(sampler))
    most_gy = (most_gy_per_mg_h @ sampler.mg_h).reshape(-1, 2, 3)
    too_near = np.sum(np.less_equal.outer(levels_gy, most_gy * _HEADROOM), axis=1)
    if np.any(too_near == len(_MARGINS_MM)):
        raise InputError(
            _(
                "The isodose of {level_gy:g} Gy lies about {farthest_isodose_mm:g} mm or more "
                "from the sources. Choose a higher level."
            ).format(level_gy=min(levels_gy), farthest_isodose_mm=FARTHEST_ISODOSE_MM)
        )
    return np.asarray(hull_mm + _BOTH_WAYS * _MARGINS_MM[too_near])
