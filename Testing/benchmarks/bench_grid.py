"""The dose grid: against SciPy's interpolator, its error, its scaling and its memory."""

import time
import tracemalloc
from dataclasses import replace

import numpy as np
from measure import Measurement, median_seconds
from scipy.interpolate import RegularGridInterpolator

from dosimetry.fields import example_field, example_plan, worst_error
from intracavitary import dose_grid, evaluate
from intracavitary.case import Source
from intracavitary.dosimetry.lookup import dose_table
from intracavitary.dosimetry.upsampling import rough_radii_mm
from intracavitary.units import CGY_PER_GY

REPEATS = 9


def measurements():
    plan = example_plan()
    seconds, scipy_rows = _against_scipy(plan)
    yield Measurement(
        "`dose_grid`, six sources, 1 mm, 200 mm cube", f"{seconds * 1e3:.0f} ms", "", None
    )
    yield from scipy_rows
    yield _error(dose_grid(plan))
    crowded = _tenfold(plan)
    for what, larger in (
        ("sources", lambda: dose_grid(crowded)),
        ("voxels, by a finer spacing", lambda: dose_grid(plan, spacing_mm=10 ** (-1 / 3))),
        ("voxels, by a larger cube", lambda: dose_grid(plan, size_mm=200 * 10 ** (1 / 3))),
    ):
        ratio = median_seconds(larger, 5) / seconds
        yield Measurement(f"Ten times the {what}", f"{ratio:.1f} times the time", "11", ratio <= 11)
    yield from _first_grid(plan)


def _against_scipy(plan):
    """A plane and a source at a time, which suits SciPy better than the whole cube at once.

    Our grid is timed after each source, because the machine's speed drifts.
    """
    field, grid = example_field(), dose_grid(plan)
    table = field.model.cgy_per_mg_h(field.model.along_mm[:, None], field.model.away_mm)
    interpolate = RegularGridInterpolator((field.model.along_mm, field.model.away_mm), table)
    steps_mm = grid.spacing_mm * np.arange(len(grid.gy))
    sources = zip(field.implant.centres_ras_mm, field.implant.directions, field.mg_h, strict=True)
    gy, whole_s, inside_scipy_s, ours_s = np.zeros(grid.gy.shape), 0.0, 0.0, []
    for centre_mm, (to_r, to_a, to_s), mg_h in sources:
        start = time.perf_counter()
        r_mm, a_mm, s_mm = (grid.origin_ras_mm - centre_mm)[:, None] + steps_mm
        for plane, height_mm in zip(gy, s_mm, strict=True):
            along_mm = r_mm * to_r + (a_mm[:, None] * to_a + height_mm * to_s)
            squared_mm2 = r_mm**2 + (a_mm[:, None] ** 2 + height_mm**2) - along_mm**2
            places_mm = np.stack([np.abs(along_mm), np.sqrt(np.abs(squared_mm2))], axis=-1)
            called = time.perf_counter()
            cgy_per_mg_h = interpolate(places_mm)
            inside_scipy_s += time.perf_counter() - called
            plane += cgy_per_mg_h * (mg_h / CGY_PER_GY)
        whole_s += time.perf_counter() - start
        ours_s.append(median_seconds(lambda: dose_grid(plan), REPEATS))
    seconds, rows = float(np.median(ours_s)), []
    assert np.median(np.abs(gy / grid.gy - 1)) < 0.01, "SciPy must compute the same grid"
    for what, scipy_s in (
        ("The same grid by `RegularGridInterpolator`", whole_s),
        ("The same, counting only the time inside SciPy", inside_scipy_s),
    ):
        ratio = scipy_s / seconds
        measured = f"{scipy_s:.2f} s, {ratio:.0f} times as long"
        rows.append(Measurement(what, measured, "70 times; aim for 100", ratio >= 70))
    return seconds, rows


def _error(grid):
    j, i = np.indices(grid.gy.shape[1:]).reshape(2, -1)
    error = max(
        worst_error(
            example_field(),
            grid.origin_ras_mm + grid.spacing_mm * np.c_[i, j, np.full(len(i), k)],
            plane.ravel(),
            outside_mm=2,
        )
        for k, plane in enumerate(grid.gy)
    )
    work = "Worst voxel 2 mm or more outside the capsules"
    return Measurement(work, f"{error:.2%}", "1%", error <= 0.01)


def _tenfold(plan):
    """Ten copies of the implant, each moved by up to 20 mm."""
    shifts_mm = np.random.default_rng(0).uniform(-20, 20, (10, 1, 1, 3))
    ends_mm = (plan.implant.ends_ras_mm + shifts_mm).reshape(-1, 2, 3)
    sources = tuple(Source(f"S{n}", tuple(map(tuple, ends))) for n, ends in enumerate(ends_mm))
    case = replace(plan.case, sources=sources, points=(), constraints=())
    return evaluate(case, np.tile(plan.mg_h, 10))


def _first_grid(plan):
    def from_nothing():
        dose_table.cache_clear()
        rough_radii_mm.cache_clear()
        dose_grid(plan)

    seconds = median_seconds(from_nothing, 3)
    yield Measurement(
        "The first grid, with the source's table", f"{seconds * 1e3:.0f} ms", "", None
    )
    tracemalloc.start()
    from_nothing()
    megabytes = tracemalloc.get_traced_memory()[1] / 1e6
    tracemalloc.stop()
    yield Measurement("Its peak memory", f"{megabytes:.0f} MB", "500 MB", megabytes < 500)
