"""What is constructed from a channel's marks: its dwell positions, and the points beside them.

Arrays may have leading axes, such as the samples of the uncertainty.
"""

from collections.abc import Mapping

import numpy as np

from intracavitary.case import Case, SourceModel
from intracavitary.case.channels import members_of
from intracavitary.errors import InputError, located
from intracavitary.geometry.channel_path import curve_through
from intracavitary.i18n import tr as _
from intracavitary.units import Array

# The ends only give a direction, and those of a PDR source are too close for that.
_LEAST_HALF_LENGTH_MM = 0.75
_LEAST_SQUARE = 0.25  # the sine of 15°: a direction nearer to the channel's own is no side of it
_LEAST_BEND = 0.05  # in radians, about the mean direction
_SIDES = {"right": (1, 0, 0), "left": (-1, 0, 0), "anterior": (0, 1, 0), "posterior": (0, -1, 0)}


def dwell_ends_mm(centres_mm: Array, directions: Array, model: SourceModel) -> Array:
    """[..., dwell, tip or base, axis]"""
    reach_mm = max(model.active_length_mm / 2, _LEAST_HALF_LENGTH_MM) * directions
    return np.stack([centres_mm + reach_mm, centres_mm - reach_mm], axis=-2)


def place_dwells(case: Case, paths_ras_mm: Mapping[int, Array], ends_ras_mm: Array) -> None:
    """Fills in the ends of the dwells of each channel whose number has a path."""
    for channel in case.channels:
        if channel.number in paths_ras_mm and (members := members_of(case, channel)):
            along_mm = np.array([case.sources[index].along_mm for index in members])
            places = curve_through(paths_ras_mm[channel.number]).at(
                along_mm - channel.first_mark_mm
            )
            ends_ras_mm[..., members, :, :] = dwell_ends_mm(*places, case.source_model)


def beside_ras_mm(case: Case, ends_ras_mm: Array) -> dict[int, Array]:
    """Where each point beside a source lies, by the point's index: square to that source."""
    indices = {source.name: index for index, source in enumerate(case.sources)}
    centres_mm = ends_ras_mm.mean(axis=-2)
    spans_mm = ends_ras_mm[..., 0, :] - ends_ras_mm[..., 1, :]
    directions = spans_mm / np.linalg.norm(spans_mm, axis=-1, keepdims=True)
    found = {}
    for index, point in enumerate(case.points):
        if (how := point.beside) is None:
            continue
        at = indices[how.source]
        with located(_('point "{point}"').format(point=point.name)):
            if how.toward == "outward":
                side = _outward(case, at, centres_mm, directions)
            else:
                side = np.array(_SIDES[how.toward], float)
            square = _square_to(directions[..., at, :], side)
        found[index] = centres_mm[..., at, :] + how.away_mm * square
    return found


def _outward(case: Case, at: int, centres_mm: Array, directions: Array) -> Array:
    """From an ovoid, to the side that is away from the rest. Otherwise, from the ring's centre."""
    is_own = np.array([source.channel == case.sources[at].channel for source in case.sources])
    if case.sources[at].is_ovoid and not is_own.all():
        is_right = centres_mm[..., is_own, 0].mean() > centres_mm[..., ~is_own, 0].mean()
        return np.array(_SIDES["right" if is_right else "left"], float)
    return centres_mm[..., at, :] - _hub_mm(centres_mm[..., is_own, :], directions[..., is_own, :])


def _square_to(direction: Array, side: Array) -> Array:
    square = side - np.sum(side * direction, axis=-1, keepdims=True) * direction
    length = np.linalg.norm(square, axis=-1, keepdims=True)
    if np.median(length / np.linalg.norm(side, axis=-1, keepdims=True)) < _LEAST_SQUARE:
        raise InputError(_("its channel runs toward that side there. Choose another side."))
    return np.asarray(square / length)


def _hub_mm(centres_mm: Array, directions: Array) -> Array:
    """A ring's centre: the place in its plane that lies square to it from every dwell."""
    middle_mm = centres_mm.mean(axis=-2, keepdims=True)
    left, sizes, plane = np.linalg.svd(directions, full_matrices=False)
    if sizes.shape[-1] < 2 or np.median(sizes[..., 1] / sizes[..., 0]) < _LEAST_BEND:
        raise InputError(_("its channel is straight, and has no outer side. Choose another side."))
    heights_mm = np.sum(directions * (centres_mm - middle_mm), axis=-1, keepdims=True)
    in_plane_mm = np.sum(left[..., :2] * heights_mm, axis=-2) / sizes[..., :2]
    return np.asarray(middle_mm[..., 0, :] + np.sum(in_plane_mm[..., None] * plane[..., :2, :], -2))
