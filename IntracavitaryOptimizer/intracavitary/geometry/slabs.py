"""Contours and voxels alike as a stack of slabs, each cut into trapezoids.

In the stack's own frame, z is across the slabs. A line of constant y through every vertex cuts a
slab into bands. No edge ends within a band, so the edges that cross it pair up from left to right,
each pair bounding a trapezoid. That gives the exact volume, whatever holes and islands there are.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from intracavitary.case.shapes import MAX_VOXELS, Contours, Shape, Voxels
from intracavitary.errors import InputError
from intracavitary.geometry.cache import SizedCache
from intracavitary.geometry.planes import Planes, slab_bounds_mm
from intracavitary.i18n import tr as _
from intracavitary.units import Array, Indices

MM3_PER_CC = 1000.0
MAX_SIDES = 4_000_000  # of trapezoids; a body has some 300,000

_ROUNDING_CC = 1e-9  # all that is left of loops that enclose nothing
_SEGMENT_SPACING_MM = 0.5
_SEGMENT_VOXELS = (100**3, 256**3)  # the least and the most in its box, by default
_MOST_UNTANGLINGS = 6
_TANGLED_SHARE = 1e-5
_OVERLAPPING_SHARE = 0.005

CACHE: SizedCache[Slabs] = SizedCache(48 * 2**20)


@dataclass(frozen=True, eq=False)
class Slabs:
    """Coordinates are in mm in the stack's frame, where x and y start at zero."""

    to_ras: Array  # 4 × 4
    z_mm: Array  # [slab, bottom or top]
    size_mm: Array  # in x and y
    cuts: Array  # where each band starts, as `_unrolled` gives it; rising
    first_sides: Indices  # of each band, and then the number of sides
    x_mm: Array  # [at the band's start or end, side]
    has_crossing_loops: bool = False

    @property
    def nbytes(self) -> int:
        return self.cuts.nbytes + self.first_sides.nbytes + self.x_mm.nbytes

    @property
    def cc_per_mm3(self) -> float:
        """A segment's axes may be skewed."""
        return abs(float(np.linalg.det(self.to_ras[:3, :3]))) / MM3_PER_CC

    def trapezoids(self) -> tuple[Indices, Array, Array]:
        """The slab of each, its y as [start or end, trapezoid], and its area."""
        bands = np.repeat(np.arange(len(self.cuts)), np.diff(self.first_sides) // 2)
        stride_mm = _stride_mm(self.size_mm)
        slabs = ((self.cuts[bands] + 0.5) // stride_mm).astype(np.intp)
        y_mm = np.array([self.cuts[bands], self.cuts[bands + 1]]) - slabs * stride_mm
        widths_mm = np.mean(self.x_mm[:, 1::2] - self.x_mm[:, ::2], axis=0)
        return slabs, y_mm, widths_mm * (y_mm[1] - y_mm[0])

    @cached_property
    def volume_cc(self) -> float:
        slabs, __, areas_mm2 = self.trapezoids()
        return float(np.sum(areas_mm2 * np.diff(self.z_mm)[slabs, 0])) * self.cc_per_mm3

    def contains(self, slabs: Indices, x_mm: Array, y_mm: Array) -> NDArray[np.bool_]:
        """Inside is where an odd number of sides lie to the left."""
        bands, shares = self._bands_at(slabs, y_mm)
        low, end = self.first_sides[bands], self.first_sides[bands + 1]
        starts_mm, slants_mm = self.x_mm[0], self.x_mm[1] - self.x_mm[0]
        for bit in reversed(range(int(np.max(end - low, initial=0)).bit_length())):
            tried = low + (2**bit - 1)  # a bisection of every point's band at once
            side_mm = starts_mm.take(tried, mode="clip") + shares * slants_mm.take(
                tried, mode="clip"
            )
            low += ((tried < end) & (side_mm <= x_mm)) * 2**bit
        return (low & 1).astype(bool)

    def sides_on(self, slabs: Indices, y_mm: Array) -> tuple[Indices, Array]:
        """Wherever the outline crosses one of these lines: the line's index, and x."""
        bands, shares = self._bands_at(slabs, y_mm)
        lines, sides = ranges(self.first_sides[bands], self.first_sides[bands + 1])
        starts_mm, ends_mm = self.x_mm[:, sides]
        return lines, starts_mm + shares[lines] * (ends_mm - starts_mm)

    def _bands_at(self, slabs: Indices, y_mm: Array) -> tuple[Indices, Array]:
        """The band of each y, and how far through it. The first and the last band are empty."""
        unrolled = _unrolled(slabs, np.minimum(y_mm, self.size_mm[1] + 0.25), self.size_mm)
        places = np.interp(unrolled, self.cuts, np.arange(len(self.cuts)))
        bands = places.astype(np.intp)
        return bands, places - bands


def slabs_of(shape: Shape) -> Slabs:
    """The shape must not be empty."""
    return CACHE.get(
        shape.digest,
        lambda: _of_voxels(shape) if isinstance(shape, Voxels) else _of_contours(shape),
    )


def volume_cc(shape: Shape) -> float:
    """Exact, for the slabs or the voxels."""
    cc = 0.0 if shape.is_empty else slabs_of(shape).volume_cc
    return cc if cc > _ROUNDING_CC else 0.0


def voxels_of(contours: Contours, spacing_mm: float | None = None) -> Voxels:
    """On a grid of their own, whose layers divide the slabs, and no coarser than `spacing_mm`.

    By default that is 0.5 mm, finer for a small structure and coarser for one like the body.
    """
    if not volume_cc(contours):
        return Voxels(np.zeros((1, 1, 1)), np.eye(4))
    slabs = slabs_of(contours)
    box_mm = np.r_[slabs.size_mm, np.ptp(slabs.z_mm)]
    if spacing_mm is None:
        coarsest_mm, finest_mm = np.cbrt(box_mm.prod() / _SEGMENT_VOXELS)
        spacing_mm = max(min(_SEGMENT_SPACING_MM, coarsest_mm), finest_mm, 0.01)
    if not spacing_mm > 0 or np.prod(box_mm / spacing_mm + 1) > MAX_VOXELS / 2:
        raise InputError(
            _("voxels of {spacing_mm:g} mm are too small for it. Choose larger ones.").format(
                spacing_mm=spacing_mm
            )
        )
    divided_mm = np.r_[slabs.size_mm, np.median(np.diff(slabs.z_mm))]
    steps_mm = divided_mm / np.ceil(divided_mm / spacing_mm * (1 - 1e-3))
    columns, rows, layers = np.round(box_mm / steps_mm).astype(int)

    slab, row = np.indices((len(slabs.z_mm), rows)).reshape(2, -1)
    lines, x_mm = slabs.sides_on(slab, (row + 0.5) * steps_mm[1])
    flips = np.zeros(((len(slabs.z_mm) + 1) * rows, columns + 1), bool)  # the last slab is for gaps
    np.logical_xor.at(flips, (lines, np.round(x_mm / steps_mm[0]).astype(np.intp)), True)
    masks = np.logical_xor.accumulate(flips[:, :-1], axis=1).reshape(-1, rows, columns)
    z_mm = slabs.z_mm[0, 0] + (np.arange(layers) + 0.5) * steps_mm[2]
    below = np.searchsorted(slabs.z_mm[:, 0], z_mm, side="right") - 1
    from_ijk = np.diag([*steps_mm, 1])
    from_ijk[:3, 3] = *steps_mm[:2] / 2, z_mm[0]
    is_in_slab = z_mm <= slabs.z_mm[below, 1] + 1e-9
    return Voxels(masks[np.where(is_in_slab, below, -1)], slabs.to_ras @ from_ijk)


def _of_contours(contours: Contours) -> Slabs:
    planes = Planes.of(contours.loops_ras_mm)
    heights_mm, slab_of_loop = planes.levels()
    counts = np.array([len(loop) for loop in contours.loops_ras_mm])
    loops = np.repeat(np.arange(len(counts)), counts)
    following = np.arange(len(loops)) + 1
    following[np.cumsum(counts) - 1] -= counts
    flat_mm = planes.axes[:2] @ np.concatenate(contours.loops_ras_mm).T
    corner_mm = flat_mm.min(axis=1)
    to_ras = np.eye(4)
    to_ras[:3] = np.c_[planes.axes.T, corner_mm @ planes.axes[:2]]
    x_mm, y_mm = (np.array([mm, mm[following]]) for mm in flat_mm - corner_mm[:, None])
    z_mm = slab_bounds_mm(heights_mm, contours.spacing_mm)
    slabs, edges = _cut(to_ras, z_mm, slab_of_loop[loops], x_mm, y_mm)

    # A loop that crosses no other adds its whole area, or as a hole takes it away.
    own_mm2 = np.abs(np.bincount(loops, x_mm.mean(axis=0) * (y_mm[1] - y_mm[0])))
    heights_mm = np.repeat(np.diff(slabs.cuts, append=0), np.diff(slabs.first_sides))
    signed_mm2 = slabs.x_mm.mean(axis=0) * heights_mm
    signed_mm2[::2] *= -1
    added_mm2 = np.abs(np.bincount(loops[edges], signed_mm2, len(counts)))
    is_crossed = np.abs(added_mm2 - own_mm2).sum() > _OVERLAPPING_SHARE * own_mm2.sum()
    return replace(slabs, has_crossing_loops=bool(is_crossed))


def _of_voxels(voxels: Voxels) -> Slabs:
    layers, rows, columns = (
        np.flatnonzero(voxels.mask.any(axis=others)) for others in ((1, 2), (0, 2), (0, 1))
    )
    cropped = voxels.mask[layers, rows[0] : rows[-1] + 1, columns[0] : columns[-1] + 1]
    is_edge = np.diff(cropped, axis=2, prepend=False, append=False)
    _require_few(np.count_nonzero(is_edge))
    slabs, j, i = np.nonzero(is_edge)
    steps_mm = np.linalg.norm(voxels.ijk_to_ras[:3, :3], axis=0)
    to_ijk = np.diag([*1 / steps_mm, 1])
    to_ijk[:2, 3] = columns[0] - 0.5, rows[0] - 0.5
    z_mm = (layers[:, None] + (-0.5, 0.5)) * steps_mm[2]
    x_mm, y_mm = np.array([i, i]) * steps_mm[0], np.array([j, j + 1]) * steps_mm[1]
    return _cut(voxels.ijk_to_ras @ to_ijk, z_mm, slabs, x_mm, y_mm)[0]


def _cut(
    to_ras: Array, z_mm: Array, slabs: Indices, x_mm: Array, y_mm: Array
) -> tuple[Slabs, Indices]:
    """From edges, whose x and y are [one end or the other, edge]. Also each side's edge."""
    size_mm = np.array([x_mm.max(), y_mm.max()])
    ends = _unrolled(slabs, y_mm, size_mm)
    crossings = np.array([-1.0])  # makes the first band an empty one
    for __ in range(_MOST_UNTANGLINGS):
        cuts, places = np.unique(np.r_[ends.ravel(), crossings], return_inverse=True)
        places = places[: ends.size].reshape(ends.shape)
        edges, bands = ranges(places.min(axis=0), places.max(axis=0))
        (start, end), (start_mm, end_mm) = ends.take(edges, axis=1), x_mm.take(edges, axis=1)
        shares = (np.array([cuts[bands], cuts[bands + 1]]) - start) / (end - start)
        sides_mm = start_mm + shares * (end_mm - start_mm)
        order = np.argsort(bands * (size_mm[0] + 1) + sides_mm.mean(axis=0))
        edges, bands, sides_mm = edges[order], bands[order], sides_mm.take(order, axis=1)
        if not len(found := _crossings(cuts, bands, sides_mm)):
            break
        crossings = np.r_[crossings, found]
    first_sides = np.r_[0, np.cumsum(np.bincount(bands, minlength=len(cuts)))]
    return Slabs(to_ras, z_mm, size_mm, cuts, first_sides, sides_mm), edges


def _crossings(cuts: Array, bands: Indices, sides_mm: Array) -> Array:
    """Where neighbouring sides change places within a band, if that matters to the area."""
    apart_mm, heights_mm = np.diff(sides_mm), np.diff(cuts)[bands[1:]]
    swapped = np.flatnonzero((bands[1:] == bands[:-1]) & (apart_mm[0] * apart_mm[1] < 0))
    start_mm, end_mm = apart_mm[:, swapped]
    area_mm2 = np.sum(apart_mm[:, ::2] * heights_mm[::2]) / 2
    if -np.sum(np.minimum(start_mm, end_mm) * heights_mm[swapped]) <= _TANGLED_SHARE * area_mm2:
        return np.empty(0)
    return np.asarray(cuts[bands[swapped]] + heights_mm[swapped] * start_mm / (start_mm - end_mm))


def _unrolled(slabs: Indices, y_mm: Array, size_mm: Array) -> Array:
    """The slabs laid end to end along y, so that one sort or one search serves them all."""
    return slabs * _stride_mm(size_mm) + y_mm


def _stride_mm(size_mm: Array) -> float:
    return float(np.ceil(size_mm[1])) + 1


def ranges(starts: Indices, stops: Indices) -> tuple[Indices, Indices]:
    """Every member of every range: the range's index, and the member."""
    counts = stops - starts
    _require_few(counts.sum())
    owners = np.repeat(np.arange(len(counts)), counts)
    return owners, np.arange(len(owners)) + (stops - np.cumsum(counts))[owners]


def _require_few(sides: int | np.integer) -> None:
    if sides > MAX_SIDES:
        raise InputError(
            _(
                "its outline has {sides:,} pieces, over the limit of {max_sides:,}. Smooth it."
            ).format(sides=sides, max_sides=MAX_SIDES)
        )
