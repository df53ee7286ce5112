"""What differs from films: slices to scroll through, and Slicer's own window and level."""

import numpy as np
import pytest

from intracavitary.panel.widgets.toolkit import qt
from intracavitary.scene import views
from intracavitary.scene.state.marked_volume import marked_volume
from scene_actions import new_ct


@pytest.fixture
def on_ct(user, app):
    """Its voxels lie at whole multiples of 10 mm, and its middle between them."""
    user.choose("films.mode", "A CT or MR volume")
    user.find("films.volume").pick(new_ct(app.scene))
    return user


@pytest.mark.parametrize("view", ["ap", "lateral", "axial"])
def test_a_view_starts_on_a_slice_and_not_between_two(on_ct, app, view):
    assert views.slice_node(app.scene, view).GetSliceOffset() in (-10, 0, 10)


def test_a_slider_keeps_the_other_value_as_slicers_own_tool_left_it(on_ct):
    display = marked_volume(on_ct.session.nodes).GetDisplayNode()
    display.AutoWindowLevelOff()
    display.SetWindowLevel(17, 31)
    on_ct.find("films.level").setValue(0)
    assert (display.GetWindow(), display.GetLevel()) == (17, 0)
    display.SetLevel(31)
    on_ct.find("films.window").setValue(250)
    assert (display.GetWindow(), display.GetLevel()) == (99, 31)  # the voxels run from 0 to 99


def test_a_traced_channel_asks_for_its_next_bead_with_no_word_of_films_and_no_other_row(on_ct):
    bench = on_ct.panel.bench
    on_ct.press("films.next")
    on_ct.choose("marks.source", "Afterloader: Generic Ir-192")
    for s_mm in (40, 30, 20):
        bench.guard(bench.pick.on_click)(bench.draft, "volume", np.array([0.0, 0, s_mm]))
    texts = [label.text() for label in on_ct.panel.widget.findChildren(qt.QLabel)]
    assert "Click Tandem bead 4 on a slice." in texts
    assert "The next bead away from the tip." in texts
    assert not on_ct.find("marks.list").selectedItems()
