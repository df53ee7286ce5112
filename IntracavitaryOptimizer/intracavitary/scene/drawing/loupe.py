"""A magnified view of the pixels under the cursor, beside it."""

from typing import Any

import numpy as np
from scipy import ndimage
from vtkmodules.vtkCommonMath import vtkMatrix4x4
from vtkmodules.vtkRenderingCore import vtkActor2D, vtkImageMapper

from intracavitary.scene import vtk_data
from intracavitary.scene.drawing.guides import GUIDE_COLOUR
from intracavitary.scene.drawing.layers import LOUPE_LAYER
from intracavitary.scene.state.films import is_inverted, window_of
from intracavitary.scene.state.marked_volume import grey_voxels, voxel_matrices
from intracavitary.scene.state.nodes import Node

_SIDE_PX = 141  # odd, so that it has a middle
_ZOOM = 4
_GAP_PX = 28
_HOLE_PX = 6  # of its cross


class Loupe:
    def __init__(self, renderer: Any, slice_node: Node) -> None:
        self._renderer, self._slice_node = renderer, slice_node
        self._actor = vtkActor2D()
        self._actor.SetMapper(vtkImageMapper())
        self._actor.GetMapper().SetColorWindow(255)
        self._actor.GetMapper().SetColorLevel(127.5)
        self._actor.SetLayerNumber(LOUPE_LAYER)
        self._actor.SetVisibility(False)
        renderer.AddViewProp(self._actor)

    def show(self, volume: Node | None, xy: tuple[int, int] | None) -> bool:
        """Without either, it hides. Returns whether the view needs to render."""
        was_shown = bool(self._actor.GetVisibility())
        self._actor.SetVisibility(bool(volume and xy))
        if not (volume and xy):
            return was_shown
        picture = magnified(volume, self._slice_node.GetXYToRAS(), xy)
        self._actor.GetMapper().SetInputData(vtk_data.colour_image(_with_cross(picture)))
        corner = np.add(xy, _GAP_PX)
        is_outside = corner + _SIDE_PX > self._renderer.GetSize()
        self._actor.SetPosition(*(corner - is_outside * (_SIDE_PX + 2 * _GAP_PX)).tolist())
        return True

    def close(self) -> None:
        self._renderer.RemoveViewProp(self._actor)


def magnified(volume: Node, xy_to_ras: vtkMatrix4x4, xy: tuple[int, int]) -> Any:
    """Grey from 0 to 255 as the view has it, with the bottom row first."""
    to_ijk = np.linalg.solve(voxel_matrices(volume)[1], vtk_data.matrix_from_vtk(xy_to_ras))
    y, x = (np.indices((_SIDE_PX, _SIDE_PX)) - _SIDE_PX // 2) / _ZOOM
    ijk = np.tensordot(to_ijk[:3, [0, 1, 3]], [x + xy[0], y + xy[1], np.ones_like(x)], axes=1)
    voxels, (low, high) = grey_voxels(volume), window_of(volume)
    values = ndimage.map_coordinates(voxels, ijk[::-1], float, order=1, mode="nearest")
    grey = np.clip((values - low) / max(high - low, 1e-9), 0, 1)
    return (255 * (1 - grey if is_inverted(volume) else grey)).astype(np.uint8)


def _with_cross(grey: Any) -> Any:
    offsets = np.abs(np.indices(grey.shape) - _SIDE_PX // 2)
    nearer, farther = offsets.min(axis=0), offsets.max(axis=0)
    is_line = ((nearer == 0) & (farther > _HOLE_PX)) | (farther == _SIDE_PX // 2)
    return np.where(is_line[..., None], np.multiply(GUIDE_COLOUR, 255), grey[..., None])
