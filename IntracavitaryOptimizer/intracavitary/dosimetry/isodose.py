"""Closed isodose surfaces, each contoured on a lattice of its own size."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from vtkmodules.util.numpy_support import numpy_to_vtk, vtk_to_numpy
from vtkmodules.vtkCommonCore import vtkPoints
from vtkmodules.vtkCommonDataModel import vtkImageData, vtkPolyData
from vtkmodules.vtkFiltersCore import vtkFlyingEdges3D

from intracavitary.dosimetry.crossing import crossings_ras_mm, remoteness
from intracavitary.dosimetry.extent import isodose_boxes_ras_mm
from intracavitary.dosimetry.field import DoseField
from intracavitary.dosimetry.lattice import Lattice
from intracavitary.dosimetry.lookup import Float32
from intracavitary.dosimetry.sampling import Sampler
from intracavitary.units import Array

_FINE_NODES = 34**3
_COARSE_NODES = 15**3
_MOST_NODES = 160**3


def isodose_surfaces(
    field: DoseField, levels_gy: Sequence[float], coarse: bool = False
) -> list[vtkPolyData]:
    """A surface in RAS mm for each level, with outward normals; empty for a level reached nowhere.

    A `coarse` one, for a drag in progress, has fewer vertices. They are no less accurate.
    """
    if not field.mg_h.any():
        return [vtkPolyData() for _ in levels_gy]
    sampler = Sampler.of(field)
    boxes_mm = isodose_boxes_ras_mm(sampler, levels_gy)
    surfaces, drafts = [], []
    for level_gy, box_mm in zip(np.array(levels_gy, dtype=float), boxes_mm, strict=True):
        if coarse:
            lattice = _lattice(box_mm, _COARSE_NODES)
        else:
            lattice = _lattice_for_islands(sampler, box_mm, level_gy, field.model.diameter_mm)
        gy = sampler.gy_on(lattice.axes)
        surfaces.append(_contour(gy, level_gy))
        if surfaces[-1].GetNumberOfPoints():
            drafts.append(_Draft.of(surfaces[-1], level_gy, lattice, gy))
    if drafts:
        _move_onto_levels(drafts, sampler)
    return surfaces


@dataclass(frozen=True, eq=False)
class _Draft:
    """A contour whose vertices are still indices, and the lattice's edge that each lies on."""

    points: vtkPoints
    level_gy: float
    ends_ras_mm: Array  # [end, vertex, axis]
    ends_gy: Float32  # [end, vertex]

    @classmethod
    def of(cls, contour: vtkPolyData, level_gy: float, lattice: Lattice, gy: Float32) -> _Draft:
        vertices = vtk_to_numpy(contour.GetPoints().GetData())  # two of the indices are whole
        ends = np.array([np.floor(vertices), np.ceil(vertices)], np.intp)
        ends_gy = gy[ends[..., 2], ends[..., 1], ends[..., 0]]
        return cls(contour.GetPoints(), level_gy, lattice.ras_mm(ends), ends_gy)


def _move_onto_levels(drafts: list[_Draft], sampler: Sampler) -> None:
    """All at once, since a round of the search costs much the same for few vertices or many."""
    counts = [draft.points.GetNumberOfPoints() for draft in drafts]
    found_mm = crossings_ras_mm(
        sampler,
        np.concatenate([draft.ends_ras_mm for draft in drafts], axis=1),
        np.concatenate([draft.ends_gy for draft in drafts], axis=1),
        np.repeat([draft.level_gy for draft in drafts], counts),
    )
    for draft, ras_mm in zip(drafts, np.split(found_mm, np.cumsum(counts)[:-1]), strict=True):
        vtk_to_numpy(draft.points.GetData())[:] = ras_mm
        draft.points.Modified()


def _lattice(box_ras_mm: Array, nodes: int) -> Lattice:
    volume_mm3 = math.prod(box_ras_mm[1] - box_ras_mm[0])
    return Lattice.covering(box_ras_mm, (volume_mm3 / nodes) ** (1 / 3))


def _lattice_for_islands(
    sampler: Sampler, box_ras_mm: Array, level_gy: float, diameter_mm: float
) -> Lattice:
    """Fine enough that no source's own small island of the isodose falls between the nodes."""
    least_aligned = np.eye(3)[np.abs(sampler.directions).argmin(axis=1)]
    sideways = np.cross(sampler.directions, least_aligned)
    sideways /= np.linalg.norm(sideways, axis=1, keepdims=True)
    beside_mm = sampler.centres_ras_mm + sideways * (diameter_mm / 2 + 1)
    enclosed_mm = sampler.centres_ras_mm[sampler.gy_at(beside_mm) > level_gy]
    nodes = _FINE_NODES
    while True:
        lattice = _lattice(box_ras_mm, nodes)
        nearest = np.rint((enclosed_mm - lattice.origin_ras_mm) / lattice.spacing_mm)
        if nodes >= _MOST_NODES or np.all(sampler.gy_at(lattice.ras_mm(nearest)) > level_gy):
            return lattice
        nodes *= 2


def _contour(gy: Float32, level_gy: float) -> vtkPolyData:
    """In the lattice's indices."""
    image = vtkImageData()
    image.SetDimensions(*gy.shape[::-1])
    # VTK's normals point toward lower values.
    image.GetPointData().SetScalars(numpy_to_vtk(-remoteness(gy).ravel()))
    contour = vtkFlyingEdges3D()
    contour.SetInputData(image)
    contour.SetValue(0, -(level_gy**-0.5))
    contour.ComputeScalarsOff()
    contour.Update()
    return contour.GetOutput()
