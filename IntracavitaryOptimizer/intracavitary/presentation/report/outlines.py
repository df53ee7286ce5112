"""Where the structures cross the plane of a picture's isodose lines."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from intracavitary.case.shapes import Shape
from intracavitary.dosimetry.isodose_lines import crossed_edges, loops_of
from intracavitary.geometry.slabs import Slabs, slabs_of, volume_cc
from intracavitary.presentation.report.frame import SIDE, Frame
from intracavitary.units import Array

_STEP = 0.25  # in mm on the paper, about the width of a line
_BISECTIONS = 4


def outline_xy(shape: Shape, frame: Frame) -> list[Array]:
    """Loops on the paper, around the very slabs or voxels whose doses are reported."""
    if not volume_cc(shape):
        return []
    slabs = slabs_of(shape)

    def is_inside(xy: Array) -> NDArray[np.bool_]:
        return _holds(slabs, frame.in_plane(xy))

    # An empty border closes each loop, beyond the picture's edge.
    axis = np.arange(-2 * _STEP, SIDE + 2.5 * _STEP, _STEP)
    nodes_xy = np.stack(np.meshgrid(axis, axis), axis=-1)
    ends, successors = crossed_edges(np.pad(is_inside(nodes_xy[1:-1, 1:-1]), 1)[None])
    edge_xy = _bisected(is_inside, *nodes_xy.reshape(-1, 2)[ends])
    return [edge_xy[loop] for loop in loops_of(successors)]


def _holds(slabs: Slabs, ras_mm: Array) -> NDArray[np.bool_]:
    to_stack = np.linalg.inv(slabs.to_ras)
    x_mm, y_mm, z_mm = np.moveaxis(ras_mm @ to_stack[:3, :3].T + to_stack[:3, 3], -1, 0)
    slab = np.searchsorted(slabs.z_mm[:, 0], z_mm, side="right") - 1
    inside = (slab >= 0) & (z_mm <= slabs.z_mm[slab, 1] + 1e-9) & (y_mm >= 0)
    inside[inside] = slabs.contains(slab[inside], x_mm[inside], y_mm[inside])
    return np.asarray(inside)


def _bisected(
    is_inside: Callable[[Array], NDArray[np.bool_]], inner_xy: Array, outer_xy: Array
) -> Array:
    for __ in range(_BISECTIONS):
        middle_xy = (inner_xy + outer_xy) / 2
        is_in = is_inside(middle_xy)[:, None]
        inner_xy = np.where(is_in, middle_xy, inner_xy)
        outer_xy = np.where(is_in, outer_xy, middle_xy)
    return (inner_xy + outer_xy) / 2
