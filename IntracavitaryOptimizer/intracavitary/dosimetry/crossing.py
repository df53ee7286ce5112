"""Where the dose crosses a level between two points."""

import numpy as np

from intracavitary.dosimetry.lookup import Float32
from intracavitary.dosimetry.sampling import Sampler
from intracavitary.units import Array

_TOLERANCE = 0.002  # of the level
_MOST_ROUNDS = 10


def remoteness(gy: Array | Float32) -> Array:
    """1 / √dose: nearly proportional to distance, and so fit for linear interpolation."""
    return np.asarray(1 / np.sqrt(gy))


def crossings_ras_mm(sampler: Sampler, ends_ras_mm: Array, ends_gy: Float32, gy: Array) -> Array:
    """For edges as [end, edge, axis], whose ends' doses lie on both sides of each edge's `gy`.

    By false position, with the Illinois rule. A crossing stays on its edge, so a contour that is
    moved onto the crossings cannot fold.
    """
    found_mm = np.empty_like(ends_ras_mm[0])
    edges = np.arange(len(gy))
    older_mm, newer_mm = ends_ras_mm
    older, newer = remoteness(ends_gy / gy) - 1
    for _ in range(_MOST_ROUNDS):
        share = np.divide(newer, newer - older, out=np.zeros(len(edges)), where=newer != older)
        found_mm[edges] = guess_mm = newer_mm + share.clip(0, 1)[:, None] * (older_mm - newer_mm)
        miss = remoteness(sampler.gy_at(guess_mm) / gy[edges]) - 1
        left = np.flatnonzero(np.abs(miss) > _TOLERANCE / 2)
        if not len(left):
            break
        crossed = miss[left] * newer[left] < 0
        older_mm = np.where(crossed[:, None], newer_mm[left], older_mm[left])
        older = np.where(crossed, newer[left], older[left] / 2)
        edges, newer_mm, newer = edges[left], guess_mm[left], miss[left]
    return found_mm
