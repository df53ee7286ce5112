"""Where the dose crosses a level between two points."""

import numpy as np

from intracavitary.dosimetry.lookup import Float32
from intracavitary.dosimetry.sampling import Sampler
from intracavitary.units import Array

_NEAR = 0.01  # of the level. From that near, one more step needs no check
_MOST_ROUNDS = 10


def remoteness(gy: Array | Float32) -> Array:
    """1 / √dose: nearly proportional to distance, and so fit for linear interpolation."""
    return np.asarray(1 / np.sqrt(gy))


def crossings_ras_mm(sampler: Sampler, ends_ras_mm: Array, ends_gy: Float32, gy: Array) -> Array:
    """For edges as [end, edge, axis], whose ends' doses lie on both sides of each edge's `gy`.

    By false position, with the Illinois rule. A crossing stays on its edge, so a contour that is
    moved onto the crossings cannot fold.
    """
    starts_mm, steps_mm = ends_ras_mm[0], ends_ras_mm[1] - ends_ras_mm[0]
    # Each bound is a share of the way along the edge, and how far the dose there is off.
    older, newer = np.zeros((2, len(gy))), np.ones((2, len(gy)))
    older[1], newer[1] = remoteness(ends_gy / gy) - 1
    shares, edges = _false_position(older, newer), np.arange(len(gy))
    for round_ in range(_MOST_ROUNDS):
        guesses_mm = starts_mm[edges] + shares[edges, None] * steps_mm[edges]
        guess = np.array([shares[edges], remoteness(sampler.gy_at(guesses_mm) / gy[edges]) - 1])
        is_crossed, is_far = guess[1] * newer[1] < 0, np.abs(guess[1]) > _NEAR / 2
        older = np.where(is_crossed, newer, older)
        if round_:
            older[1, is_far & ~is_crossed] /= 2
        shares[edges] = _false_position(older, guess)
        if not is_far.any():
            break
        edges, older, newer = edges[is_far], older[:, is_far], guess[:, is_far]
    return np.asarray(starts_mm + shares[:, None] * steps_mm)


def _false_position(older: Array, newer: Array) -> Array:
    rise = newer[1] - older[1]
    back = np.divide(newer[1], rise, out=np.zeros(len(rise)), where=rise != 0).clip(0, 1)
    return np.asarray(newer[0] + back * (older[0] - newer[0]))
