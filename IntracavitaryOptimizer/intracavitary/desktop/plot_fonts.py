"""Keeps a plot's upright title upright in Slicer 5.8. VTK 9.5 no longer needs this.

VTK 9.1 knows a font by a hash of its text property, and keeps the first property with that hash,
not a copy. It holds 30 fonts, and loads one that it has dropped from that property as it then is.
A plot draws all its text through one property, which is left turned as its last text was.
"""

from typing import Any

from vtkmodules.vtkRenderingCore import vtkTextProperty
from vtkmodules.vtkRenderingFreeType import vtkFreeTypeTools

# No frame is drawn. Its colour is hashed, so none of Slicer's own plots has had these fonts first.
_OWN_FRAME_COLOUR = (0.25, 0.5, 0.75)


def pin_fonts(chart: Any) -> None:
    """Gives VTK copies that never change. Call it before the `vtkChartXY` is drawn."""
    fonts = [chart.GetTooltip().GetTextProperties()]
    for axis in map(chart.GetAxis, range(chart.GetNumberOfAxes())):
        fonts += [axis.GetTitleProperties(), axis.GetLabelProperties()]
    for font in fonts:
        font.SetFrameColor(*_OWN_FRAME_COLOUR)
        copy = vtkTextProperty()
        copy.ShallowCopy(font)
        vtkFreeTypeTools.GetInstance().MapTextPropertyToId(copy, [0])
