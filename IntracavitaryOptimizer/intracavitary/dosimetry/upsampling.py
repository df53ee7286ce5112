"""The dose on a fine lattice, mostly by interpolation from a coarse one.

A source's dose is smooth except near the source and in the shadows along its axis. So all sources
are looked up at every few nodes and interpolated by cubics. Then, in boxes that cover each
source's rough region, its interpolated share is swapped for its looked-up dose.
"""

import math
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import lru_cache, partial
from itertools import zip_longest

import numpy as np
from numpy.typing import NDArray

from intracavitary.case import SourceModel
from intracavitary.dosimetry.field import DoseField
from intracavitary.dosimetry.lattice import Lattice
from intracavitary.dosimetry.lookup import CACHED_MODELS, Float32
from intracavitary.dosimetry.sampling import Sampler, Terms
from intracavitary.units import Array

Box = list[slice]  # of i, j and k

_COARSE_SPACING_MM = 3.0

# A model is rough where a cubic through the coarse nodes misses it by this share.
_ROUGH_ERROR = 0.003
_SURVEY_STEP_MM = _COARSE_SPACING_MM / 2
_SURVEY_MM = _SURVEY_STEP_MM * np.arange(-200, 201)  # along the axis; its ends hold beyond it

# Short enough to hug a slanting axis, long enough that numpy's overhead is small.
_BOX_LENGTH_NODES = 54

# Coarse cells in one matrix product. More of them mean fewer calls, but more zeros to multiply.
# At usual spacings these products are too small for BLAS's threads, which crawl on a busy machine.
_COLUMN_CELLS, _ROW_CELLS = 12, 4

# Corrections wait in memory for the interpolated dose, up to about this many nodes of them.
_MOST_WAITING_NODES = 4_000_000


def upsampled_gy(field: DoseField, lattice: Lattice) -> Float32:
    """As `Sampler.gy_on`, but much faster where the spacing is fine."""
    sampler = Sampler.of(field)
    stride = int(_COARSE_SPACING_MM / lattice.spacing_mm)
    if stride < 2:
        return sampler.gy_on(lattice.axes)
    step_mm = stride * lattice.spacing_mm
    counts = np.array([_coarse_count(count, stride) for count in lattice.counts])
    coarse_terms = sampler.terms_on(Lattice(lattice.origin_ras_mm - step_mm, step_mm, counts).axes)
    lower, upper = ([*coarse_terms[:2], half] for half in np.array_split(coarse_terms[2], 2, -1))
    correction_gy = partial(
        _correction_gy, sampler, sampler.terms_on(lattice.axes), coarse_terms, stride
    )
    with ThreadPoolExecutor(1) as thread:  # numpy lets go of Python's lock
        upper_gy = thread.submit(sampler.gy_from, upper)
        radii_mm = rough_radii_mm(field.model)  # models hash by identity
        rough = [
            (index, box)
            for index in range(len(sampler))
            for box in _rough_boxes(sampler[index : index + 1], radii_mm, lattice, stride)
        ]
        offered = [thread.submit(correction_gy, *each) for each in _first_of(rough)]
        coarse_gy = np.concatenate([sampler.gy_from(lower), upper_gy.result()])
        gy = _interpolated(coarse_gy, lattice.counts[::-1].tolist(), stride)
        # From the far end, so that the two threads meet.
        for (index, box), offer in reversed(list(zip_longest(rough, offered))):
            is_taken = offer and not offer.cancel()
            gy[tuple(box[::-1])] += offer.result() if is_taken else correction_gy(index, box)
    return gy


def _correction_gy(
    sampler: Sampler, terms: Terms, coarse_terms: Terms, stride: int, index: int, box: Box
) -> Float32:
    """One source's looked-up dose in a box, less its interpolated one."""
    source = sampler[index : index + 1]
    around = [slice(run.start // stride, _coarse_count(run.stop, stride)) for run in box]
    gy = source.gy_from(_part(terms, index, box))
    gy -= _interpolated(source.gy_from(_part(coarse_terms, index, around)), gy.shape, stride)
    return gy


def _first_of(rough: list[tuple[int, Box]]) -> list[tuple[int, Box]]:
    nodes = np.cumsum([math.prod(run.stop - run.start for run in box) for __, box in rough])
    return rough[: np.searchsorted(nodes, _MOST_WAITING_NODES)]


def _coarse_count(count: int, stride: int) -> int:
    return -(-count // stride) + 3  # a cubic needs one node before and two after


def _part(terms: Terms, source: int, box: Box) -> Terms:
    return [axis[:, source : source + 1, run] for axis, run in zip(terms, box, strict=True)]


@lru_cache(maxsize=CACHED_MODELS)
def rough_radii_mm(model: SourceModel) -> Array:
    """How far from the axis the model is rough, at each of `_SURVEY_MM` along it; 0 if nowhere."""
    along_mm = np.pad(_SURVEY_MM, 3, "reflect", reflect_type="odd")
    away_mm = _SURVEY_STEP_MM * np.abs(np.arange(-3, 104))  # mirrored at the axis; to 150 mm
    doses = model.cgy_per_mg_h(along_mm[:, None], away_mm)
    rough = _is_rough(doses[:, 3:-3]) | _is_rough(doses[3:-3].T).T
    return np.asarray(np.max(rough * (away_mm[3:-3] + _SURVEY_STEP_MM), axis=1))


def _is_rough(doses: Array) -> NDArray[np.bool_]:
    """Whether the cubic through the doses 1 and 3 rows to either side misses each row."""
    cubic = (9 * (doses[2:-4] + doses[4:-2]) - (doses[:-6] + doses[6:])) / 16
    return np.asarray(np.abs(cubic - doses[3:-3]) > _ROUGH_ERROR * doses[3:-3])


def _rough_boxes(source: Sampler, radii_mm: Array, lattice: Lattice, stride: int) -> Iterator[Box]:
    """Boxes, end to end, that hold one source's rough region. Each starts at a coarse node."""
    (centre_mm,), (direction,) = source.centres_ras_mm, source.directions
    offset_mm = centre_mm - lattice.origin_ras_mm
    farthest_mm = np.linalg.norm(
        np.maximum(offset_mm, lattice.spacing_mm * lattice.counts - offset_mm)
    )
    along_mm = np.arange(-farthest_mm, farthest_mm, _SURVEY_STEP_MM)
    radius_mm = np.interp(along_mm, _SURVEY_MM, radii_mm)
    along_mm, radius_mm = along_mm[radius_mm > 0], radius_mm[radius_mm > 0]

    # The region is a stack of thin discs. These are their bounds, as [axis, disc], in nodes.
    middles_mm = offset_mm[:, None] + np.outer(direction, along_mm)
    halves_mm = np.outer(np.sqrt(np.abs(1 - direction**2)), radius_mm)
    halves_mm += _SURVEY_STEP_MM * np.abs(direction[:, None])
    lows, highs = np.ceil(
        np.array([middles_mm - halves_mm, middles_mm + halves_mm]) / lattice.spacing_mm
    ).astype(np.intp)

    main = int(np.argmax(np.abs(direction)))
    length = stride * max(_BOX_LENGTH_NODES // stride, 1)
    # The region is widest at the source, so one box is centred there.
    anchor = stride * round((offset_mm[main] / lattice.spacing_mm - length / 2) / stride)
    firsts = np.arange(anchor % length - length, lattice.counts[main], length)[:, None]
    held = ((highs[main] > firsts) & (lows[main] < firsts + length))[:, None]  # [box, 1, disc]
    beyond = lattice.counts.max() + stride
    starts = np.where(held, lows, beyond).min(axis=2, initial=beyond) // stride * stride
    stops = np.where(held, highs, 0).max(axis=2, initial=0)
    for ends in starts, stops:
        ends[:, [main]] = ends[:, [main]].clip(firsts, firsts + length)
    for start, stop in zip(
        np.maximum(starts, 0).tolist(), np.minimum(stops, lattice.counts).tolist(), strict=True
    ):
        box = list(map(slice, start, stop))
        if all(run.start < run.stop for run in box):
            yield box


def _interpolated(coarse: Float32, shape: Sequence[int], stride: int) -> Float32:
    """Along one axis after another."""
    planes, rows, columns = shape
    by_column = np.empty((*coarse.shape[:2], columns), np.float32)
    for nodes, weights, between in _blocks(columns, stride, _COLUMN_CELLS):
        # BLAS takes twice as long over a transposed view.
        np.matmul(coarse[..., nodes], weights.T.copy(), out=by_column[..., between])
    by_plane = _with_rows_between(by_column.swapaxes(0, 1), planes, stride)
    return _with_rows_between(by_plane.swapaxes(0, 1), rows, stride)


def _with_rows_between(coarse: Float32, rows: int, stride: int) -> Float32:
    """For a stack of matrices."""
    fine = np.empty((len(coarse), rows, coarse.shape[-1]), np.float32)
    for nodes, weights, between in _blocks(rows, stride, _ROW_CELLS):
        np.matmul(weights, coarse[:, nodes], out=fine[:, between])
    return fine


def _blocks(count: int, stride: int, cells: int) -> Iterator[tuple[slice, Float32, slice]]:
    """An axis of `count` fine nodes in runs: their coarse nodes, the weights, and themselves."""
    for first in range(0, count, stride * cells):
        fine = min(stride * cells, count - first)
        weights = _cubic_weights(stride, fine)
        start = first // stride
        yield slice(start, start + weights.shape[1]), weights, slice(first, first + fine)


@lru_cache(maxsize=256)
def _cubic_weights(stride: int, count: int) -> Float32:
    """Lagrange's, as [fine node, coarse node]. The first fine node is the second coarse one."""
    cells, steps = np.divmod(np.arange(count), stride)
    of_four = np.vander(steps / stride, 4) @ np.linalg.inv(np.vander([-1, 0, 1, 2]))
    weights = np.zeros((count, cells[-1] + 4), np.float32)
    np.put_along_axis(weights, cells[:, None] + np.arange(4), of_four, axis=1)
    return weights
