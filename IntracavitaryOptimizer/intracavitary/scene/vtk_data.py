"""numpy arrays and text, in the forms that VTK takes."""

from collections.abc import Sequence
from itertools import accumulate
from typing import Any

import numpy as np
from numpy.typing import NDArray
from vtkmodules.util.numpy_support import numpy_to_vtk
from vtkmodules.vtkCommonCore import vtkFloatArray, vtkPoints, vtkTypeInt64Array
from vtkmodules.vtkCommonDataModel import vtkCellArray, vtkImageData, vtkPolyData
from vtkmodules.vtkCommonMath import vtkMatrix4x4

from intracavitary.units import Array, Indices


def matrix_to_vtk(matrix: Array) -> vtkMatrix4x4:
    converted = vtkMatrix4x4()
    converted.DeepCopy(matrix.ravel().tolist())
    return converted


def matrix_from_vtk(matrix: vtkMatrix4x4) -> Array:
    elements = [0.0] * 16
    matrix.DeepCopy(elements, matrix)
    return np.reshape(elements, (4, 4))


def image(voxels: NDArray[Any]) -> vtkImageData:
    """From [k, j, i]."""
    data = vtkImageData()
    data.SetDimensions(*voxels.shape[::-1])
    data.GetPointData().SetScalars(numpy_to_vtk(voxels.ravel(), deep=True))
    return data


def colour_image(rgb: NDArray[Any]) -> vtkImageData:
    """From [row, column, channel], from 0 to 255."""
    data = vtkImageData()
    data.SetDimensions(rgb.shape[1], rgb.shape[0], 1)
    data.GetPointData().SetScalars(numpy_to_vtk(rgb.reshape(-1, 3).astype(np.uint8), deep=True))
    return data


def polylines(lines: Sequence[Array]) -> vtkPolyData:
    """From lines as [vertex, axis]."""
    data = _with_points(np.concatenate([np.empty((0, 3)), *lines]))
    offsets = np.fromiter(accumulate(map(len, lines), initial=0), np.int64)
    data.SetLines(_cells(offsets, np.arange(offsets[-1])))
    return data


def surface(vertices: Array, normals: Array, triangles: Indices) -> vtkPolyData:
    """From [vertex, axis] twice, and [triangle, corner]."""
    data = _with_points(vertices)
    data.GetPointData().SetNormals(_filled(vtkFloatArray(), normals, "Normals"))
    data.SetPolys(_cells(3 * np.arange(len(triangles) + 1), triangles.ravel()))
    return data


def set_point_scalars(data: vtkPolyData, name: str, values: NDArray[Any]) -> None:
    data.GetPointData().SetScalars(_filled(vtkFloatArray(), values, name))


def literal(text: str) -> str:
    """VTK takes text between dollar signs as a formula, and a bar as a table's column."""
    return text.replace("$", r"\$").replace("|", "¦")


def _with_points(vertices: Array) -> vtkPolyData:
    points, data = vtkPoints(), vtkPolyData()
    points.SetData(_filled(vtkFloatArray(), vertices, "Points"))
    data.SetPoints(points)
    return data


def _cells(offsets: NDArray[Any], vertices: NDArray[Any]) -> vtkCellArray:
    cells = vtkCellArray()
    cells.SetData(_filled(vtkTypeInt64Array(), offsets), _filled(vtkTypeInt64Array(), vertices))
    return cells


def _filled(array: Any, values: NDArray[Any], name: str = "") -> Any:
    """As `numpy_to_vtk` with a deep copy, which takes too long for each step of a drag."""
    array.SetName(name)
    array.SetNumberOfComponents(values.shape[1] if values.ndim > 1 else 1)
    array.SetNumberOfTuples(len(values))
    if len(values):
        np.asarray(memoryview(array))[...] = values
    return array
