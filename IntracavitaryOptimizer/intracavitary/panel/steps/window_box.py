"""The level and window of a film or a volume."""

from intracavitary.i18n import tr as _
from intracavitary.panel.widgets.controls import Controls
from intracavitary.panel.widgets.toolkit import row
from intracavitary.scene.state.films import set_window, window_of
from intracavitary.scene.state.nodes import Node

_STEPS = 500


class WindowBox:
    def __init__(self, ui: Controls) -> None:
        self._volume: Node = None
        self._level = ui.slider(
            "level", _("Level: the image's brightness."), self._set_level, _STEPS
        )
        self._width = ui.slider(
            "window", _("Window: the image's contrast."), self._set_width, _STEPS
        )
        self.widget = row(self._level, self._width)

    def update(self, volume: Node) -> None:
        self._volume = volume
        if not volume.GetDisplayNode():
            volume.CreateDefaultDisplayNodes()
        (low, high), (darkest, span) = window_of(volume), self._value_range()
        self._level.setValue(round(((low + high) / 2 - darkest) / span * _STEPS))
        self._width.setValue(round((high - low) / span / 2 * _STEPS))

    # Each takes the other value from the volume, where Slicer's own tool may have changed it.
    def _set_level(self) -> None:
        (low, high), (darkest, span) = window_of(self._volume), self._value_range()
        self._set(darkest + span * self._level.property("value") / _STEPS, (high - low) / 2)

    def _set_width(self) -> None:
        (low, high), (__, span) = window_of(self._volume), self._value_range()
        self._set((low + high) / 2, span * max(self._width.property("value"), 1) / _STEPS)

    def _set(self, level: float, half_width: float) -> None:
        set_window(self._volume, (level - half_width, level + half_width))

    def _value_range(self) -> tuple[float, float]:
        darkest, brightest = self._volume.GetImageData().GetScalarRange()
        return darkest, max(brightest - darkest, 1)
