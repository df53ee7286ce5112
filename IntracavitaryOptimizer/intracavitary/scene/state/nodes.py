"""Finds a case's nodes. One parameter node refers to all the others, each by its role.

A node is the case's only while it is referred to, so a copy of one is the user's.
"""

from collections.abc import Callable
from typing import Any

import slicer
from vtkmodules.vtkCommonDataModel import vtkPolyData
from vtkmodules.vtkCommonMath import vtkMatrix4x4

from intracavitary.i18n import tr as _
from intracavitary.scene.layout import CASE_ROLE, ROLE_ATTRIBUTE
from intracavitary.scene.state.folders import Folders
from intracavitary.scene.state.looks import Look, forget_wishes, is_new_wish
from intracavitary.scene.vtk_data import matrix_from_vtk

# MRML is untyped.
Scene = Any
Node = Any

# The nodes that show the user's work. All others show what follows from it.
INPUT_ROLES = ("Film.", "Marks.", "Structures")


def create_node(scene: Scene, class_name: str) -> Node:
    """With the scene's defaults, but not yet in the scene."""
    node = scene.CreateNodeByClass(class_name)
    node.UnRegister(None)  # C++ hands over a reference that Python would never drop
    return node


def _shown_first(nodes: list[Node]) -> list[Node]:
    """The order of removal, so that no view is left with a model or a plot that lacks its parts."""
    return sorted(
        nodes, key=lambda n: n.IsA("vtkMRMLStorableNode") and not n.IsA("vtkMRMLDisplayableNode")
    )


def _content(node: Node | None) -> object:
    """Differs once anything has changed what the node holds, as hardening a transform does."""
    if node and node.IsA("vtkMRMLModelNode"):
        return node, (mesh := node.GetMesh()) and mesh.GetMTime()
    if node and node.IsA("vtkMRMLTableNode"):
        return node, node.GetTable() and node.GetTable().GetMTime()
    if node and node.IsA("vtkMRMLVolumeNode"):
        to_ras, voxels = vtkMatrix4x4(), node.GetImageData()
        node.GetIJKToRASMatrix(to_ras)
        return node, voxels and voxels.GetMTime(), matrix_from_vtk(to_ras).tobytes()
    return node


class CaseNodes:
    def __init__(self, scene: Scene) -> None:
        self.scene = scene
        self.case_node: Node | None = None
        self._folders = Folders(scene)
        self._owned: list[Node] = []  # as of the last `claim`
        self._drawn: dict[str, tuple[object, object]] = {}
        self._looks: dict[str, Look] = {}  # of results that are gone for now

    def find_case(self) -> bool:
        """Returns whether it is another one. Of two, as after loading a second scene, the later."""
        before, self.case_node = self.case_node, ([None, *self._case_nodes()])[-1]
        if self.case_node != before:
            self._looks.clear()
            self._folders.forget_choices()
        return self.case_node != before

    def parameter(self, name: str) -> str:
        return self.case_node.GetParameter(name) if self.case_node else ""

    def set_parameter(self, name: str, text: str) -> None:
        self._ensure_case_node().SetParameter(name, text)

    def unset_parameter(self, name: str) -> None:
        self._ensure_case_node().UnsetParameter(name)

    def get(self, role: str) -> Node | None:
        node = self.case_node.GetNodeReference(role) if self.case_node else None
        return node if node and node.GetScene() else None

    def ensure(self, role: str, class_name: str, name: str, style: Callable[[Node], None]) -> Node:
        """`style` runs on a new node, and on one that has lost its display node."""
        node = self.get(role)
        is_new = node is None
        if node is None:
            node = self._add(role, class_name, name)
            self.refer(role, node)
        if node.IsA("vtkMRMLDisplayableNode") and not node.GetDisplayNode():
            node.CreateDefaultDisplayNodes()
            forget_wishes(node)
            is_new = True
        if is_new:
            style(node)
            if look := self._looks.pop(role, None):
                look.give_to(node)
            self._folders.file(node)
        if is_new_wish(node, "name", name):
            node.SetName(name)
        if node.IsA("vtkMRMLTransformableNode") and node.GetTransformNodeID():
            node.SetAndObserveTransformNodeID(None)  # its place follows from the case alone
        return node

    def is_drawn(self, role: str, source: object) -> bool:
        """Whether that role's node was last filled from an equal source, and not changed since."""
        node = self.get(role)
        return node is not None and self._drawn.get(role) == (_content(node), source)

    def note_drawn(self, role: str, source: object) -> None:
        self._drawn[role] = _content(self.get(role)), source

    def put_mesh(self, role: str, mesh: vtkPolyData, source: object) -> None:
        """Fills a model that is there."""
        model = self.get(role)
        assert model is not None
        with slicer.util.NodeModify(model):  # or each slice would cut it twice
            model.SetAndObservePolyData(mesh)
        self.note_drawn(role, source)

    def blank(self, role: str) -> None:
        """Empties a model or a volume. It stays for the views and modules that use it."""
        if (node := self.get(role)) is None or self.is_drawn(role, None):
            return
        if node.IsA("vtkMRMLVolumeNode"):
            node.SetAndObserveImageData(None)
            self.note_drawn(role, None)
        else:
            self.put_mesh(role, vtkPolyData(), None)

    def last_drawn(self, role: str) -> Any:
        """The source that was noted; None where the node is gone."""
        return self._drawn[role][1] if role in self._drawn and self.get(role) else None

    def refer(self, role: str, node: Node | None) -> None:
        self._ensure_case_node().SetNodeReferenceID(role, node.GetID() if node else None)

    def remove(self, role: str) -> None:
        if node := self.get(role):
            if node.IsA("vtkMRMLModelNode") and node.GetDisplayNode():
                self._looks[role] = Look.of(node)
            self.refer(role, None)
            self._remove(node)

    def remove_all(self) -> None:
        """Close the case, and leave the rest of the scene alone."""
        for case_node in self._case_nodes():
            for node in _shown_first([*self._owned_by(case_node), case_node]):
                self._remove(node)
        self._folders.give_up()
        self.find_case()

    def arrange(self, volume: Node | None, patient_id: str) -> None:
        """Put the case's folder under its patient, with the loose nodes of an older scene."""
        for node in filter(lambda node: node.GetScene(), self._owned):
            self._folders.file(node)
        self._folders.put_under_patient(volume, patient_id)

    def claim(self) -> list[Node]:
        """Returns the open case's own nodes. No other node may pass for one of them."""
        owned = self._owned_by(self.case_node) if self.case_node else []
        others = [node for node in self._case_nodes() if node != self.case_node]
        earlier = [*self._owned, *(node for other in others for node in self._owned_by(other))]
        for node in _shown_first(self._tagged("vtkMRMLNode")):
            if node in owned or node.IsA("vtkMRMLScriptedModuleNode"):
                continue
            if node not in earlier:
                node.RemoveAttribute(ROLE_ATTRIBUTE)
            elif node.GetAttribute(ROLE_ATTRIBUTE).startswith(INPUT_ROLES):
                node.SetDisplayVisibility(False)
            else:
                self._remove(node)
        self._owned = owned
        return owned

    def _ensure_case_node(self) -> Node:
        if self.case_node is None:
            self.case_node = self._add(
                CASE_ROLE, "vtkMRMLScriptedModuleNode", _("Intracavitary case")
            )
        return self.case_node

    def _case_nodes(self) -> list[Node]:
        return self._tagged("vtkMRMLScriptedModuleNode")

    def _owned_by(self, case_node: Node) -> list[Node]:
        """Not the user's own volume, to which it refers too."""
        count = case_node.GetNumberOfNodeReferenceRoles()
        roles = [case_node.GetNthNodeReferenceRole(index) for index in range(count)]
        pairs = ((role, case_node.GetNodeReference(role)) for role in roles)
        return [
            node
            for role, node in pairs
            if node and node.GetScene() and node.GetAttribute(ROLE_ATTRIBUTE) == role
        ]

    def _add(self, role: str, class_name: str, name: str) -> Node:
        """The role comes first, so that observers of the scene know the node for ours."""
        node = create_node(self.scene, class_name)
        node.SetName(name)
        node.SetAttribute(ROLE_ATTRIBUTE, role)
        return self.scene.AddNode(node)

    def _tagged(self, class_name: str) -> list[Node]:
        count = self.scene.GetNumberOfNodesByClass(class_name)
        nodes = (self.scene.GetNthNodeByClass(index, class_name) for index in range(count))
        return [node for node in nodes if node.GetAttribute(ROLE_ATTRIBUTE)]

    def _remove(self, node: Node) -> None:
        """Without the desktop, nothing else takes a node's display and storage nodes away."""
        companions = [node.GetStorageNode()] if node.IsA("vtkMRMLStorableNode") else []
        if node.IsA("vtkMRMLDisplayableNode"):
            companions += map(node.GetNthDisplayNode, range(node.GetNumberOfDisplayNodes()))
        self._folders.take_out(node)
        for gone in (node, *companions):
            if gone and self.scene.IsNodePresent(gone):
                self.scene.RemoveNode(gone)
