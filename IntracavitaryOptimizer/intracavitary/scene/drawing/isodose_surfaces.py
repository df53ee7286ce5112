"""The dose in 3D: a volume, and isodose models with their colours and legend."""

import numpy as np
import slicer
from vtkmodules.vtkCommonDataModel import vtkPolyData

from intracavitary.dosimetry.field import DoseField
from intracavitary.dosimetry.grid import grid_around
from intracavitary.dosimetry.isodose import isodose_surfaces
from intracavitary.draft.model import Draft, Mode
from intracavitary.i18n import tr as _
from intracavitary.planning.plan import Plan
from intracavitary.presentation.isodose_levels import MAX_LEVELS, Level
from intracavitary.scene import views, vtk_data
from intracavitary.scene.state.looks import is_new_wish
from intracavitary.scene.state.nodes import CaseNodes, Node

_LEGEND_ROW, _LEGEND_HEIGHT = 0.085, 0.74  # shares of the view, which leave room for its cube
_VOXEL_MM = 2.0
_MOST_VOXELS_ACROSS = 130


def surface_models(nodes: CaseNodes) -> list[Node]:
    """From the highest level to the lowest."""
    return [model for index in range(MAX_LEVELS) if (model := nodes.get(f"Isodose.{index}"))]


def draw_dose(nodes: CaseNodes, plan: Plan, levels: list[Level], coarse: bool) -> None:
    """A `coarse` one has only the middle surface, and no voxels that a probe could read."""
    field = DoseField.of(plan)
    middle = ([level for level in levels if level.visible] or levels)[::-1]
    volume = nodes.ensure("Dose", "vtkMRMLScalarVolumeNode", _("Dose (Gy)"), _style_volume)
    if is_new_wish(volume, "window", levels[0].gy):
        volume.GetDisplayNode().SetWindowLevelMinMax(0, levels[0].gy)
    outdated: dict[str, float] = {}
    for index, level in enumerate(levels):
        role = f"Isodose.{index}"
        nodes.ensure(
            role, "vtkMRMLModelNode", _("Isodose {label}").format(label=level.label), _style_surface
        )
        if any(nodes.is_drawn(role, (field.key, level.gy, detail)) for detail in {False, coarse}):
            continue
        if coarse and level is not middle[(len(middle) - 1) // 2]:
            nodes.blank(role)
        else:
            outdated[role] = level.gy
    _remove_surfaces(nodes, first=len(levels))
    if outdated:
        meshes = isodose_surfaces(field, list(outdated.values()), coarse)
        for (role, gy), mesh in zip(outdated.items(), meshes, strict=True):
            nodes.put_mesh(role, mesh, (field.key, gy, coarse))
    if nodes.is_drawn("Dose", (field.key, levels[-1].gy)):
        return
    if coarse:
        nodes.blank("Dose")
    else:
        _fill_volume(volume, field, levels[-1].gy, surface_models(nodes)[-1].GetMesh())
        nodes.note_drawn("Dose", (field.key, levels[-1].gy))


def blank_dose(nodes: CaseNodes) -> None:
    """For a drag or a search."""
    for role in ("Dose", *(f"Isodose.{index}" for index in range(MAX_LEVELS))):
        nodes.blank(role)
    for model in surface_models(nodes):
        if legend := slicer.vtkSlicerColorLogic.GetColorLegendDisplayNode(model):
            legend.SetVisibility(False)


def style_dose(
    nodes: CaseNodes, levels: list[Level], draft: Draft, cut_by_slices: bool, coarse: bool
) -> None:
    """On a film the slice would cut the models in the wrong plane, so it gets lines instead."""
    colours, settings = colour_table(nodes, levels), draft.isodose
    first_visible = next((level for level in levels if level.visible), None)
    for model, level in zip(surface_models(nodes), levels, strict=True):
        display = model.GetDisplayNode()
        wishes = {
            "Color": level.colour,
            "Opacity": settings.opacity,
            "Visibility": level.visible,
            "Visibility3D": settings.show_surfaces,
            "Visibility2D": cut_by_slices and settings.show_lines,
        }
        with slicer.util.NodeModify(display):
            for aspect, value in wishes.items():
                if is_new_wish(model, aspect, value):
                    getattr(display, f"Set{aspect}")(value)
            use_colour_table(display, colours)
        legend = slicer.vtkSlicerColorLogic.GetColorLegendDisplayNode(display)
        if legend is None and level is first_visible:
            legend = _new_legend(display)
        if legend:
            legend.SetTitleText(_("Dose") if settings.unit == "Gy" else _("Dose rate"))
            rows = colours.GetNumberOfColors() + 1  # with the title
            legend.SetSize(legend_width(draft.mode), min(_LEGEND_ROW * rows, _LEGEND_HEIGHT))
            legend.SetVisibility(level is first_visible and not coarse)  # a drag omits levels
            views.show_only_in(legend, views.three_d_node(nodes.scene))


def legend_width(mode: Mode) -> float:
    """Its labels grow with it. A share of the 3D view, which is half as wide beside a slice."""
    return 0.06 if mode == "films" else 0.12


def remove_dose(nodes: CaseNodes) -> None:
    _remove_surfaces(nodes, first=0)
    nodes.remove("Dose")
    nodes.remove("Colours")


def colour_table(nodes: CaseNodes, levels: list[Level]) -> Node:
    """Of the levels on show. Entry 0 is the lowest, which puts it at the foot of the legend."""
    table = nodes.ensure("Colours", "vtkMRMLColorTableNode", _("Isodose colours"), _style_table)
    rising = ([level for level in levels if level.visible] or levels)[::-1]
    if not nodes.is_drawn("Colours", levels):
        nodes.note_drawn("Colours", levels)
        with slicer.util.NodeModify(table):
            table.SetTypeToUser()
            table.SetNumberOfColors(len(rising))
            table.GetColorName(0)  # at the first look, Slicer 5.8 writes its own names over all
            for index, level in enumerate(rising):
                table.SetColor(index, level.label, *level.colour, 1.0)
    return table


def use_colour_table(display: Node, table: Node) -> None:
    if display.GetColorNodeID() != table.GetID():
        display.SetAndObserveColorNodeID(table.GetID())
    if display.GetScalarRangeFlag() != display.UseManualScalarRange:
        display.SetScalarRangeFlag(display.UseManualScalarRange)
    if display.GetScalarRange() != (0, table.GetNumberOfColors()):
        display.SetScalarRange(0, table.GetNumberOfColors())


def _fill_volume(volume: Node, field: DoseField, lowest_gy: float, lowest: vtkPolyData) -> None:
    width_mm = np.ptp(np.reshape(lowest.GetBounds(), (3, 2)), axis=1).max()
    voxel_mm = max(_VOXEL_MM, np.ceil(width_mm / _MOST_VOXELS_ACROSS))
    grid = grid_around(field, lowest_gy, float(voxel_mm))
    with slicer.util.NodeModify(volume):
        volume.SetIJKToRASDirections(np.eye(3).tolist())
        volume.SetOrigin(*map(float, grid.origin_ras_mm))
        volume.SetSpacing(*[grid.spacing_mm] * 3)
        volume.SetAndObserveImageData(vtk_data.image(grid.gy))


def _remove_surfaces(nodes: CaseNodes, first: int) -> None:
    for index in range(first, MAX_LEVELS):
        nodes.remove(f"Isodose.{index}")


def _style_volume(volume: Node) -> None:
    volume.GetDisplayNode().AutoWindowLevelOff()
    volume.GetDisplayNode().SetAndObserveColorNodeID("vtkMRMLColorTableNodeRainbow")
    units = slicer.vtkCodedEntry()
    units.SetValueSchemeMeaning("Gy", "UCUM", "Gy")
    volume.SetVoxelValueUnits(units)
    volume.SetAttribute("DicomRtImport.DoseVolume", "1")  # how SlicerRT knows a dose


def _style_surface(model: Node) -> None:
    model.SetSelectable(False)  # or a mark dragged in 3D would snap to it
    model.GetDisplayNode().SetSliceIntersectionThickness(2)
    model.GetDisplayNode().SetBackfaceCulling(True)
    model.GetDisplayNode().SetAmbient(0.25)


def _style_table(table: Node) -> None:
    table.SetTypeToUser()
    table.SetHideFromEditors(False)
    # Slicer 5.8 cannot read the CSV form that later versions write by default.
    table.AddDefaultStorageNode()
    table.GetStorageNode().SetDefaultWriteFileExtension("ctbl")


def _new_legend(display: Node) -> Node:
    legend = slicer.vtkSlicerColorLogic.AddDefaultColorLegendDisplayNode(display)
    legend.SetUseColorNamesForLabels(True)
    legend.SetLabelFormat(legend.GetDefaultTextLabelFormat())
    legend.SetPosition(0.985, 0.72)
    legend.GetTitleTextProperty().SetFontSize(16)
    legend.GetLabelTextProperty().SetFontFamilyToArial()
    legend.GetLabelTextProperty().SetFontSize(14)
    return legend
