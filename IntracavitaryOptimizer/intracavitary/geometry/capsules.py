"""The sources' capsules as one surface, to be looked at."""

from functools import lru_cache

import numpy as np

from intracavitary.case import SourceModel
from intracavitary.geometry.implant import Implant
from intracavitary.units import Array, Indices

_ROUNDED_DEGREES = (0, 30, 60, 84)  # of each ring of an end, from the side toward the axis
_BLUNT_DEGREES = (0, 60)


def capsule_surface(
    implant: Implant, model: SourceModel, is_plain: bool
) -> tuple[Array, Array, Indices]:
    """Vertices in RAS mm, their normals, and triangles. A plain capsule has few facets."""
    own_mm, own_normals, triangles = _capsule(model.physical_length_mm, model.diameter_mm, is_plain)
    frames = _frames(implant.directions)
    vertices_mm = implant.centres_ras_mm[:, None] + own_mm @ frames
    firsts = len(own_mm) * np.arange(len(frames))[:, None, None]
    parts = vertices_mm, own_normals @ frames, firsts + triangles
    return parts[0].reshape(-1, 3), parts[1].reshape(-1, 3), parts[2].reshape(-1, 3)


def _frames(directions: Array) -> Array:
    """Right-handed, as [source, x or y or z, RAS axis], with z along the source.

    Each is the mirror that takes the head or the foot to the direction, with one axis reversed.
    """
    signs = np.copysign(1, directions[:, 2:])
    halfway = directions + signs * (0, 0, 1)
    frames = np.eye(3) - halfway[:, :, None] * (halfway / np.abs(halfway[:, 2:]))[:, None]
    frames[:, 1] *= signs
    frames[:, 2] = directions
    return np.asarray(frames)


@lru_cache(maxsize=4)
def _capsule(length_mm: float, diameter_mm: float, is_plain: bool) -> tuple[Array, Array, Indices]:
    """Along z, and rounded at the ends so that neighbours can be told apart."""
    sides, degrees = (6, _BLUNT_DEGREES) if is_plain else (16, _ROUNDED_DEGREES)
    latitudes = np.radians([*(-each for each in reversed(degrees)), *degrees])[:, None]
    turns = np.linspace(0, 2 * np.pi, sides, endpoint=False)
    parts = np.cos(latitudes) * np.cos(turns), np.cos(latitudes) * np.sin(turns), np.sin(latitudes)
    on_rings = np.stack(np.broadcast_arrays(*parts), axis=-1).reshape(-1, 3)
    normals = np.vstack([(0, 0, -1), on_rings, (0, 0, 1)])
    radius_mm = min(diameter_mm, length_mm * 0.9) / 2
    vertices_mm = radius_mm * normals
    vertices_mm[:, 2] += np.repeat([-1, 1], len(normals) // 2) * (length_mm / 2 - radius_mm)

    # Each pole stands for a whole ring, which leaves half of the triangles at it with no area.
    rings = np.arange(1 - sides, len(normals) - 1 + sides).clip(0, len(normals) - 1)
    rings = rings.reshape(-1, sides)
    onward = np.roll(rings, -1, axis=1)
    lower = np.stack([rings[:-1], onward[:-1], onward[1:]], axis=-1)[1:]
    upper = np.stack([rings[:-1], onward[1:], rings[1:]], axis=-1)[:-1]
    return vertices_mm, normals, np.concatenate([lower, upper]).reshape(-1, 3)
