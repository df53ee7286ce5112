"""The structures as Slicer segments: in the user's own segmentation, or in one that we draw.

A structure keeps its contours until its segment is edited, and is that segment's voxels from then.
"""

import hashlib
import json
from dataclasses import replace
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
import slicer
from vtkmodules.vtkCommonMath import vtkMatrix4x4

from intracavitary.case import Concern
from intracavitary.case.shapes import Shape, Voxels
from intracavitary.case.structure_roles import guess_role
from intracavitary.case.structures import Structure
from intracavitary.draft.model import Draft
from intracavitary.draft.structures import with_structures
from intracavitary.draft.volume import with_doubt
from intracavitary.errors import InputError
from intracavitary.i18n import tr as _
from intracavitary.scene import vtk_data
from intracavitary.scene.layout import ROLE_ATTRIBUTE
from intracavitary.scene.state.attached import SEGMENTATION_ROLE
from intracavitary.scene.state.labelmaps import EMPTY, LABELMAP, labelmap_of, lattice_for, voxels_in
from intracavitary.scene.state.looks import is_new_wish
from intracavitary.scene.state.nodes import CaseNodes, Node
from intracavitary.units import Array

LEFT_BEHIND = Concern("segments_left_behind", about="structure")

_OWN_ROLE = "Structures"
_TIES = "Ties.segments"
_MARGIN = 25  # voxels about the structures, in which Segment Editor can paint
_DECIMATION = 0.85  # of the surfaces, which are for show: doses come from the shapes
_SAME_COLOUR = 0.003  # wider than the rounding of a saved file


class _Tie(NamedTuple):
    """A shape, and the voxels that stood for it when they last agreed."""

    shape: str
    mask: str
    ijk_to_ras: list[float]

    @classmethod
    def of(cls, structure: Structure, voxels: Voxels) -> "_Tie":
        return cls(structure.shape.digest, _mask_digest(voxels), voxels.ijk_to_ras.ravel().tolist())

    def holds(self, structure: Structure, voxels: Voxels) -> bool:
        now = _Tie.of(structure, voxels)
        is_in_place = np.allclose(now.ijk_to_ras, self.ijk_to_ras, rtol=0, atol=1e-4)
        return (now.shape, now.mask) == (self.shape, self.mask) and is_in_place


def segmentation_node(nodes: CaseNodes) -> Node | None:
    return nodes.get(SEGMENTATION_ROLE) or nodes.get(_OWN_ROLE)


def following_users_segments(nodes: CaseNodes, draft: Draft, stored: Draft) -> Draft:
    """Their node is never written to, so it has the last word. `draft` has followed the volume."""
    node = nodes.get(SEGMENTATION_ROLE)
    if node is None or draft.mode != "volume":
        return draft
    followed = with_segments(draft, node)
    if followed is not draft and draft.volume != stored.volume:
        return with_doubt(followed, LEFT_BEHIND)
    return followed


def with_edited_segments(nodes: CaseNodes, draft: Draft) -> Draft:
    """Ours with no segment at all has lost its file, and is drawn again."""
    node = nodes.get(_OWN_ROLE)
    return with_segments(draft, node, _ties(nodes)) if node and _segments(node) else draft


def with_segments(draft: Draft, node: Node, ties: dict[str, _Tie] | None = None) -> Draft:
    segments, to_world = _segments(node), _to_world(node)
    has_voxels = not segments or node.GetSegmentation().ContainsRepresentation(LABELMAP)
    if not (has_voxels or node.CreateBinaryLabelmapRepresentation()):
        raise InputError(
            _('"{node}" cannot be turned into voxels. Choose another.').format(node=node.GetName())
        )
    known = {structure.segment_id: structure for structure in draft.case.structures}
    structures = [
        _structure(
            id_, segment, voxels_in(segment, to_world), known.get(id_), (ties or {}).get(id_)
        )
        for id_, segment in segments.items()
    ]
    # One with limits stays as an empty structure, or Segment Editor's undo would return it bare.
    limited = {goal.structure for goal in (*draft.case.constraints, *draft.case.aims)}
    gone = (s for id_, s in known.items() if id_ and id_ not in segments and s.name in limited)
    structures += [replace(structure, shape=EMPTY) for structure in gone]
    is_same = {s.segment_id: s for s in structures} == known
    return draft if is_same else with_structures(draft, structures)


def write_segments(nodes: CaseNodes, draft: Draft) -> None:
    structures = list(draft.case.structures)
    if nodes.get(SEGMENTATION_ROLE) or not structures:
        nodes.remove(_OWN_ROLE)
        return
    segments = _segments(_drawn(nodes, structures, in_slices=draft.mode == "volume"))
    ties = {
        s.segment_id: _Tie.of(s, voxels_in(segments[s.segment_id], np.eye(4)))
        for s in structures
        if s.segment_id in segments
    }
    nodes.set_parameter(_TIES, json.dumps(ties))


def _structure(
    id_: str, segment: Any, voxels: Voxels, known: Structure | None, tie: _Tie | None
) -> Structure:
    name, colour = segment.GetName() or "", segment.GetColor()
    if known is None:
        return replace(Structure.imported(name, voxels, colour), segment_id=id_)
    if name != known.name and known.role == "other" and known.guessed:
        known = replace(known, role=guess_role(name, ""))  # a new segment is named only later
    if not np.allclose(colour, known.colour, rtol=0, atol=_SAME_COLOUR):
        known = replace(known, colour=colour)
    is_untouched = tie.holds(known, voxels) if tie else _is_saved_again(known.shape, voxels)
    return replace(known, name=name, shape=known.shape if is_untouched else voxels)


def _is_saved_again(shape: Shape, voxels: Voxels) -> bool:
    return (
        isinstance(shape, Voxels)
        and _mask_digest(shape) == _mask_digest(voxels)
        and np.allclose(shape.ijk_to_ras, voxels.ijk_to_ras, rtol=0, atol=1e-4)
    )


def _drawn(nodes: CaseNodes, structures: list[Structure], in_slices: bool) -> Node:
    node = nodes.ensure(_OWN_ROLE, "vtkMRMLSegmentationNode", _("Structures"), _style)
    if is_new_wish(node, "in_slices", in_slices):  # on a film, a slice is not where the film looks
        node.GetDisplayNode().SetVisibility2D(in_slices)
    segments, ties, segmentation = _segments(node), _ties(nodes), node.GetSegmentation()

    def is_drawn(structure: Structure) -> bool:
        voxels = voxels_in(segments[structure.segment_id], np.eye(4))
        tie = ties.get(structure.segment_id)
        return voxels == structure.shape or bool(tie and tie.holds(structure, voxels))

    structures = [s for s in structures if s.segment_id in segments or s.shape != EMPTY]
    wanted = {structure.segment_id: structure for structure in structures}
    if segments.keys() != wanted.keys() or not all(map(is_drawn, structures)):
        _fill(segmentation, structures)
        node.CreateClosedSurfaceRepresentation()
    for id_, segment in _segments(node).items():
        if segment.GetName() != wanted[id_].name:
            segment.SetName(wanted[id_].name)
        if not np.allclose(segment.GetColor(), wanted[id_].colour, rtol=0, atol=_SAME_COLOUR):
            segment.SetColor(*wanted[id_].colour)
    return node


def _fill(segmentation: Any, structures: list[Structure]) -> None:
    lattice, converter = lattice_for(structures), slicer.vtkSegmentationConverter
    labelmaps = [labelmap_of(structure.shape, lattice) for structure in structures]
    segmentation.RemoveAllSegments()
    extents = np.array([each.GetExtent() for each in labelmaps if not each.IsEmpty()] or [[0] * 6])
    extent = np.column_stack(
        [extents[:, ::2].min(axis=0) - _MARGIN, extents[:, 1::2].max(axis=0) + _MARGIN]
    )
    geometry = converter.SerializeImageGeometry(
        vtk_data.matrix_to_vtk(lattice), extent.ravel().tolist()
    )
    segmentation.SetConversionParameter(
        converter.GetReferenceImageGeometryParameterName(), geometry
    )
    for structure, labelmap in zip(structures, labelmaps, strict=True):
        segment = slicer.vtkSegment()
        segment.SetName(structure.name)
        segment.SetColor(*structure.colour)
        segment.AddRepresentation(LABELMAP, labelmap)
        segmentation.AddSegment(segment, structure.segment_id)
    # Each layer costs a slice view two images. Segments that overlap keep their own.
    segmentation.CollapseBinaryLabelmaps(False)


def _style(node: Node) -> None:
    display = node.GetDisplayNode()
    display.SetOpacity2DFill(0.25)
    display.SetOpacity3D(0.35)
    display.SetBackfaceCulling(True)
    node.GetSegmentation().SetConversionParameter("Decimation factor", str(_DECIMATION))
    node.SetSelectable(False)  # or a mark dragged in 3D would snap to it


def _segments(node: Node) -> dict[str, Any]:
    segmentation = node.GetSegmentation()
    ids = map(segmentation.GetNthSegmentID, range(segmentation.GetNumberOfSegments()))
    return {id_: segmentation.GetSegment(id_) for id_ in ids}


def _ties(nodes: CaseNodes) -> dict[str, _Tie]:
    return {id_: _Tie(*tie) for id_, tie in json.loads(nodes.parameter(_TIES) or "{}").items()}


def _to_world(node: Node) -> Array:
    matrix, transform = vtkMatrix4x4(), node.GetParentTransformNode()
    if transform and not node.GetAttribute(ROLE_ATTRIBUTE):  # ours has it taken off
        if not transform.IsTransformToWorldLinear():
            raise InputError(
                _('"{node}" lies under a warping transform. Harden it, or take it off.').format(
                    node=node.GetName()
                )
            )
        transform.GetMatrixTransformToWorld(matrix)
    return vtk_data.matrix_from_vtk(matrix)


@lru_cache(maxsize=64)
def _mask_digest(voxels: Voxels) -> str:
    return hashlib.sha256(
        f"{voxels.mask.shape}".encode() + np.packbits(voxels.mask).data
    ).hexdigest()
