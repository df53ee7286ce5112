"""The view nodes: which way each looks, and what it frames."""

from functools import lru_cache

import numpy as np

from intracavitary.case import VIEWS
from intracavitary.draft.model import Draft
from intracavitary.geometry.projection import Beam
from intracavitary.scene.layout import SLICE_NAMES, SLICE_STYLES, THREE_D_NAME
from intracavitary.scene.state.nodes import Node, Scene, create_node
from intracavitary.scene.vtk_data import matrix_from_vtk, matrix_to_vtk
from intracavitary.units import Array

# As `screen_axes` gives them, whatever the user's setting for Slicer's own views.
_PATIENT_AXES = {
    "ap": np.column_stack([(-1, 0, 0), (0, 0, 1), (0, 1, 0)]),
    "lateral": np.column_stack([(0, -1, 0), (0, 0, 1), (-1, 0, 0)]),
    "axial": np.column_stack([(-1, 0, 0), (0, 1, 0), (0, 0, 1)]),
}
_FILM_GROUPS = 100

_BACKDROP = (0.09, 0.10, 0.13)
_TOWARD_CAMERA = np.array([-0.42, 0.88, 0.22])  # from the front, a little from the left and above


def slice_node(scene: Scene, view: str) -> Node:
    node = scene.GetSingletonNode(SLICE_NAMES[view], "vtkMRMLSliceNode")
    if node is None:
        orientation, label, colour = SLICE_STYLES[view]
        node = create_node(scene, "vtkMRMLSliceNode")
        node.SetOrientation(orientation)
        node.SetName(SLICE_NAMES[view])
        node.SetLayoutName(SLICE_NAMES[view])
        node.SetLayoutLabel(label)
        node.SetLayoutColor(*(part / 255 for part in bytes.fromhex(colour[1:])))
        node = scene.AddNode(node)
    return node


def composite_node(scene: Scene, view: str) -> Node:
    return _singleton(scene, "vtkMRMLSliceCompositeNode", SLICE_NAMES[view])


def three_d_node(scene: Scene) -> Node:
    return _singleton(scene, "vtkMRMLViewNode", THREE_D_NAME)


def set_background(scene: Scene, view: str, volume: Node | None, alone: bool) -> None:
    """Slicer puts any newly loaded volume into every view. On a film, that would hide it."""
    composite = composite_node(scene, view)
    if composite.GetBackgroundVolumeID() != (volume.GetID() if volume else None):
        composite.SetBackgroundVolumeID(volume.GetID() if volume else None)
    composite.SetDoPropagateVolumeSelection(not alone)
    if alone:
        composite.SetForegroundVolumeID(None)
        composite.SetLinkedControl(False)


def screen_axes(draft: Draft, view: str) -> Array:
    """The screen's right, up and normal in RAS, as columns. A film's view is square to the film."""
    place = next((place for place in VIEWS if place == view), None)
    if place is None or draft.mode != "films":
        return _PATIENT_AXES[view]
    return _facing(draft.beams[place])


def hold_on_film(scene: Scene, draft: Draft, view: str) -> None:
    """Bring a view back to its film's plane, and keep its zoom and pan."""
    node, axes = slice_node(scene, view), screen_axes(draft, view)
    # A click on a mark moves every view of the same group to that mark.
    node.SetViewGroup(_FILM_GROUPS + list(SLICE_NAMES).index(view))
    to_ras = matrix_from_vtk(node.GetSliceToRAS())
    depth_mm = to_ras[:3, 3] @ axes[:, 2]
    if abs(depth_mm) > 1e-6 or not np.allclose(to_ras[:3, :3], axes, rtol=0):
        _look_at(node, axes, to_ras[:3, 3] - depth_mm * axes[:, 2])


def release_from_film(scene: Scene, view: str) -> None:
    """Or a volume would be cut at the angle of a film that is no longer shown."""
    node = slice_node(scene, view)
    if node.GetViewGroup() >= _FILM_GROUPS:
        _look_at(node, _PATIENT_AXES[view], matrix_from_vtk(node.GetSliceToRAS())[:3, 3])
    node.SetViewGroup(0)


def frame(scene: Scene, draft: Draft, view: str, centre_ras_mm: Array, size_mm: float) -> None:
    """Show a square of that size."""
    node = slice_node(scene, view)
    width_px, height_px, _ = node.GetDimensions()
    pixel_mm = size_mm / max(min(width_px, height_px), 1)
    node.SetXYZOrigin(0, 0, 0)
    node.SetFieldOfView(width_px * pixel_mm, height_px * pixel_mm, node.GetFieldOfView()[2])
    _look_at(node, screen_axes(draft, view), _on_a_voxel(draft, centre_ras_mm))


def frame_in_3d(scene: Scene, centre_ras_mm: Array, size_mm: float) -> None:
    view = three_d_node(scene)
    view.SetBoxVisible(False)
    view.SetAxisLabelsVisible(False)
    view.SetBackgroundColor(*_BACKDROP)
    view.SetBackgroundColor2(*_BACKDROP)
    view.SetOrientationMarkerType(view.OrientationMarkerTypeCube)
    view.SetOrientationMarkerSize(view.OrientationMarkerSizeSmall)
    camera = _singleton(scene, "vtkMRMLCameraNode", THREE_D_NAME).GetCamera()
    distance_mm = size_mm / 2 / np.tan(np.radians(camera.GetViewAngle() / 2))
    camera.SetFocalPoint(*centre_ras_mm.tolist())
    camera.SetPosition(*(centre_ras_mm + distance_mm * _TOWARD_CAMERA).tolist())
    camera.SetViewUp(0, 0, 1)
    camera.SetParallelScale(size_mm / 2)
    camera.SetClippingRange(distance_mm / 20, distance_mm * 4)


def unclip_3d(scene: Scene) -> None:
    """Slicer keeps the depth range of whatever was in view when the camera last moved."""
    _singleton(scene, "vtkMRMLCameraNode", THREE_D_NAME).ResetClippingRange()


def show_only_in(display_node: Node, *view_nodes: Node) -> None:
    wanted = [node.GetID() for node in view_nodes]
    count = display_node.GetNumberOfViewNodeIDs()
    if [display_node.GetNthViewNodeID(index) for index in range(count)] != wanted:
        display_node.SetViewNodeIDs(wanted)


@lru_cache(maxsize=4)
def _facing(beam: Beam) -> Array:
    left, up, _ = beam.axes
    return np.column_stack([-left, up, np.cross(up, left)])


def _on_a_voxel(draft: Draft, ras_mm: Array) -> Array:
    """The wheel steps by whole slices, so a view that starts between two never shows one."""
    if not (draft.mode == "volume" and draft.volume and draft.volume.voxel_to_ras):
        return ras_mm
    to_ras = np.reshape(draft.volume.voxel_to_ras, (4, 4))
    return np.asarray(to_ras[:3] @ (np.linalg.pinv(to_ras) @ (*ras_mm, 1)).round())


def _look_at(node: Node, axes: Array, centre_ras_mm: Array) -> None:
    to_ras = np.eye(4)
    to_ras[:3, :3], to_ras[:3, 3] = axes, centre_ras_mm
    node.GetSliceToRAS().DeepCopy(matrix_to_vtk(to_ras))
    node.UpdateMatrices()


def _singleton(scene: Scene, class_name: str, layout_name: str) -> Node:
    node = scene.GetSingletonNode(layout_name, class_name)
    if node is None:
        node = create_node(scene, class_name)
        node.SetLayoutName(layout_name)
        node = scene.AddNode(node)
    return node
