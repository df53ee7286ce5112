"""What lies on top in a view.

A renderer ignores layer numbers, and draws 2D actors in the order in which they were added. Slicer
adds one for each new model or segment, which would then cover our labels.
"""

from typing import Any

from vtkmodules.vtkRenderingCore import vtkActor2D

LEADER_LAYER, TEXT_LAYER, LOUPE_LAYER = 1, 2, 3  # Slicer's own actors are all in layer 0


class LayerOrder:
    def __init__(self, renderer: Any) -> None:
        self._props, self._ordered_at = renderer.GetViewProps(), 0

    def restore(self) -> None:
        """Before a render."""
        if self._props.GetMTime() == self._ordered_at:
            return
        raised = [p for p in self._props if isinstance(p, vtkActor2D) and p.GetLayerNumber() > 0]
        for actor in sorted(raised, key=vtkActor2D.GetLayerNumber):
            self._props.RemoveItem(actor)  # through the renderer, it would lose its texture
            self._props.AddItem(actor)
        self._ordered_at = self._props.GetMTime()
