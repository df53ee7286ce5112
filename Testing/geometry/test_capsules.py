from collections import Counter

import numpy as np
import pytest

from dosimetry.fields import field_of
from intracavitary.dosimetry.tube import cs137_tube
from intracavitary.geometry.capsules import capsule_surface

DIRECTIONS = [(0, 0, 1), (0, 0, -1), (1, 0, 0), (2 / 7, -3 / 7, 6 / 7), (2 / 7, 3 / 7, -6 / 7)]


@pytest.mark.parametrize("direction", DIRECTIONS)
@pytest.mark.parametrize(("is_plain", "least_share"), [(False, 0.96), (True, 0.78)])
def test_a_capsule_is_closed_faces_outward_and_has_its_source_s_size(
    direction, is_plain, least_share
):
    model, centre_mm = cs137_tube(), np.array([10.0, -20, 30])
    implant = field_of(model, [centre_mm], [direction], [1]).implant
    vertices_mm, normals, triangles = capsule_surface(implant, model, is_plain)
    starts, stops = triangles.ravel().tolist(), np.roll(triangles, 1, axis=1).ravel().tolist()
    assert Counter(zip(starts, stops, strict=True)) == Counter(zip(stops, starts, strict=True))

    radius_mm, length_mm = model.diameter_mm / 2, model.physical_length_mm
    round_mm3 = np.pi * radius_mm**2 * (length_mm - 2 * radius_mm / 3)
    assert least_share < np.linalg.det(vertices_mm[triangles]).sum() / 6 / round_mm3 < 1
    along_mm = (vertices_mm - centre_mm) @ direction
    assert (along_mm.min(), along_mm.max()) == pytest.approx((-length_mm / 2, length_mm / 2))
    core_mm = along_mm.clip(radius_mm - length_mm / 2, length_mm / 2 - radius_mm)
    outward_mm = vertices_mm - centre_mm - np.outer(core_mm, direction)
    np.testing.assert_allclose(outward_mm, radius_mm * normals, atol=1e-9)


def test_each_source_has_triangles_of_its_own():
    implant = field_of(cs137_tube(), [(0, 0, 0), (50, 0, 0)], DIRECTIONS[:2], [1, 1]).implant
    vertices_mm, _, triangles = capsule_surface(implant, cs137_tube(), False)
    assert (vertices_mm[triangles, 0] > 25).mean() == 0.5
