"""A source's dose by one look-up, within 1% of the exact model from 2 mm outside the capsule.

The leading bits of a positive float rise with its logarithm, so they number logarithmic bins at
the cost of a shift. For a point at distance r from the centre, z of it along the axis:

- the row is the bin of r² + 4 mm², which is even near the centre and logarithmic beyond;
- the column is the bin of (r + z) / (r − z) = cot²(θ/2), which is finest near the axis, where
  the capsule and the cable cast their shadows.

A cell holds the dose times r² + 4 mm², which changes far more slowly than the dose.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from intracavitary.case import SourceModel
from intracavitary.dosimetry.matrix import is_inside_capsule
from intracavitary.units import CGY_PER_GY, Array

Float32 = NDArray[np.float32]

REACH_MM = 4000.0
CACHED_MODELS = 3  # a table takes 27 MB

_SOFTENING_MM2 = 4.0
# Rounding must never leave r below |z|, so r² is stretched a little, and kept above zero.
STRETCH = 1 + 2.0**-16
_LEAST_MM2 = 2.0**-20
# The dose on the active line has no bound, so the table holds its value at this distance.
_CORE_RADIUS_MM = 0.5
_LEAST_CELL = 1e-20

# Rows of the exact model are at most this far apart, and closer where interpolation would err.
_MOST_ROWS_APART = 32
_ROW_ERROR = 0.004  # at the middle row, which is then taken exactly, so a quarter of it is left


@dataclass(frozen=True)
class _Bins:
    """Bins from 2**lowest to 2**highest, with 2**bits of them to each doubling."""

    lowest: int
    highest: int
    bits: int

    def __len__(self) -> int:
        return (self.highest - self.lowest) << self.bits

    @property
    def shift(self) -> int:
        return 23 - self.bits  # a float32 has 23 bits of mantissa

    @property
    def first(self) -> int:
        return (127 + self.lowest) << self.bits  # and an exponent that is biased by 127

    @property
    def starts(self) -> Float32:
        return ((self.first + np.arange(len(self), dtype=np.int32)) << self.shift).view(np.float32)

    @property
    def middles(self) -> Array:
        return (self.starts.view(np.int32) + (1 << self.shift - 1)).view(np.float32).astype(float)


_ROWS = _Bins(2, 24, bits=7)
_COLUMNS = _Bins(-19, 19, bits=6)


@dataclass(frozen=True, eq=False)
class DoseTable:
    cells: Float32  # [row, column]
    most_by_row: Float32  # Gy per mg·h in any direction, in each row or beyond it

    def most_gy_per_mg_h(self, radii_mm: Float32) -> Float32:
        """At these distances from the centre, or farther."""
        squared = radii_mm * radii_mm + np.float32(_SOFTENING_MM2)
        rows = (squared.view(np.int32) >> _ROWS.shift) - _ROWS.first
        return self.most_by_row.take(rows, mode="clip")

    def gy_per_mg_h(self, work: Workspace) -> Float32:
        """The doses at `work.along_mm` and `work.squared_mm2`, which it overwrites."""
        along, squared = work.along_mm, work.squared_mm2
        radius, ratio = work.spare[0], work.spare[1]
        np.sqrt(squared, out=radius)
        np.add(radius, along, out=ratio)
        ratio /= np.subtract(radius, along, out=along)
        squared += np.float32(_SOFTENING_MM2)

        cell = np.right_shift(squared.view(np.int32), _ROWS.shift, out=radius.view(np.int32))
        cell *= len(_COLUMNS)
        cell += np.right_shift(ratio.view(np.int32), _COLUMNS.shift, out=along.view(np.int32))
        cell -= _ROWS.first * len(_COLUMNS) + _COLUMNS.first
        work.cells[...] = cell
        doses = self.cells.take(work.cells, out=along, mode="wrap")  # "raise" would make a copy
        doses /= squared
        return doses


class Workspace:
    """Arrays that one look-up after another can use, since fresh memory costs more than they do."""

    def __init__(self, shape: tuple[int, ...]) -> None:
        self.places, self.spare = np.empty((2, 2, *shape), np.float32)
        self.along_mm, self.squared_mm2 = self.places
        self.cells = np.empty(shape, np.intp)


def stretched(squared_mm2: Array) -> Array:
    """r², or one term of it, as a look-up takes it."""
    return squared_mm2 * STRETCH + _LEAST_MM2


@lru_cache(maxsize=CACHED_MODELS)
def dose_table(model: SourceModel) -> DoseTable:
    radii_mm = np.sqrt((_ROWS.middles - _SOFTENING_MM2) / STRETCH)
    ratios = _COLUMNS.middles
    cosines = np.clip((ratios - 1) / (ratios + 1) * np.sqrt(STRETCH), -1, 1)
    rays = np.array([cosines, np.sqrt(1 - cosines**2)])  # [along or away, column]
    cells = _log_cells(model, radii_mm, rays)
    np.exp(cells, out=cells)
    _fill_hollows(cells, model, radii_mm, rays)
    most = cells.max(axis=1) / _ROWS.starts
    return DoseTable(cells, np.maximum.accumulate(most[::-1])[::-1])


def _log_cells(model: SourceModel, radii_mm: Array, rays: Array) -> Float32:
    """Exact rows, halving each gap between them until interpolation can fill it."""
    logs = np.empty((len(_ROWS), len(_COLUMNS)), np.float32)
    exact = [*range(0, len(logs) - 1, _MOST_ROWS_APART), len(logs) - 1]
    for row in exact:
        logs[row] = _exact_log_row(model, radii_mm[row], rays)

    def interpolated(inner: int, outer: int, rows: int | slice) -> Float32:
        shares = (radii_mm[rows] - radii_mm[inner]) / (radii_mm[outer] - radii_mm[inner])
        return logs[inner] + np.outer(shares.astype(np.float32), logs[outer] - logs[inner])

    gaps = list(pairwise(exact))
    while gaps:
        inner, outer = gaps.pop()
        middle = (inner + outer) // 2
        if middle == inner:
            continue
        logs[middle] = _exact_log_row(model, radii_mm[middle], rays)
        errors = np.abs(interpolated(inner, outer, middle)[0] - logs[middle])
        along_mm, away_mm = radii_mm[inner] * rays
        is_curved = np.any(errors[~is_inside_capsule(along_mm, away_mm, model)] > _ROW_ERROR)
        for start, stop in ((inner, middle), (middle, outer)):
            if is_curved:
                gaps.append((start, stop))
            else:
                logs[start:stop] = interpolated(start, stop, slice(start, stop))
    return logs


def _exact_log_row(model: SourceModel, radius_mm: float, rays: Array) -> Array:
    along_mm, away_mm = radius_mm * rays
    past_end_mm = np.maximum(np.abs(along_mm) - model.active_length_mm / 2, 0)
    cgy_per_mg_h = model.cgy_per_mg_h(along_mm, np.maximum(away_mm, _CORE_RADIUS_MM - past_end_mm))
    cells = cgy_per_mg_h / CGY_PER_GY * (radius_mm**2 * STRETCH + _SOFTENING_MM2)
    return np.asarray(np.log(np.maximum(cells, _LEAST_CELL)))


def _fill_hollows(cells: Float32, model: SourceModel, radii_mm: Array, rays: Array) -> None:
    """Inside the capsule the dose must never fall toward the centre, or an isodose is hollow."""
    rows = np.searchsorted(radii_mm, np.hypot(model.physical_length_mm, model.diameter_mm) / 2) + 1
    divisors = _ROWS.middles[:rows, None].astype(np.float32)
    highest = np.maximum.accumulate((cells[:rows] / divisors)[::-1])[::-1] * divisors
    along_mm, away_mm = rays[:, None] * radii_mm[:rows, None]
    np.copyto(cells[:rows], highest, where=is_inside_capsule(along_mm, away_mm, model))
