"""Labels in two columns beside crowded marks. Any unit will do, and y may run either way."""

import math

import numpy as np
from numpy.typing import NDArray

from intracavitary.units import Array

Indices = NDArray[np.intp]
Bounds = tuple[float, float, float, float]  # x_min, y_min, x_max, y_max

_PITCH = 1.15  # in label heights
_CLEARANCE = 0.4  # about a mark, likewise
_NOTICE_PLACES = 5  # along a row


def place_callouts(
    anchors_xy: Array,
    sizes_xy: Array,
    bounds: Bounds,
    gap_in_heights: float = 2.0,
    marks_xy: Array | None = None,
) -> Array:
    """The centre of each anchor's label, as [anchor, x or y]. Labels never overlap or cover a mark.

    The columns keep the gap from the outermost anchors as far as the bounds allow. While they stay
    clear of the anchors, leaders drawn to `leader_ends` do not cross.
    NaN marks an anchor outside the bounds, a label over half as wide as they are, and the last
    labels when the columns are full.
    """
    x_min, y_min, x_max, y_max = bounds
    centres_xy = np.full((len(anchors_xy), 2), np.nan)
    if not len(anchors_xy):
        return centres_xy
    inside = np.all((anchors_xy >= (x_min, y_min)) & (anchors_xy <= (x_max, y_max)), axis=1)
    fits = np.all(sizes_xy <= ((x_max - x_min) / 2, y_max - y_min), axis=1)
    shown = np.flatnonzero(inside & fits)
    if not len(shown):
        return centres_xy
    height = float(sizes_xy[shown, 1].max())
    pitch, low, high = _PITCH * height, y_min + height / 2, y_max - height / 2
    x, widths = anchors_xy[:, 0], sizes_xy[:, 0]
    rows = low + pitch * np.arange(int((high - low) / pitch) + 1)
    marks_x, marks_y = np.empty((2, 0)) if marks_xy is None else marks_xy.T
    gap, clear = gap_in_heights * height, _CLEARANCE * height

    def columns_of(members: Indices, on_left: int) -> list[Indices]:
        return np.split(members[np.argsort(x[members], kind="stable")], [on_left])

    # Half go to each side. Where marks or the bounds forbid that, either may get the widest.
    halves = [widths[half].max(initial=0) for half in columns_of(shown, (len(shown) + 1) // 2)]
    for left_width, right_width in (halves, [max(halves)] * 2):
        left_x = np.clip(x[shown].min() - gap, x_min + left_width, x_max - right_width)
        right_x = np.clip(x[shown].max() + gap, left_x, x_max - right_width)
        in_the_way = [
            marks_y[(marks_x > start - clear) & (marks_x < stop + clear)]
            for start, stop in ((left_x - left_width, left_x), (right_x, right_x + right_width))
        ]
        free = [
            rows[(abs(rows[:, None] - y) >= height / 2 + clear).all(axis=1)] for y in in_the_way
        ]
        if min(map(len, free)) >= len(shown) / 2:
            break
    shown = shown[: len(free[0]) + len(free[1])]
    on_left = np.clip((len(shown) + 1) // 2, len(shown) - len(free[1]), len(free[0]))
    columns = columns_of(shown, on_left)
    for side, (edge_x, outward) in enumerate(((left_x, -1), (right_x, 1))):
        members, y = columns[side], anchors_xy[columns[side], 1]
        if len(members) and len(in_the_way[side]):
            rows_y = _among(free[side], np.sort(y))
        else:
            rows_y = _spread(np.sort(y), pitch, low, high)
        members = members[_untangled(outward * (edge_x - x[members]), y, rows_y)]
        centres_xy[members, 0] = edge_x + outward * widths[members] / 2
        centres_xy[members, 1] = rows_y
    return centres_xy


def leader_ends(anchors_xy: Array, sizes_xy: Array, centres_xy: Array) -> Array:
    """The middle of the side of each label that faces its anchor."""
    ends_xy = centres_xy.copy()
    ends_xy[:, 0] += np.sign(anchors_xy[:, 0] - centres_xy[:, 0]) * sizes_xy[:, 0] / 2
    return ends_xy


def place_notice(size_xy: Array, bounds: Bounds, marks_xy: Array) -> tuple[Array, Bounds] | None:
    """A line's lower left corner, and the bounds less its row, which no label or leader may enter.

    It takes the first or the last row, wherever along it the fewest marks lie.
    """
    x_min, y_min, x_max, y_max = bounds
    width, height = size_xy
    if width > x_max - x_min or height > y_max - y_min:
        return None
    xs = np.linspace(x_min, x_max - width, _NOTICE_PLACES)
    corners_xy = np.array([(x, y) for y in (y_min, y_max - height) for x in xs])
    apart_xy = np.abs(corners_xy[:, None] + size_xy / 2 - marks_xy)
    covered = np.all(apart_xy < size_xy / 2 + _CLEARANCE * height, axis=2).sum(axis=1)
    best, row = int(covered.argmin()), _PITCH * height
    if best < _NOTICE_PLACES:
        return corners_xy[best], (x_min, y_min + row, x_max, y_max)
    return corners_xy[best], (x_min, y_min, x_max, y_max - row)


def _among(rows: Array, wanted: Array) -> Array:
    """For each ascending value, a row of its own nearby."""
    nearest = np.abs(wanted[:, None] - rows).argmin(axis=1).astype(float)
    return np.asarray(rows[np.floor(_spread(nearest, 1, 0, len(rows) - 1) + 0.51).astype(int)])


def _spread(wanted: Array, pitch: float, low: float, high: float) -> Array:
    """The nearest values to ascending ones that lie at least a pitch apart, within low and high."""
    steps = pitch * np.arange(len(wanted))
    # Less their steps, the values need only ascend: pool neighbours until their means do.
    pools: list[tuple[float, int]] = []
    for total in (wanted - steps).tolist():
        count = 1
        while pools and pools[-1][0] / pools[-1][1] > total / count:
            total, count = total + pools[-1][0], count + pools.pop()[1]
        pools.append((total, count))
    means = np.array([total / count for total, count in pools for _ in range(count)])
    return np.asarray(np.clip(means, low, high - steps.max(initial=0)) + steps)


def _untangled(distances: Array, y: Array, rows_y: Array) -> list[int]:
    """Each row in turn takes the anchor at the lowest bearing, leaving all others to one side."""
    waiting = dict(enumerate(zip(distances.tolist(), y.tolist(), strict=True)))
    order = []
    for row_y in rows_y.tolist():
        _, lowest = min(
            (math.atan2(anchor_y - row_y, abs(distance)), index)
            for index, (distance, anchor_y) in waiting.items()
        )
        order.append(lowest)
        del waiting[lowest]
    return order
