"""What is drawn again, what a drag shows, and how the views are labelled."""

from dataclasses import replace

import numpy as np
import pytest
import slicer
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkCommonTransforms import vtkTransform

from intracavitary import load_case, optimize
from intracavitary.dosimetry import histogram
from intracavitary.dosimetry.field import DoseField
from intracavitary.draft.model import Spot
from intracavitary.draft.optimization_points import USUAL_POINTS, with_optimization_points
from intracavitary.example import EXAMPLE_CASE
from intracavitary.example.organs import organ_example
from intracavitary.example.ring import RING_CASE
from intracavitary.presentation.isodose_levels import isodose_levels
from intracavitary.scene import views
from intracavitary.scene.drawing.captions import overlay_text
from intracavitary.scene.drawing.isodose_surfaces import surface_models
from intracavitary.scene.layout import THREE_D_NAME
from intracavitary.scene.state import store
from intracavitary.scene.state.marks import POINT_COLOUR, marks_node
from scene_actions import clone, drag, labels

CASES = {
    "tubes": lambda: load_case(EXAMPLE_CASE),
    "ring": lambda: load_case(RING_CASE),
    "organs": organ_example,
}


def opened(session, case):
    session.open(case)
    session.optimize()
    return session.nodes


def stamps(scene):
    nodes = [scene.GetNthNode(index) for index in range(scene.GetNumberOfNodes())]
    getters = ("GetMesh", "GetImageData", "GetTable")
    return {
        node.GetID(): [
            each.GetMTime()
            for each in (node, *(getattr(node, g)() for g in getters if hasattr(node, g)))
            if each
        ]
        for node in nodes
    }


def take_a_tip(session, surface):
    marks = marks_node(session.nodes, surface)
    marks.InvokeEvent(marks.PointStartInteractionEvent)
    across_mm = (0, 1, 0) if surface == "lateral" else (1, 0, 0)
    drag(session, surface, Spot("tip", session.draft.case.sources[2].id), across_mm)
    return lambda: marks.InvokeEvent(marks.PointEndInteractionEvent)


def vertices_of(mesh):
    return vtk_to_numpy(mesh.GetPoints().GetData()).astype(float)


def rows(scene):
    return {n.GetID(): n.GetNumberOfRows() for n in scene.GetNodesByClass("vtkMRMLTableNode")}


@pytest.mark.parametrize("name", CASES)
def test_a_refresh_that_changes_nothing_touches_and_encodes_nothing(
    name, session, app, monkeypatch
):
    opened(session, CASES[name]())
    before, outcome = stamps(app.scene), session.outcome
    monkeypatch.delattr(store, "encode")
    session.refresh()
    assert stamps(app.scene) == before
    assert session.outcome is outcome


def test_a_surface_that_was_moved_in_place_is_drawn_again(planned):
    model, shift = surface_models(planned.nodes)[0], vtkTransform()
    bounds = model.GetMesh().GetBounds()
    shift.Translate(30, 0, 0)
    model.ApplyTransform(shift)
    planned.refresh()
    assert model.GetMesh().GetBounds() == bounds


@pytest.mark.parametrize(("view", "other"), [("ap", "lateral"), ("lateral", "ap")])
def test_a_drag_keeps_the_result_nodes_and_leaves_nothing_stale_in_them(planned, app, view, other):
    full, ids = rows(app.scene), stamps(app.scene).keys()
    let_go = take_a_tip(planned, view)
    assert rows(app.scene) == dict.fromkeys(full, 0)
    assert planned.nodes.get("Dose").GetImageData() is None
    assert not any(model.GetMesh().GetNumberOfPoints() for model in surface_models(planned.nodes))
    plan = optimize(planned.draft.case)
    assert list(planned.outcome.gy_by_point.values()) == pytest.approx(plan.point_gy)
    assert not any("Gy" in label for label in labels(planned, view))
    levels_gy = np.array([level.gy for level in isodose_levels(plan, planned.draft.isodose)])[::-1]
    lines, beam = planned.nodes.get(f"Lines.{view}").GetMesh(), planned.draft.beams[view]
    depth_mm = beam.depth_of(plan.implant.middle_ras_mm)
    in_plane_mm = beam.back_project(beam.project(vertices_of(lines)), depth_mm)
    named_gy = levels_gy[vtk_to_numpy(lines.GetPointData().GetScalars()).astype(int)]
    np.testing.assert_allclose(DoseField.of(plan).gy_at(in_plane_mm), named_gy, rtol=0.01)
    assert not planned.nodes.get(f"Lines.{other}").GetMesh().GetNumberOfPoints()
    let_go()
    assert planned.nodes.get(f"Lines.{other}").GetMesh().GetNumberOfPoints()
    assert (rows(app.scene), stamps(app.scene).keys()) == (full, ids)
    assert all(model.GetMesh().GetNumberOfPoints() for model in surface_models(planned.nodes))
    doses = planned.nodes.get("DosesAtPoints").GetTable().GetColumnByName("Dose")
    np.testing.assert_allclose(vtk_to_numpy(doses), optimize(planned.draft.case).point_gy)


def test_a_drag_with_no_lines_on_the_films_shows_the_middle_surface(planned):
    draft = planned.draft
    planned.edit(replace(draft, isodose=replace(draft.isodose, show_lines=False)))
    take_a_tip(planned, "ap")
    (model,) = (m for m in surface_models(planned.nodes) if m.GetMesh().GetNumberOfPoints())
    assert model.GetName() == "Isodose 20 Gy"
    gy = DoseField.of(optimize(planned.draft.case)).gy_at(vertices_of(model.GetMesh()))
    np.testing.assert_allclose(gy, 20, rtol=0.01)


@pytest.mark.parametrize("show_lines", [True, False])
def test_a_drag_names_no_isodoses_that_it_leaves_out(planned, app, show_lines):
    def named():
        legends = app.scene.GetNodesByClass("vtkMRMLColorLegendDisplayNode")
        captions = (overlay_text(planned, view).caption for view in ("ap", "lateral"))
        return [any(each.GetVisibility() for each in legends), *("Lines" in c for c in captions)]

    draft = planned.draft
    planned.edit(replace(draft, isodose=replace(draft.isodose, show_lines=show_lines)))
    let_go = take_a_tip(planned, "ap")
    assert named() == [False, show_lines, False]
    let_go()
    assert named() == [True, show_lines, show_lines]


def test_a_plane_that_misses_every_isodose_is_still_named(planned):
    draft = planned.draft
    planned.edit(replace(draft, isodose=replace(draft.isodose, ap_plane_a_mm=300.0)))
    assert planned.nodes.get("Lines.ap") is None
    assert "coronal plane a = 300.0 mm" in overlay_text(planned, "ap").caption


def test_a_drag_ends_with_the_list_that_was_held(planned, app):
    take_a_tip(planned, "ap")
    app.scene.RemoveNode(marks_node(planned.nodes, "ap"))
    planned.catch_up()
    assert not planned.is_coarse
    assert planned.nodes.get("Dose").GetImageData()


def test_what_else_changes_the_scene_in_a_drag_is_taken_in_at_once(planned):
    take_a_tip(planned, "ap")
    film = planned.nodes.get("Film.ap")
    origin_mm = film.GetOrigin()
    film.SetOrigin(1, 2, 3)
    planned.catch_up()
    assert planned.is_coarse
    assert film.GetOrigin() == pytest.approx(origin_mm)


def test_a_drag_under_limits_on_volumes_shows_no_dose_until_release(session, app, monkeypatch):
    nodes = opened(session, organ_example())
    full = rows(app.scene)
    with monkeypatch.context() as patch:
        patch.delattr(histogram, "HISTOGRAMS")
        let_go = take_a_tip(session, "volume")
    assert session.outcome.is_pending
    assert not any(rows(app.scene).values())
    assert not nodes.get("Histograms").GetNumberOfPlotSeriesNodes()
    assert not any(model.GetMesh().GetNumberOfPoints() for model in surface_models(nodes))
    for view in ("ap", "axial", THREE_D_NAME):
        assert [c.text for c in overlay_text(session, view).callouts] == ["A", "B(R)", "B(L)"]
    let_go()
    assert session.outcome.plan.is_solved
    assert all(rows(app.scene).values())
    assert rows(app.scene).keys() == full.keys()
    assert nodes.get("Histograms").GetNumberOfPlotSeriesNodes()


def test_the_legend_lists_only_the_levels_on_show(planned):
    draft = planned.draft
    settings = replace(draft.isodose, levels=(40, 20, 10), hidden=(20,))
    planned.edit(replace(draft, isodose=settings))
    table = planned.nodes.get("Colours")
    assert list(map(table.GetColorName, range(table.GetNumberOfColors()))) == ["10 Gy", "40 Gy"]
    lines = planned.nodes.get("Lines.ap").GetMesh().GetPointData().GetScalars()
    assert set(vtk_to_numpy(lines)) == {0.5, 1.5}


def test_with_no_images_a_blank_volume_spans_the_organs_and_points_keep_their_colour(session, app):
    nodes, bounds_mm = opened(session, organ_example()), [0.0] * 6
    volume = app.scene.GetNodeByID(views.composite_node(app.scene, "axial").GetBackgroundVolumeID())
    volume.GetRASBounds(bounds_mm)
    assert bounds_mm[4] < -66 < 64 < bounds_mm[5]  # from the rectum's end to the sigmoid's
    assert not slicer.util.arrayFromVolume(volume).any()
    points = nodes.get("Points").GetDisplayNode()
    assert points.IsDisplayableInView(views.slice_node(app.scene, "ap").GetID())
    assert points.GetColor() == POINT_COLOUR


def test_a_channels_many_optimization_points_share_one_label(session):
    opened(session, load_case(RING_CASE))
    before = len(session.draft.case.points)
    number = session.draft.case.channels[0].number
    session.edit(with_optimization_points(session.draft, number, *USUAL_POINTS["tandem"]))
    gy = session.outcome.plan.point_gy[before:]
    texts = [callout.text for callout in overlay_text(session, THREE_D_NAME).callouts]
    assert texts[before:] == [f"{len(gy)} points  {gy.min():.1f} to {gy.max():.1f} Gy"]


def test_dwell_times_come_back_whole_in_a_scene_that_no_module_follows(session, app, tmp_path):
    session.open(load_case(RING_CASE))
    session.optimize()
    seconds = slicer.util.arrayFromTableColumn(session.nodes.get("Loading"), "Loading, s").copy()
    copy = clone(session.nodes.get("Loading"))
    copy.SetName("Mine")
    session.catch_up()
    app.save_scene(tmp_path / "scene.mrb")
    app.load_scene(tmp_path / "scene.mrb")
    saved = slicer.util.arrayFromTableColumn(app.scene.GetFirstNodeByName("Mine"), "Loading, s")
    np.testing.assert_allclose(saved, seconds, rtol=1e-5)


def test_a_result_table_that_was_typed_over_is_filled_again(planned):
    planned.nodes.get("DosesAtPoints").SetCellText(0, 1, "99")
    planned.refresh()
    assert planned.nodes.get("DosesAtPoints").GetCellText(0, 1).startswith("11.")
