"""Points A and B, constructed from the applicator."""

from collections.abc import Mapping

import numpy as np

from intracavitary.case import SIDES, Case
from intracavitary.case.items import GUIDES
from intracavitary.errors import InputError
from intracavitary.geometry.channel_path import curve_through
from intracavitary.i18n import tr as _
from intracavitary.units import Array

A_UP_MM = 20.0
A_LATERAL_MM = 20.0
B_UP_MM = 20.0
B_LATERAL_MM = 50.0

_CURVE_STEP_MM = 2.0
_RIGHT = np.array([1.0, 0.0, 0.0])
_HEAD = np.array([0.0, 0.0, 1.0])


def constructed_ras_mm(
    case: Case, ends_ras_mm: Array, guides_ras_mm: Array, paths_ras_mm: Mapping[int, Array]
) -> dict[int, Array]:
    """Where each construction puts its point, by the point's index, as far as its guides exist."""
    tandem_mm = ends_ras_mm[np.array([source.is_tandem for source in case.sources], dtype=bool)]
    traced_mm = _traced_tandem(case, paths_ras_mm)
    pairs: dict[tuple[str, str], tuple[Array, Array]] = {}
    found = {}
    for index, point in enumerate(case.points):
        if (how := point.constructed) is None:
            continue
        origin_mm = guides_ras_mm[GUIDES.index(how.origin)]
        if np.isnan(origin_mm).any() or (
            how.point == "A" and traced_mm is None and not len(tandem_mm)
        ):
            if point.position is None:
                raise InputError(
                    _(
                        'point "{point}": it is constructed along the tandem. Give the tandem\'s '
                        'sources the role "tandem".'
                    ).format(point=point.name)
                )
            continue
        if (key := (how.point, how.origin)) not in pairs:
            if how.point == "B":
                pairs[key] = points_b(origin_mm)
            elif traced_mm is None:
                pairs[key] = points_a(origin_mm, tandem_mm)
            else:
                pairs[key] = _points_a_along(origin_mm, traced_mm)
        found[index] = pairs[key][SIDES.index(how.side)]
    return found


def points_a(origin_ras_mm: Array, tandem_ends_ras_mm: Array) -> tuple[Array, Array]:
    """Right and left: 20 mm up the tandem from the origin's level, then 20 mm out, square to it.

    The origin is the os (modified Manchester) or the top of the ovoids (original, ABS).
    """
    return _points_a_along(origin_ras_mm, _tandem_path(tandem_ends_ras_mm))


def _points_a_along(origin_ras_mm: Array, path_mm: Array) -> tuple[Array, Array]:
    legs_mm = np.diff(path_mm, axis=0)
    lengths_mm = np.linalg.norm(legs_mm, axis=1)
    directions = legs_mm / lengths_mm[:, None]
    starts_mm = np.cumsum(lengths_mm) - lengths_mm

    # The first and last legs run on without end: the os may lie below the lowest source.
    lowest_mm, highest_mm = np.zeros_like(lengths_mm), lengths_mm.copy()
    lowest_mm[0], highest_mm[-1] = -np.inf, np.inf
    feet_mm = np.clip(((origin_ras_mm - path_mm[:-1]) * directions).sum(1), lowest_mm, highest_mm)
    misses_mm = path_mm[:-1] + feet_mm[:, None] * directions - origin_ras_mm
    nearest = np.argmin(np.linalg.norm(misses_mm, axis=1))

    height_mm = starts_mm[nearest] + feet_mm[nearest] + A_UP_MM
    leg = max(int(np.searchsorted(starts_mm, height_mm)) - 1, 0)
    on_tandem_mm = path_mm[leg] + (height_mm - starts_mm[leg]) * directions[leg]
    lateral = _RIGHT - directions[leg][0] * directions[leg]
    if np.linalg.norm(lateral) < 0.5:
        raise InputError(_("The tandem runs from side to side. Check the films' orientation."))
    out_mm = A_LATERAL_MM * lateral / np.linalg.norm(lateral)
    return on_tandem_mm + out_mm, on_tandem_mm - out_mm


def points_b(os_ras_mm: Array) -> tuple[Array, Array]:
    """Right and left, in the body's frame: B does not follow a tilted tandem."""
    level_mm = os_ras_mm + B_UP_MM * _HEAD
    return level_mm + B_LATERAL_MM * _RIGHT, level_mm - B_LATERAL_MM * _RIGHT


def _traced_tandem(case: Case, paths_ras_mm: Mapping[int, Array]) -> Array | None:
    """Its whole curve from the foot to the head, so that A stays whichever dwells are on."""
    for channel in case.channels:
        if channel.role == "tandem" and len(paths_ras_mm.get(channel.number, ())) > 1:
            path_mm = curve_through(paths_ras_mm[channel.number]).every(_CURVE_STEP_MM)
            return path_mm if path_mm[0, 2] < path_mm[-1, 2] else path_mm[::-1]
    return None


def _tandem_path(ends_ras_mm: Array) -> Array:
    """From the foot to the head, through the centres: they are steadier than single marks."""
    spots_mm = ends_ras_mm[0] if len(ends_ras_mm) == 1 else ends_ras_mm.mean(axis=1)
    path_mm = np.unique(spots_mm, axis=0)
    if len(path_mm) < 2:
        raise InputError(_("The tandem's sources are all marked in one place. Mark them again."))
    return np.asarray(path_mm[np.argsort(path_mm[:, 2])])
