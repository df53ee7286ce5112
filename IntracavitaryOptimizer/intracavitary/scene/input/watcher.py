"""Notices when anything but the session itself changes the case in the scene."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import slicer
from vtkmodules.util.misc import calldata_type
from vtkmodules.vtkCommonCore import VTK_OBJECT, vtkCommand

from intracavitary.case import VIEWS
from intracavitary.draft.model import SURFACES, Draft, Surface
from intracavitary.scene import views
from intracavitary.scene.layout import ROLE_ATTRIBUTE
from intracavitary.scene.state.films import film_volume
from intracavitary.scene.state.marked_volume import marked_volume
from intracavitary.scene.state.marks import marks_node
from intracavitary.scene.state.nodes import CaseNodes, Node
from intracavitary.scene.state.segments import segmentation_node

_SEGMENT_EVENTS = (
    slicer.vtkSegmentation.SourceRepresentationModified,
    slicer.vtkSegmentation.RepresentationModified,  # all that a cleared segment may send
    slicer.vtkSegmentation.SegmentAdded,
    slicer.vtkSegmentation.SegmentRemoved,
    slicer.vtkSegmentation.SegmentModified,
)
_AFTER_SLICER = -10.0  # observers' priority

_Observers = dict[tuple[Any, int], Callable[..., None]]


class SceneWatcher:
    def __init__(self, nodes: CaseNodes, on_change: Callable[[bool], None]) -> None:
        """`on_change` is told whether the change should wait until Slicer has finished making it.

        To write to a node in the middle of some changes would crash Slicer, or defeat a script
        that clears the scene. A moved mark or volume never waits.
        """
        self.has_other_news = True  # than a moved mark. The session clears it
        self._nodes, self._on_change = nodes, on_change
        self._is_paused = self._is_stopped = False
        self._draft: Draft | None = None  # the one on show
        self._tags: dict[tuple[Any, int], int] = {}
        self._held: Node | None = None

    @property
    def dragged(self) -> Surface | None:
        """Where the user holds a mark. A list that leaves the case sends no end of its drag."""
        held = self._held
        return next((s for s in SURFACES if held and marks_node(self._nodes, s) == held), None)

    @property
    def is_dragging(self) -> bool:
        return self.dragged is not None

    @contextmanager
    def paused(self) -> Iterator[None]:
        was_paused, self._is_paused = self._is_paused, True
        try:
            yield
        finally:
            self._is_paused = was_paused

    def stop(self) -> None:
        self._is_stopped = True
        self._observe({})

    def follow(self, owned: list[Node], draft: Draft) -> None:
        """Call after each change, since the case's nodes come and go."""
        self._draft, holds_films = draft, draft.mode == "films"
        wanted = self._of_scene()
        if self._nodes.case_node:
            wanted |= self._of_case(owned) | (self._of_film_views() if holds_films else {})
        self._observe({} if self._is_stopped else wanted)

    def _observe(self, wanted: _Observers) -> None:
        for key in self._tags.keys() - wanted.keys():
            key[0].RemoveObserver(self._tags.pop(key))
        for key in wanted.keys() - self._tags.keys():
            self._tags[key] = key[0].AddObserver(key[1], wanted[key], _AFTER_SLICER)

    def _of_scene(self) -> _Observers:
        scene = self._nodes.scene
        return {
            (scene, scene.EndBatchProcessEvent): self._changed,  # after a close or a load too
            (scene, scene.NodeAddedEvent): self._node_came_or_went,
            (scene, scene.NodeRemovedEvent): self._node_came_or_went,
        }

    def _of_case(self, owned: list[Node]) -> _Observers:
        nodes = self._nodes
        wanted: _Observers = {(nodes.case_node, vtkCommand.ModifiedEvent): self._changing}
        for node in owned:
            if node.IsA("vtkMRMLTransformableNode"):
                wanted[node, node.TransformModifiedEvent] = self._changing
        for node in filter(None, (marks_node(nodes, surface) for surface in SURFACES)):
            wanted[node, node.PointModifiedEvent] = self._mark_moved
            wanted[node, node.PointPositionUndefinedEvent] = self._changed
            wanted[node, node.PointRemovedEvent] = self._changing
            wanted[node, node.PointStartInteractionEvent] = self._drag_started
            wanted[node, node.PointEndInteractionEvent] = self._drag_ended
        for film in filter(None, (film_volume(nodes, view) for view in VIEWS)):
            for event in (vtkCommand.ModifiedEvent, film.ImageDataModifiedEvent):
                wanted[film, event] = self._changing
        if node := segmentation_node(nodes):
            for event in (*_SEGMENT_EVENTS, node.TransformModifiedEvent, vtkCommand.ModifiedEvent):
                wanted[node, event] = self._changing
        if volume := marked_volume(nodes):
            events = volume.ImageDataModifiedEvent, volume.TransformModifiedEvent
            wanted |= {(volume, e): self._changed for e in (vtkCommand.ModifiedEvent, *events)}
        return wanted

    def _of_film_views(self) -> _Observers:
        scene, modified = self._nodes.scene, vtkCommand.ModifiedEvent
        wanted: _Observers = {}
        for view in VIEWS:
            wanted[views.slice_node(scene, view), modified] = self._view_moved
            wanted[views.composite_node(scene, view), modified] = self._changing
        return wanted

    def _is_foreign(self) -> bool:
        return not (self._is_paused or self._nodes.scene.IsBatchProcessing())

    def _mark_moved(self, *_: object) -> None:
        if self._is_foreign():
            self._on_change(False)

    def _changed(self, *_: object) -> None:
        if self._is_foreign():
            self.has_other_news = True
            self._on_change(False)

    def _changing(self, *_: object) -> None:
        if self._is_foreign():
            self.has_other_news = True
            self._on_change(True)

    @calldata_type(VTK_OBJECT)  # type: ignore[untyped-decorator]
    def _node_came_or_went(self, _scene: object, _event: str, node: Node) -> None:
        if node.GetAttribute(ROLE_ATTRIBUTE):
            self._changing()
        elif (node, vtkCommand.ModifiedEvent) in self._tags:  # the user's own, such as the volume
            self._changed()

    def _view_moved(self, *_: object) -> None:
        if self._draft and self._is_foreign():
            with self.paused():
                for view in VIEWS:
                    views.hold_on_film(self._nodes.scene, self._draft, view)

    def _drag_started(self, marks: Node, _event: str) -> None:
        self._held = marks

    def _drag_ended(self, *_: object) -> None:
        self._held = None
        self._changed()
