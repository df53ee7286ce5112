"""What a user does to the scene with Slicer's own tools, and what they can see in it."""

import numpy as np
import slicer
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkCommonDataModel import vtkImageData
from vtkmodules.vtkCommonMath import vtkMatrix4x4

from intracavitary.case.shapes import Voxels
from intracavitary.draft.images import with_image
from intracavitary.formats.films.radiograph import read_radiograph
from intracavitary.scene.state.labelmaps import LABELMAP, labelmap_of
from intracavitary.scene.state.marked_volume import draft_on
from intracavitary.scene.state.marks import control_points, marks_node
from intracavitary.scene.state.segments import segmentation_node
from intracavitary.scene.vtk_data import image, matrix_from_vtk


def control_point(session, surface, spot):
    return marks_node(session.nodes, surface), control_points(session.nodes, surface)[spot]


def drag(session, surface, spot, step_mm):
    node, index = control_point(session, surface, spot)
    place_mm = np.add(node.GetNthControlPointPosition(index), step_mm)
    node.SetNthControlPointPosition(index, *place_mm.tolist())


def ras_mm(session, spot):
    outcome = session.outcome
    if spot.kind == "point":
        return np.array(outcome.points_ras_mm[spot])
    index = [source.id for source in outcome.marked.sources].index(spot.id)
    return outcome.implant.ends_ras_mm[index, int(spot.kind == "base")]


def load_film(session, view, path):
    radiograph = read_radiograph(path)
    session.edit(with_image(session.draft, view, radiograph), {view: radiograph})


def mark_on(session, volume, origin=None):
    session.edit(draft_on(session.draft, volume, origin), volume=volume)


def new_ct(scene, origin_mm=(-100, -100, -100), seed=0):
    volume = scene.AddNewNodeByClass("vtkMRMLScalarVolumeNode", "CT")
    voxels = np.random.default_rng(seed).integers(0, 100, (20, 20, 20), np.int16)
    volume.SetAndObserveImageData(image(voxels))
    volume.SetSpacing(10, 10, 10)
    volume.SetOrigin(*origin_mm)
    volume.CreateDefaultDisplayNodes()
    return volume


def transformed(node, row, column, value):
    """Under a linear transform with that one element changed."""
    transform = node.GetScene().AddNewNodeByClass("vtkMRMLLinearTransformNode")
    matrix = vtkMatrix4x4()
    matrix.SetElement(row, column, value)
    transform.SetMatrixTransformToParent(matrix)
    node.SetAndObserveTransformNodeID(transform.GetID())


def warp(volume):
    grid = vtkImageData()
    grid.SetDimensions(2, 2, 2)
    grid.AllocateScalars(11, 3)
    grid.GetPointData().GetScalars().Fill(1.0)
    field = slicer.vtkOrientedGridTransform()
    field.SetDisplacementGridData(grid)
    transform = volume.GetScene().AddNewNodeByClass("vtkMRMLGridTransformNode")
    transform.SetAndObserveTransformFromParent(field)
    volume.SetAndObserveTransformNodeID(transform.GetID())


def clone(node):
    """As the Data module does: the content and the attributes, and no references to it."""
    copy = node.GetScene().AddNewNodeByClass(node.GetClassName(), f"{node.GetName()} Copy")
    copy.CopyContent(node)
    return copy


def labels(session, surface):
    node = marks_node(session.nodes, surface)
    count = node.GetNumberOfControlPoints() if node else 0
    return [node.GetNthControlPointLabel(index) for index in range(count)]


def segment_named(session, name):
    segmentation = segmentation_node(session.nodes).GetSegmentation()
    return segmentation.GetSegment(segmentation.GetSegmentIdBySegmentName(name))


def erase_the_back_of(session, name, a_mm):
    """As Segment Editor does it."""
    node, segment = segmentation_node(session.nodes), segment_named(session, name)
    segments, box = node.GetSegmentation(), np.diag([200.0, 200, 200, 1])
    box[1, 3] = a_mm - 100
    segment.GetRepresentation(LABELMAP).GetImageToWorldMatrix(lattice := vtkMatrix4x4())
    eraser = labelmap_of(Voxels(np.ones((1, 1, 1)), box), matrix_from_vtk(lattice))
    keep = vtk_to_numpy(eraser.GetPointData().GetScalars())
    keep[:] = np.where(keep, 0, 255)
    logic, id_ = slicer.vtkSlicerSegmentationsModuleLogic, segments.GetSegmentIdBySegment(segment)
    assert logic.SetBinaryLabelmapToSegment(eraser, node, id_, logic.MODE_MERGE_MIN)
