"""Closed isodose lines in a plane parallel to a film, by marching squares. Needs no VTK."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from intracavitary.dosimetry.crossing import crossings_ras_mm
from intracavitary.dosimetry.extent import isodose_boxes_ras_mm
from intracavitary.dosimetry.field import DoseField
from intracavitary.dosimetry.sampling import Sampler
from intracavitary.errors import InputError
from intracavitary.geometry.projection import Beam
from intracavitary.i18n import tr as _
from intracavitary.units import Array, Indices

_FINE_SPACING_MM = 1.0
_COARSE_SPACING_MM = 2.5
_DOUBLING_MM = 25.0  # this far from the nearest source, the spacing has doubled


def isodose_lines(
    field: DoseField, levels_gy: Sequence[float], beam: Beam, depth_mm: float, coarse: bool = False
) -> list[list[Array]]:
    """For each level, its loops as [point, RAS axis]. A loop's last point repeats its first."""
    if not np.isfinite(depth_mm):
        raise InputError(
            _("The isodose plane's depth is {depth_mm}. Give it in millimetres.").format(
                depth_mm=depth_mm
            )
        )
    lines: list[list[Array]] = [[] for __ in levels_gy]
    if not (lines and field.mg_h.any()):
        return lines
    # From here on, positions are along the film's own axes: across, up and depth.
    sampler = Sampler.of(field)
    sampler = replace(
        sampler,
        centres_ras_mm=sampler.centres_ras_mm @ beam.axes.T,
        directions=sampler.directions @ beam.axes.T,
    )
    boxes_mm = isodose_boxes_ras_mm(sampler, levels_gy)
    low_mm, high_mm = boxes_mm[np.argmin(levels_gy)]
    if not low_mm[2] < depth_mm < high_mm[2]:
        return lines

    spacing_mm = _COARSE_SPACING_MM if coarse else _FINE_SPACING_MM
    axes = [np.array([float(depth_mm)])] * 3
    for axis in (0, 1):
        centres_mm = sampler.centres_ras_mm[:, axis]
        axes[axis] = _graded_axis(low_mm[axis], high_mm[axis], centres_mm, spacing_mm)
    gy = sampler.gy_on(axes)

    levels = np.array(levels_gy, dtype=float)
    inside = gy[0] > levels[:, None, None]
    ends, successors = crossed_edges(inside)
    level, nodes = np.divmod(ends, gy.size)
    k, j, i = np.unravel_index(nodes, gy.shape)
    ends_mm = np.stack([axes[0][i], axes[1][j], axes[2][k]], axis=-1)
    points_mm = crossings_ras_mm(sampler, ends_mm, gy.take(nodes), levels[level[0]])
    for loop in loops_of(successors):
        lines[level[0, loop[0]]].append(points_mm[loop] @ beam.axes)
    return lines


def _graded_axis(low_mm: float, high_mm: float, centres_mm: Array, spacing_mm: float) -> Array:
    """Nodes that lie closest together at the sources, so that one lattice suits every level."""
    even_mm = np.linspace(low_mm, high_mm, int((high_mm - low_mm) / spacing_mm) + 2)
    gaps_mm = np.abs(even_mm[:, None] - centres_mm).min(axis=1)
    steps = np.cumsum(1 / (1 + gaps_mm / _DOUBLING_MM))
    return np.interp(np.linspace(steps[0], steps[-1], int(steps[-1]) + 2), steps, even_mm)


def crossed_edges(inside: NDArray[np.bool_]) -> tuple[Indices, Indices]:
    """The edges from a node inside to one outside, and which of them follows each on its loop.

    Takes [level, row, column] with nothing inside on the border. Gives flat indices into it, as
    [inner or outer end, edge].
    """
    flat, width = inside.ravel(), inside.shape[-1]
    steps = np.array([1, width, -1, -width])  # each is a left turn from the one before
    starts, headings = [], []
    for heading, step in enumerate(steps[:2]):
        first = np.flatnonzero(flat[:-step] != flat[step:])
        starts.append(np.where(flat[first], first, first + step))
        headings.append(np.where(flat[first], heading, heading + 2))
    keys = np.sort(4 * np.concatenate(starts) + np.concatenate(headings))
    inner, heading_out = np.divmod(keys, 4)
    outer = inner + steps[heading_out]

    # The line enters the square to the edge's left, and leaves by one of its other three sides.
    left = steps[(heading_out + 1) % 4]
    next_keys = np.select(
        [~flat[inner + left], ~flat[outer + left]],
        [4 * inner + (heading_out + 1) % 4, 4 * (inner + left) + heading_out],
        4 * (outer + left) + (heading_out - 1) % 4,
    )
    return np.array([inner, outer]), np.searchsorted(keys, next_keys)


def loops_of(successors: Indices) -> Iterator[list[int]]:
    unvisited = dict(enumerate(successors.tolist()))
    while unvisited:
        loop = list(unvisited.popitem())
        while loop[-1] != loop[0]:
            loop.append(unvisited.pop(loop[-1]))
        yield loop
