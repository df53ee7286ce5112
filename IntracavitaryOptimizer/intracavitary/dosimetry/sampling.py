"""The dose of a loaded implant at many points, by look-up."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from intracavitary.dosimetry.field import DoseField
from intracavitary.dosimetry.lattice import Axes
from intracavitary.dosimetry.lookup import (
    REACH_MM,
    STRETCH,
    DoseTable,
    Float32,
    Workspace,
    dose_table,
    stretched,
)
from intracavitary.errors import InputError
from intracavitary.i18n import tr as _
from intracavitary.units import Array

# Look-ups at a time: enough to hide numpy's overhead, few enough to stay in the cache,
# and for BLAS to start no threads.
_BATCH = 50_000
_LATTICE_BATCH = 240_000  # no float64 copies crowd the cache there, and two threads share the lock

# On a lattice both z and r² are sums of one term for each axis. Each axis has an array of them,
# as [z or r², source, node].
Terms = list[Float32]


@dataclass(frozen=True, eq=False)
class Sampler:
    """The sources of a field that carry a load. There must be at least one."""

    table: DoseTable
    centres_ras_mm: Array
    directions: Array
    mg_h: Float32

    @classmethod
    def of(cls, field: DoseField) -> Sampler:
        loaded = field.mg_h > 0
        return cls(
            dose_table(field.model),  # models hash by identity
            field.implant.centres_ras_mm[loaded],
            field.implant.directions[loaded],
            field.mg_h[loaded].astype(np.float32),
        )

    def __len__(self) -> int:
        return len(self.mg_h)

    def __getitem__(self, sources: slice) -> Sampler:
        return replace(
            self,
            centres_ras_mm=self.centres_ras_mm[sources],
            directions=self.directions[sources],
            mg_h=self.mg_h[sources],
        )

    def gy_at(self, points_ras_mm: Array) -> Float32:
        """For points as [point, axis]."""
        gy = np.empty(len(points_ras_mm), np.float32)
        for span, work in self._batches(points_ras_mm):
            self._sum(work, gy[span])
        return gy

    def gy_per_mg_h_at(self, points_ras_mm: Array) -> Float32:
        """Of each source by itself, as [point, source]."""
        matrix = np.empty((len(self), len(points_ras_mm)), np.float32)
        for span, work in self._batches(points_ras_mm):
            matrix[:, span] = self.table.gy_per_mg_h(work)
        return matrix.T

    @cached_property
    def _forms(self) -> Array:
        """Times a point's r, a, s, 1 and squared length, these give z and r²: [2, source, 5].

        Points count from one of the sources, so that expanding the square loses no digits.
        """
        centres_mm, forms = (
            self.centres_ras_mm - self.centres_ras_mm[0],
            np.zeros((2, len(self), 5)),
        )
        forms[:, :, :3] = self.directions, -2 * STRETCH * centres_mm
        forms[0, :, 3] = -np.einsum("sa,sa->s", centres_mm, self.directions)
        forms[1, :, 3] = stretched(np.einsum("sa,sa->s", centres_mm, centres_mm))
        forms[1, :, 4] = STRETCH
        return forms

    def _batches(self, points_ras_mm: Array) -> Iterator[tuple[slice, Workspace]]:
        """Each batch overwrites the one before."""
        if not (spans := _spans(len(points_ras_mm), _BATCH // len(self))):
            return
        terms, work = np.ones((5, spans[0].stop)), Workspace((len(self), spans[0].stop))
        places = np.empty(work.places.shape)
        for span in spans:
            np.subtract(points_ras_mm[span].T, self.centres_ras_mm[:1].T, out=terms[:3])
            np.einsum("ap,ap->p", terms[:3], terms[:3], out=terms[4])
            np.matmul(self._forms, terms, out=places)
            require_within_reach(places[1].max())
            work.places[...] = places
            yield span, work

    def gy_on(self, axes: Axes) -> Float32:
        """At every node of a lattice."""
        return self.gy_from(self.terms_on(axes))

    def terms_on(self, axes: Axes) -> Terms:
        offsets_mm = [axes[axis] - self.centres_ras_mm[:, axis, None] for axis in range(3)]
        squares_mm2 = [stretched(offsets**2) for offsets in offsets_mm]
        require_within_reach(sum(squares.max() for squares in squares_mm2))
        return [
            np.array([offsets_mm[axis] * self.directions[:, axis, None], squares], np.float32)
            for axis, squares in enumerate(squares_mm2)
        ]

    def gy_from(self, terms: Terms) -> Float32:
        """At every node that these sources' terms span."""
        by_column, by_row, by_plane = terms
        columns, rows, planes = (axis.shape[-1] for axis in terms)
        gy = np.empty((planes, rows * columns), np.float32)
        for band in _spans(rows, _LATTICE_BATCH // (len(self) * columns)):
            in_plane = (by_row[..., band, None] + by_column[:, :, None]).reshape(
                2, len(self), 1, -1
            )
            slabs = _spans(planes, _LATTICE_BATCH // in_plane[0].size)
            work = Workspace((len(self), slabs[0].stop, in_plane.shape[-1]))
            for slab in slabs:
                np.add(in_plane, by_plane[..., slab, None], out=work.places)
                self._sum(work, gy[slab, band.start * columns : band.stop * columns])
        return gy.reshape(planes, rows, columns)

    def _sum(self, work: Workspace, gy: Float32) -> None:
        np.einsum("s,s...->...", self.mg_h, self.table.gy_per_mg_h(work), out=gy)


def require_within_reach(squared_mm2: float) -> None:
    if not squared_mm2 <= REACH_MM**2:
        raise InputError(
            _(
                "The dose is wanted over {reach_mm:g} mm from a source. Check the sources' "
                "positions, or ask for a smaller region."
            ).format(reach_mm=REACH_MM)
        )


def _spans(count: int, most: int) -> list[slice]:
    """Slices of one length that cover `count` items; the last may overlap the one before it."""
    if not count:
        return []
    length = math.ceil(count / math.ceil(count / max(most, 1)))
    starts = (min(start, count - length) for start in range(0, count, length))
    return [slice(start, start + length) for start in starts]
