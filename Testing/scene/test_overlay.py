"""The text over a view, as VTK draws it off screen."""

import re
from itertools import combinations

import numpy as np
import pytest
import slicer
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkRenderingCore import (
    vtkActor2D,
    vtkPolyDataMapper2D,
    vtkRenderer,
    vtkTextActor,
    vtkWindowToImageFilter,
)

from intracavitary.scene import vtk_data
from intracavitary.scene.drawing.overlay import Callout, OverlayText, SliceOverlay
from intracavitary.standalone.picture import off_screen_window

SIZE_PX = (400, 300)


class View:
    """An axial slice in which a millimetre is a pixel."""

    def __init__(self):
        self.window, self.renderer = off_screen_window(), vtkRenderer()
        self.window.SetSize(*SIZE_PX)
        self.window.SetMultiSamples(0)
        self.window.AddRenderer(self.renderer)
        self.overlay = SliceOverlay(self.renderer, slicer.vtkMRMLSliceNode())
        self.overlay.slice_node.GetXYToRAS().Identity()

    def show(self, places_xy):
        callouts = tuple(Callout(name, (x, y, 0)) for name, (x, y) in places_xy.items())
        self.overlay.show(OverlayText("Caption", callouts=callouts))
        self.window.Render()

    def actors(self):
        texts = (p for p in self.renderer.GetViewProps() if isinstance(p, vtkTextActor))
        return {text.GetInput(): text for text in texts if text.GetVisibility()}

    def boxes(self):
        """Of each text in sight, as [low or high, x or y]."""
        boxes = {}
        for words, actor in self.actors().items():
            box, at = (
                [0.0] * 4,
                actor.GetPositionCoordinate().GetComputedViewportValue(self.renderer),
            )
            actor.GetBoundingBox(self.renderer, box)
            if min(at) >= 0:
                boxes[words] = np.reshape(box, (2, 2)).T + at
        return boxes

    def notices(self):
        return [words for words in self.boxes() if "not fit" in words]

    def pixels(self):
        """As [x, y, channel]."""
        grab = vtkWindowToImageFilter()
        grab.SetInput(self.window)
        grab.ReadFrontBufferOff()
        grab.Update()
        values = vtk_to_numpy(grab.GetOutput().GetPointData().GetScalars())
        return np.array(values.reshape(*SIZE_PX[::-1], 3).swapaxes(0, 1))


@pytest.fixture
def view(app):
    view = View()
    yield view
    view.window.Finalize()


def crowd(count, y_span):
    places_xy = np.random.default_rng(0).uniform((150, y_span[0]), (250, y_span[1]), (count, 2))
    return {f"P{n}": xy for n, xy in enumerate(places_xy.tolist())}


def test_text_stays_on_top_of_lines_that_slicer_adds_later(view):
    view.show({"Rectum": (200, 150)})
    rows = [np.array([(0, y + 0.5, 0), (SIZE_PX[0], y + 0.5, 0)]) for y in range(SIZE_PX[1])]
    lines = vtkActor2D()
    lines.SetMapper(vtkPolyDataMapper2D())
    lines.GetMapper().SetInputData(vtk_data.polylines(rows))
    lines.GetProperty().SetColor(0, 0, 1)
    view.renderer.AddViewProp(lines)
    pixels, boxes = view.pixels(), view.boxes()
    assert pixels[300, 50].tolist() == [0, 0, 255]
    assert boxes.keys() == {"Caption", "Rectum", *"RLAP"}
    for (left, bottom), (right, top) in (box.astype(int) for box in boxes.values()):
        red, __, blue = pixels[left:right, bottom:top].T
        assert red.max() > 200
        assert np.median(blue) < 100


@pytest.mark.parametrize("count", [30, 90])
@pytest.mark.parametrize("y_span", [(80, 190), (0, 190), (80, 300)])
def test_a_notice_counts_the_labels_left_out_and_overlaps_nothing(view, count, y_span):
    places_xy = crowd(count, y_span) | {"By the corner": (60, 45)}
    view.show(places_xy)
    boxes, (notice,) = view.boxes(), view.notices()
    assert notice == f"{len(places_xy.keys() - boxes.keys())} more labels do not fit"
    for first, second in combinations(boxes.values(), 2):
        assert np.any((first[1] <= second[0]) | (second[1] <= first[0]))
    low, high = boxes[notice]
    assert not any(np.all((low <= xy) & (xy <= high)) for xy in places_xy.values())


def test_marks_outside_the_view_take_no_label_from_those_in_it_and_need_no_notice(view):
    view.show({f"P{n}": (-20, n) for n in range(70)} | {"Rectum": (200, 150)})
    assert view.boxes().keys() == {"Caption", "Rectum", *"RLAP"}


def test_a_label_too_wide_is_told_of_until_it_fits(view):
    view.show({"W" * 40: (200, 150)})
    assert view.notices() == ["1 more label does not fit"]
    view.show({"W": (200, 150)})
    assert not view.notices()


def test_a_text_that_only_moves_is_not_drawn_again(view):
    def stamps():
        """VTK sets the rectangle's corners whenever it draws the texture."""
        return {
            w: a.GetMapper().GetInput().GetPoints().GetMTime() for w, a in view.actors().items()
        }

    view.show({"A 7.0 Gy": (180, 100), "Os": (200, 150)})
    before, box = stamps(), view.boxes()["Os"]
    view.show({"New": (190, 60), "A 7.1 Gy": (180, 100), "Os": (200, 190)})
    assert (view.boxes()["Os"] - box)[:, 1].tolist() == [40, 40]
    assert {words for words, __ in stamps().items() - before.items()} == {"New", "A 7.1 Gy"}


def test_a_long_drag_adds_no_actors_and_closing_leaves_none(view):
    counts = []
    for step in range(8):
        view.show({f"A {step} Gy": (180, 100 + step)})
        counts.append(view.renderer.GetViewProps().GetNumberOfItems())
    assert len(set(counts[1:])) == 1
    assert [words for words in view.boxes() if re.match(r"A \d", words)] == ["A 7 Gy"]
    view.overlay.close()
    assert not view.renderer.GetViewProps().GetNumberOfItems()
