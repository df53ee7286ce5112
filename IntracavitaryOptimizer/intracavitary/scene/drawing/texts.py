"""The text actors of one view. Each draws and measures its text once, however often it moves."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import slicer
from vtkmodules.vtkCommonCore import vtkInformation
from vtkmodules.vtkRenderingCore import vtkCoordinate, vtkTextActor

from intracavitary.case.structures import Colour
from intracavitary.scene import vtk_data
from intracavitary.scene.drawing.layers import TEXT_LAYER
from intracavitary.units import Array

_OUT_OF_SIGHT_XY = (-1e4, -1e4)


@dataclass(frozen=True)
class Style:
    points: int = 12
    colour: Colour = (1.0, 1.0, 1.0)
    backdrop: Colour = (0.0, 0.0, 0.0)
    backdrop_opacity: float = 0.8  # a line that runs behind a number must not read as a stroke


class Text:
    """Its style is fixed, as VTK 9.1 may load a font again from the property that first used it."""

    def __init__(self, renderer: Any, style: Style) -> None:
        self.actor, self.style, self.words = vtkTextActor(), style, ""
        self.size_xy = np.zeros(2)
        self._renderer = renderer
        # VTK draws the texture again at any change to the actor, its own position included.
        self._corner = vtkCoordinate()
        self._corner.SetCoordinateSystemToViewport()
        self.actor.GetPositionCoordinate().SetReferenceCoordinate(self._corner)
        self.actor.SetLayerNumber(TEXT_LAYER)
        # The first render would make these two, which also counts as a change.
        self.actor.GetProperty()
        self.actor.SetPropertyKeys(vtkInformation())
        font = self.actor.GetTextProperty()
        if hasattr(slicer, "app"):  # a language pack brings a font with its letters
            slicer.app.applicationLogic().UseCustomFontFile(font)
        font.SetFontSize(style.points)
        font.SetBold(style.points > Style.points)
        font.SetColor(*style.colour)
        font.SetBackgroundColor(*style.backdrop)
        font.SetBackgroundOpacity(style.backdrop_opacity)
        renderer.AddViewProp(self.actor)

    def write(self, words: str) -> None:
        self.words, size_xy = words, [0.0, 0.0]
        self.actor.SetInput(vtk_data.literal(words) or " ")
        self.actor.SetVisibility(True)
        self.actor.GetSize(self._renderer, size_xy)
        self.size_xy = np.array(size_xy)

    def move(self, corner_xy: Array | None) -> None:
        """By its lower left corner. None puts it out of sight."""
        self._corner.SetValue(*(_OUT_OF_SIGHT_XY if corner_xy is None else corner_xy.round()))


class Texts:
    """A layout takes its texts between `start` and `finish`."""

    def __init__(self, renderer: Any) -> None:
        self._renderer, self._dpi = renderer, 0
        self._taken: list[Text] = []
        self._earlier: dict[tuple[str, Style], list[Text]] = {}
        self._spare: dict[Style, list[Text]] = {}

    def start(self, dpi: int) -> None:
        for text in self._taken:
            if dpi != self._dpi:
                text.write(text.words)
            self._earlier.setdefault((text.words, text.style), []).append(text)
        self._taken, self._dpi = [], dpi

    def take(self, words: str, style: Style) -> Text:
        """It is out of sight until it is moved."""
        if same := self._earlier.get((words, style)):
            text = same.pop()
        else:
            spare = self._spare.get(style)
            text = spare.pop() if spare else Text(self._renderer, style)
            text.write(words)
        text.move(None)
        self._taken.append(text)
        return text

    def finish(self) -> None:
        for text in (text for same in self._earlier.values() for text in same):
            text.actor.SetVisibility(False)
            self._spare.setdefault(text.style, []).append(text)
        self._earlier.clear()

    def close(self) -> None:
        for texts in (self._taken, *self._spare.values()):
            for text in texts:
                self._renderer.RemoveViewProp(text.actor)
