"""The curve of a channel. Its marks come tip first, and a tangent points toward the tip."""

import math
from functools import lru_cache

import numpy as np

from intracavitary.units import Array

_PIECES = 32  # of the curve between two marks, by which its length is measured


class Curve:
    """The smooth curve through marks [..., mark, axis], which runs on straight past both ends.

    At each mark it lies along the circle through that mark and two neighbours, and between marks
    it is the cubic that is nearest to an arc. So it follows a ring as closely as a line.
    """

    def __init__(self, marks_mm: Array) -> None:
        onward = -tangents_at_marks(marks_mm)
        starts_mm, stops_mm = marks_mm[..., :-1, :], marks_mm[..., 1:, :]
        leaving, arriving = onward[..., :-1, :], onward[..., 1:, :]
        chords_mm = np.linalg.norm(stops_mm - starts_mm, axis=-1, keepdims=True)
        half_turn_cosines = np.linalg.norm(leaving + arriving, axis=-1, keepdims=True) / 2
        handles_mm = 2 * chords_mm / (3 * (1 + half_turn_cosines))
        inner_mm = starts_mm + handles_mm * leaving, stops_mm - handles_mm * arriving
        self._controls_mm = np.stack([starts_mm, *inner_mm, stops_mm], axis=-2)
        corners_mm = _bezier(self._controls_mm[..., None, :, :], np.linspace(0, 1, _PIECES + 1))
        pieces_mm = np.linalg.norm(np.diff(corners_mm, axis=-2), axis=-1)
        self._pieces_mm = pieces_mm.reshape(*marks_mm.shape[:-2], -1)
        self._reached_mm = np.cumsum(self._pieces_mm, axis=-1)

    @property
    def length_mm(self) -> Array:
        return self._reached_mm[..., -1]

    @property
    def marks_along_mm(self) -> Array:
        at_first_mm = np.zeros_like(self._reached_mm[..., :1])
        return np.concatenate([at_first_mm, self._reached_mm[..., _PIECES - 1 :: _PIECES]], -1)

    def at(self, along_mm: Array) -> tuple[Array, Array]:
        """The places at these distances from the first mark, and the tangents there."""
        on_curve_mm = np.clip(along_mm, 0, self.length_mm[..., None])
        piece = np.sum(self._reached_mm[..., None, :-1] < on_curve_mm[..., None], axis=-1)
        short_mm = np.take_along_axis(self._reached_mm, piece, -1) - on_curve_mm
        share = piece % _PIECES + 1 - short_mm / np.take_along_axis(self._pieces_mm, piece, -1)
        controls_mm = np.take_along_axis(self._controls_mm, (piece // _PIECES)[..., None, None], -3)
        onward = unit(_bezier(np.diff(controls_mm, axis=-2), share / _PIECES))
        beyond_mm = (along_mm - on_curve_mm)[..., None] * onward
        return _bezier(controls_mm, share / _PIECES) + beyond_mm, -onward

    def every(self, step_mm: float) -> Array:
        """Places from the first mark to the last, at most a step apart."""
        length_mm = float(self.length_mm)
        return self.at(np.linspace(0, length_mm, math.ceil(length_mm / step_mm) + 1))[0]


def curve_through(marks_mm: Array) -> Curve:
    """One path's curve is kept, since a plan, its checks and its drawing all ask for it."""
    return Curve(marks_mm) if marks_mm.ndim > 2 else _curve_of(marks_mm.astype(float).tobytes())


@lru_cache(maxsize=64)
def _curve_of(marks_mm: bytes) -> Curve:
    return Curve(np.frombuffer(marks_mm).reshape(-1, 3))


def turns_deg(marks_mm: Array) -> Array:
    """How far a path turns at each mark but its first and last."""
    onward = unit(np.diff(marks_mm, axis=0))
    return np.asarray(np.degrees(np.arccos(np.sum(onward[1:] * onward[:-1], axis=1).clip(-1, 1))))


def tangents_at_marks(marks_mm: Array) -> Array:
    """Inversion in a point of a circle turns the circle into a line parallel to its tangent."""
    count = marks_mm.shape[-2]
    if count == 2:
        return unit(marks_mm[..., [0, 0], :] - marks_mm[..., [1, 1], :])
    # At either end, the circle comes round to the mark from the far one of its three.
    before, after = [2, *range(count - 1)], [*range(1, count), count - 3]
    others_mm = np.stack([marks_mm[..., before, :], marks_mm[..., after, :]]) - marks_mm
    first, second = others_mm / np.sum(others_mm**2, axis=-1, keepdims=True)
    return unit(first - second)


def unit(vectors: Array) -> Array:
    return np.asarray(vectors / np.linalg.norm(vectors, axis=-1, keepdims=True))


def _bezier(controls_mm: Array, shares: Array) -> Array:
    """Of controls [..., control, axis], by de Casteljau's rule."""
    while controls_mm.shape[-2] > 1:
        steps_mm = shares[..., None, None] * np.diff(controls_mm, axis=-2)
        controls_mm = controls_mm[..., :-1, :] + steps_mm
    return controls_mm[..., 0, :]
