"""Text over a view: side letters, captions, and a callout for each mark.

Slicer's own labels would pile up on one another, as most marks lie near the midline.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any

import numpy as np
from vtkmodules.vtkRenderingCore import vtkActor2D, vtkPolyDataMapper2D

from intracavitary.case.structures import Colour
from intracavitary.geometry.orientation import letters_of
from intracavitary.i18n import tr as _
from intracavitary.presentation.callouts import Bounds, leader_ends, place_callouts, place_notice
from intracavitary.scene import vtk_data
from intracavitary.scene.drawing.layers import LEADER_LAYER, LayerOrder
from intracavitary.scene.drawing.texts import Style, Texts
from intracavitary.scene.state.nodes import Node
from intracavitary.units import Array

_CAPTION = Style()
_LETTER = Style(17, (1.0, 0.9, 0.35))
_NOTICE = Style(colour=_LETTER.colour)
_PROMPT = Style(15, backdrop=(0.05, 0.3, 0.6), backdrop_opacity=0.95)
_MARGIN_PX = 5
_CORNER_PX = 36  # where Slicer names a slice's volume
_MOST_CALLOUTS = 60


@dataclass(frozen=True)
class Callout:
    text: str
    ras_mm: tuple[float, ...]
    colour: Colour = Style.colour


@dataclass(frozen=True)
class OverlayText:
    caption: str = ""
    prompt: str = ""
    callouts: tuple[Callout, ...] = ()
    marks_ras_mm: tuple[tuple[float, ...], ...] = ()  # which no callout may cover
    is_cut: bool = False  # a slice shows only what lies in it
    legend_width: float = 0.0  # the share of the view, on its right, that callouts leave free


class Overlay(ABC):
    """Lays itself out before each render, so it follows pan, zoom and resize."""

    def __init__(self, renderer: Any) -> None:
        self.renderer = renderer
        self._text: OverlayText | None = None
        self._laid_out_for: object = None
        self._leaders = vtkActor2D()
        self._leaders.SetMapper(vtkPolyDataMapper2D())
        self._leaders.GetMapper().SetInputData(vtk_data.polylines([]))
        self._leaders.GetProperty().SetOpacity(0.55)
        self._leaders.SetLayerNumber(LEADER_LAYER)
        self._texts, self._layers = Texts(renderer), LayerOrder(renderer)
        renderer.AddViewProp(self._leaders)
        self._observer = renderer.AddObserver("StartEvent", self._before_render)

    def show(self, text: OverlayText | None) -> bool:
        """None hides everything. Returns whether the view needs to render."""
        changed, self._text = text != self._text, text
        return changed

    def close(self) -> None:
        self.renderer.RemoveObserver(self._observer)
        self.renderer.RemoveViewProp(self._leaders)
        self._texts.close()

    @abstractmethod
    def _to_pixels(self) -> Array:
        """From RAS to x, y and depth in the view, as a 4 by 4 projection."""

    @abstractmethod
    def _put_frame(self, text: OverlayText, width: int, height: int) -> Bounds:
        """All but the callouts. Returns the room that is left for them."""

    def _before_render(self, *_args: object) -> None:
        self._lay_out()
        self._layers.restore()

    def _lay_out(self) -> None:
        text, to_pixels, (width, height) = self._text, self._to_pixels(), self.renderer.GetSize()
        dpi = self.renderer.GetRenderWindow().GetDPI()
        state = (text, to_pixels.tobytes(), width, height, dpi)
        if state == self._laid_out_for:
            return
        self._laid_out_for = state
        self._leaders.SetVisibility(text is not None)
        self._texts.start(dpi)
        if text is not None:
            self._put_callouts(text, to_pixels, self._put_frame(text, width, height))
        self._texts.finish()

    def _put_callouts(self, text: OverlayText, to_pixels: Array, bounds: Bounds) -> None:
        anchors = _pixels([callout.ras_mm for callout in text.callouts], to_pixels, text.is_cut)
        in_view = np.flatnonzero(np.all((anchors >= 0) & (anchors <= self.renderer.GetSize()), 1))
        marks = np.vstack([anchors[in_view], _pixels(text.marks_ras_mm, to_pixels, text.is_cut)])
        tried = in_view[:_MOST_CALLOUTS]
        anchors, callouts = anchors[tried], [text.callouts[index] for index in tried]
        labels = [self._texts.take(each.text, Style(colour=each.colour)) for each in callouts]
        sizes = np.array([label.size_xy for label in labels]).reshape(-1, 2)
        centres = self._place_or_tell(anchors, sizes, bounds, marks, len(in_view))
        fits = ~np.isnan(centres[:, 0])
        for index in np.flatnonzero(fits):
            labels[index].move(centres[index] - sizes[index] / 2)
        ends = leader_ends(anchors[fits], sizes[fits], centres[fits])
        lines = np.pad(np.stack([anchors[fits], ends], axis=1), ((0, 0), (0, 0), (0, 1)))
        self._leaders.GetMapper().SetInputData(vtk_data.polylines(list(lines)))

    def _place_or_tell(
        self, anchors: Array, sizes: Array, bounds: Bounds, marks: Array, wanted: int
    ) -> Array:
        """The labels' centres. If fewer fit than are wanted, a notice says so."""

        def placed(within: Bounds) -> tuple[Array, int]:
            centres = place_callouts(anchors, sizes, within, marks_xy=marks)
            return centres, wanted - int(np.isfinite(centres[:, 0]).sum())

        centres, left_out = placed(bounds)
        if not left_out:
            return centres
        # Its own row may cost more labels, so it gets the room of the longest that it could be.
        room = np.max([self._texts.take(_notice(n), _NOTICE).size_xy for n in (1, wanted)], axis=0)
        if place := place_notice(room, bounds, marks):
            corner, rest = place
            centres, left_out = placed(rest)
            if left_out:
                self._texts.take(_notice(left_out), _NOTICE).move(corner)
        return centres

    def _put(
        self, words: str, style: Style, at: tuple[float, float], align: tuple[float, float]
    ) -> Any:
        """`align` runs from 0 (left, bottom) to 1. Returns the room that the text takes."""
        text = self._texts.take(words, style)
        room = text.size_xy + 2 * _MARGIN_PX
        text.move(at - room * align + _MARGIN_PX)
        return room


class SliceOverlay(Overlay):
    def __init__(self, renderer: Any, slice_node: Node) -> None:
        super().__init__(renderer)
        self.slice_node = slice_node

    def _to_pixels(self) -> Array:
        to_ras = vtk_data.matrix_from_vtk(self.slice_node.GetXYToRAS())
        return np.asarray(np.linalg.inv(to_ras), float)

    def _put_frame(self, text: OverlayText, width: int, height: int) -> Bounds:
        top = height - self._put(text.caption, _CAPTION, (0, height), (0, 1))[1]
        # From the view's own matrix, so that a letter cannot disagree with what is shown.
        right, up = vtk_data.matrix_from_vtk(self.slice_node.GetXYToRAS())[:3, :2].T
        top -= self._put(letters_of(up), _LETTER, (width / 2, top), (0.5, 1))[1]
        bottom = self._put(letters_of(-up), _LETTER, (width / 2, 0), (0.5, 0))[1]
        left = self._put(letters_of(-right), _LETTER, (0, height / 2), (0, 0.5))[0]
        side = self._put(letters_of(right), _LETTER, (width, height / 2), (1, 0.5))[0]
        if text.prompt:
            bottom += self._put(text.prompt, _PROMPT, (width / 2, bottom), (0.5, 0))[1]
        return left, max(bottom, _CORNER_PX), width - side, top


class ThreeDOverlay(Overlay):
    def _to_pixels(self) -> Array:
        camera, aspect = self.renderer.GetActiveCamera(), self.renderer.GetTiledAspectRatio()
        to_view = camera.GetCompositeProjectionTransformMatrix(aspect, -1, 1)
        to_pixels = np.eye(4)
        to_pixels[[0, 1], [0, 1]] = to_pixels[:2, 3] = np.divide(self.renderer.GetSize(), 2)
        to_pixels[2] = 0  # depth changes with the clipping range, and moves no callout
        return np.asarray(to_pixels @ vtk_data.matrix_from_vtk(to_view), float)

    def _put_frame(self, text: OverlayText, width: int, height: int) -> Bounds:
        right = width * (1 - text.legend_width)
        return _MARGIN_PX, _MARGIN_PX, right - _MARGIN_PX, height - _MARGIN_PX


def _notice(left_out: int) -> str:
    if left_out == 1:
        return _("1 more label does not fit")
    return _("{count} more labels do not fit").format(count=left_out)


def _pixels(ras_mm: Any, to_pixels: Array, is_cut: bool) -> Array:
    """NaN for a place behind the camera, or off a slice by Slicer's own measure."""
    x, y, depth, w = to_pixels @ np.c_[np.reshape(ras_mm, (-1, 3)), np.ones(len(ras_mm))].T
    is_seen = (w > 0) & ((np.abs(depth) <= 0.5) | (not is_cut))
    return np.asarray(np.column_stack([x, y]) / np.where(is_seen, w, np.nan)[:, None])
