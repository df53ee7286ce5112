from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

from dosimetry.fields import (
    MODELS,
    clearance_mm,
    example_field,
    example_levels_gy,
    field_of,
    scattered_field,
    stepping_source,
    tandem_and_ring_field,
    worst_error,
)
from intracavitary import InputError, load_case, optimize
from intracavitary.dosimetry.field import DoseField
from intracavitary.dosimetry.grid import grid_around
from intracavitary.dosimetry.tg43 import Anisotropy, RadialDose
from intracavitary.example.ring import RING_CASE

vtk_to_numpy = pytest.importorskip("vtkmodules.util.numpy_support").vtk_to_numpy
isodose_surfaces = pytest.importorskip("intracavitary.dosimetry.isodose").isodose_surfaces


def vertices_mm(surface):
    return vtk_to_numpy(surface.GetPoints().GetData()).astype(float)


def triangles(surface):
    return vtk_to_numpy(surface.GetPolys().GetConnectivityArray()).reshape(-1, 3)


def is_closed(surface):
    """Every edge is run through as often one way as the other."""
    corners = triangles(surface)
    starts, stops = corners.ravel().tolist(), np.roll(corners, 1, axis=1).ravel().tolist()
    return Counter(zip(starts, stops, strict=True)) == Counter(zip(stops, starts, strict=True))


def volume_mm3(surface):
    """Positive where the triangles face outward."""
    return np.linalg.det(vertices_mm(surface)[triangles(surface)]).sum() / 6


def assert_closed_and_on_their_levels(field, levels_gy, coarse=False):
    for level_gy, surface in zip(
        levels_gy, isodose_surfaces(field, levels_gy, coarse), strict=True
    ):
        assert is_closed(surface)
        assert worst_error(field, vertices_mm(surface), level_gy, outside_mm=3) < 0.01


@pytest.mark.parametrize("coarse", [False, True])
def test_the_example_s_vertices_receive_their_level_within_1_percent(coarse):
    assert_closed_and_on_their_levels(example_field(), example_levels_gy(), coarse)


@pytest.mark.parametrize("name", MODELS)
@pytest.mark.parametrize("coarse", [False, True])
def test_surfaces_are_closed_and_true_at_any_level_in_any_order(name, coarse):
    field = scattered_field(MODELS[name](), count=7, seed=3)
    assert_closed_and_on_their_levels(field, [20, 0.3, 100, 5, 20], coarse)


def test_sixty_dwell_positions_give_closed_and_true_surfaces():
    assert_closed_and_on_their_levels(tandem_and_ring_field(), [100, 30, 8])


@pytest.mark.parametrize("coarse", [False, True])
def test_vertices_are_true_where_an_optimized_loading_leaves_a_lumpy_dose(coarse):
    field = DoseField.of(optimize(load_case(RING_CASE)))
    assert_closed_and_on_their_levels(field, np.geomspace(2.5, 20, 16).tolist(), coarse)


def test_a_point_source_in_vacuum_gives_a_sphere_that_faces_outward():
    ones = np.ones((2, 2))
    model = replace(
        stepping_source(),
        radial_dose=RadialDose(np.array([1, 100.0]), ones[0]),
        anisotropy=Anisotropy(np.array([0, 180.0]), np.array([1, 100.0]), ones),
    )
    centre_mm = np.array([30, -20, 10])
    field = field_of(model, [centre_mm], [(1, 2, 3)], [100])
    (surface,) = isodose_surfaces(field, field.gy_at(centre_mm + np.array([[80.0, 0, 0]])))
    outward = (vertices_mm(surface) - centre_mm) / 80
    normals = vtk_to_numpy(surface.GetPointData().GetNormals())
    assert np.sum(outward * normals, axis=1) == pytest.approx(1, abs=0.005)
    assert volume_mm3(surface) == pytest.approx(4 / 3 * np.pi * 80**3, rel=0.01)


def test_a_surface_encloses_the_voxels_that_reach_its_level():
    field, levels_gy = example_field(), example_levels_gy()
    grid = grid_around(field, min(levels_gy), 1.0)
    volumes_mm3 = [volume_mm3(surface) for surface in isodose_surfaces(field, levels_gy)]
    shares = np.divide(volumes_mm3, [np.sum(grid.gy >= gy) for gy in levels_gy])
    # Flat facets cut the corners, most of all on the thin sleeves about the capsules.
    assert np.all((shares > 0.95) & (shares < 1))
    assert shares[-1] > 0.99


def test_small_islands_far_apart_are_all_drawn():
    centres_mm = np.random.default_rng(5).uniform(-120, 120, (8, 3))
    field = field_of(stepping_source(), centres_mm, [(0, 0, 1)] * 8, [100] * 8)
    (surface,) = isodose_surfaces(field, [50])  # each about 4 mm in radius
    gaps_mm = np.linalg.norm(vertices_mm(surface)[:, None] - centres_mm, axis=-1)
    assert np.all(gaps_mm.min(axis=0) < 5)


@pytest.mark.parametrize("name", MODELS)
def test_a_surface_has_no_cavity_inside_a_capsule(name):
    field = field_of(MODELS[name](), [(0, 0, 0)], [(1, 1, 4)], [100])
    (surface,) = isodose_surfaces(field, [2])
    assert clearance_mm(field, vertices_mm(surface)).min() > 3


def test_a_drag_draws_fewer_triangles_and_neither_draws_many():
    fine, coarse = (
        sum(s.GetNumberOfCells() for s in isodose_surfaces(example_field(), example_levels_gy(), c))
        for c in (False, True)
    )
    assert 3 * coarse < fine < 60_000


def test_a_level_reached_nowhere_and_an_empty_applicator_give_empty_surfaces():
    unloaded = replace(example_field(), mg_h=np.zeros(6))
    surfaces = isodose_surfaces(example_field(), [1e300]) + isodose_surfaces(unloaded, [5, 10])
    assert [surface.GetNumberOfPoints() for surface in surfaces] == [0, 0, 0]
    assert isodose_surfaces(example_field(), []) == []


@pytest.mark.parametrize("level_gy", [1e-9, 0, -5, float("nan"), float("inf")])
def test_an_impossible_level_is_refused(level_gy):
    with pytest.raises(InputError, match="level"):
        isodose_surfaces(example_field(), [20, level_gy])
