from dataclasses import replace

import numpy as np
import pytest
import slicer
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkCommonMath import vtkMatrix4x4
from vtkmodules.vtkFiltersCore import vtkFeatureEdges

from dosimetry.fields import FIGURE_3_GY_PER_H, example_plan, worst_error
from example_truth import TRUE_RAS_MM, bare_draft
from intracavitary import load_case
from intracavitary.case import VIEWS, FilmMarks, Ruler
from intracavitary.dosimetry.field import DoseField
from intracavitary.draft.checklist import with_new_point
from intracavitary.draft.construction import with_definition
from intracavitary.draft.images import with_film, with_image_fields, with_landmark
from intracavitary.draft.limits import with_limit
from intracavitary.draft.marking import films_of
from intracavitary.draft.model import OS, Spot
from intracavitary.errors import InputError
from intracavitary.example import EXAMPLE_CASE, example_film
from intracavitary.geometry.calibration import with_ruler
from intracavitary.geometry.orientation import flipped, turned_clockwise
from intracavitary.scene import views
from intracavitary.scene.drawing.captions import overlay_text
from intracavitary.scene.drawing.display import Comparison
from intracavitary.scene.drawing.guides import partner_line
from intracavitary.scene.drawing.isodose_surfaces import surface_models
from intracavitary.scene.input.picked_volume import radiograph_of
from intracavitary.scene.logic import SceneLogic
from intracavitary.scene.state.films import film_volume
from intracavitary.scene.vtk_data import image, matrix_from_vtk
from scene_actions import control_point, drag, load_film, ras_mm

RECTUM = Spot("point", "Rectum")


def vertices_mm(model):
    return vtk_to_numpy(model.GetPolyData().GetPoints().GetData()).astype(float)


def set_isodose(session, **changes):
    session.edit(replace(session.draft, isodose=replace(session.draft.isodose, **changes)))


def pixel_under(session, view, spot):
    """By the nodes alone, as the user sees it."""
    to_ijk = vtkMatrix4x4()
    film_volume(session.nodes, view).GetRASToIJKMatrix(to_ijk)
    node, index = control_point(session, view, spot)
    at = node.GetNthControlPointPosition(index)
    return to_ijk.MultiplyPoint((*at, 1))[:3]


@pytest.mark.parametrize("unit", ["Gy", "Gy/h"])
def test_each_isodose_model_is_closed_translucent_and_receives_the_dose_in_its_name(planned, unit):
    set_isodose(planned, unit=unit)
    plan, models = example_plan(), surface_models(planned.nodes)
    values = FIGURE_3_GY_PER_H * (20 if unit == "Gy" else 1)
    assert [model.GetName() for model in models] == [f"Isodose {v:g} {unit}" for v in values]
    for model, value in zip(models, values, strict=True):
        gy = value if unit == "Gy" else value * plan.mg_h.sum() / 100
        assert worst_error(DoseField.of(plan), vertices_mm(model), gy, outside_mm=3) < 0.02
        edges = vtkFeatureEdges()
        edges.SetInputData(model.GetPolyData())
        edges.ExtractAllEdgeTypesOff()
        edges.BoundaryEdgesOn()
        edges.Update()
        assert edges.GetOutput().GetNumberOfCells() == 0
        assert 0 < model.GetDisplayNode().GetOpacity() < 1


def test_the_models_stand_in_one_folder_with_a_legend_of_their_colours(planned, app):
    hierarchy, models = app.scene.GetSubjectHierarchyNode(), surface_models(planned.nodes)
    (folder,) = {hierarchy.GetItemParent(hierarchy.GetItemByDataNode(model)) for model in models}
    assert hierarchy.GetItemName(folder) == "Isodose surfaces"
    (legend,) = app.scene.GetNodesByClass("vtkMRMLColorLegendDisplayNode")
    table = legend.GetPrimaryDisplayNode().GetColorNode()
    for index, model in enumerate(models[::-1]):
        assert f"Isodose {table.GetColorName(index)}" == model.GetName()
        colour = table.GetLookupTable().GetTableValue(index)[:3]
        assert colour == pytest.approx(model.GetDisplayNode().GetColor(), abs=0.01)


def test_the_dose_volume_holds_the_dose_where_its_matrix_says(planned):
    volume, to_ras = planned.nodes.get("Dose"), vtkMatrix4x4()
    volume.GetIJKToRASMatrix(to_ras)
    gy = slicer.util.arrayFromVolume(volume)
    k, j, i = np.indices(gy.shape).reshape(3, -1)[:, ::97]
    ras_mm = (matrix_from_vtk(to_ras) @ [i, j, k, np.ones_like(i)])[:3].T
    assert worst_error(DoseField.of(example_plan()), ras_mm, gy[k, j, i], outside_mm=2) < 0.01


def test_the_lines_on_a_film_are_one_planes_isodoses_projected_as_the_marks_are(planned):
    set_isodose(planned, levels=(20.0,), ap_plane_a_mm=15.0)
    on_film_mm = vertices_mm(planned.nodes.get("Lines.ap"))
    assert not on_film_mm[:, 1].any()
    in_plane_mm = on_film_mm * (1000 - 15) / 1000 + (0, 15, 0)
    assert worst_error(DoseField.of(example_plan()), in_plane_mm, 20, outside_mm=3) < 0.005
    text = overlay_text(planned, "ap")
    assert "coronal plane a = 15.0 mm" in text.caption
    assert "Rectum  11.3 Gy" in [callout.text for callout in text.callouts]


def test_capsules_have_the_models_size_and_not_the_marked_one(planned):
    top_mm = vertices_mm(planned.nodes.get("Sources"))[:, 2].max()
    tip_mm, base_mm = (TRUE_RAS_MM[kind, "Tandem 1"] for kind in ("tip", "base"))
    assert top_mm == pytest.approx((tip_mm + (tip_mm - base_mm) * 3 / 14)[2], abs=0.2)


def test_the_patients_right_is_on_the_left_of_the_ap_view(planned, app):
    to_xy = np.linalg.inv(matrix_from_vtk(views.slice_node(app.scene, "ap").GetXYToRAS()))
    assert to_xy[0, 0] < 0 < to_xy[1, 2]


def test_planning_again_replaces_the_results_and_no_solution_removes_them(planned, app):
    count = app.scene.GetNumberOfNodes()
    planned.edit(with_limit(planned.draft, "Bladder", "<=", 12))
    planned.optimize()
    assert app.scene.GetNumberOfNodes() == count
    planned.edit(with_limit(planned.draft, "Bladder", "<=", 1))
    names = [node.GetName() or "" for node in app.scene.GetNodes()]
    assert not [name for name in names if name.startswith(("Isodose", "Dose"))]
    assert "Gy" not in "".join(callout.text for callout in overlay_text(planned, "ap").callouts)


def test_a_moved_control_point_moves_the_plan_and_undo_brings_it_back(planned):
    before = planned.outcome.plan.mg_h
    drag(planned, "lateral", RECTUM, (0, -5, 0))
    assert ras_mm(planned, RECTUM)[1] == pytest.approx(TRUE_RAS_MM[RECTUM][1] - 5, abs=0.05)
    assert not np.allclose(planned.outcome.plan.mg_h, before)
    assert len(planned.attempts.plans) == 1
    planned.undo()
    np.testing.assert_array_equal(planned.outcome.plan.mg_h, before)
    planned.undo()  # the press of Optimize
    assert (planned.outcome.plan, planned.can_undo) == (None, False)


@pytest.mark.parametrize(
    "change",
    [
        lambda d, view, film: with_image_fields(
            d, view, orientation=flipped(film.image.orientation, False)
        ),
        lambda d, view, film: with_image_fields(
            d, view, orientation=turned_clockwise(film.image.orientation, view)
        ),
        lambda d, view, _: with_image_fields(d, view, central_ray_px=(300.0, 350.0)),
        lambda d, *_: with_landmark(d, FilmMarks(ap_px=(400.0, 330.0), lateral_px=(400.0, 300.0))),
        lambda d, view, film: with_film(d, view, with_ruler(film, Ruler(((0, 0), (100, 0)), 31))),
    ],
)
def test_a_change_of_set_up_keeps_the_marks_on_their_anatomy(planned, change):
    pixels = [pixel_under(planned, view, RECTUM) for view in VIEWS]
    before = ras_mm(planned, RECTUM)
    for view in VIEWS:
        planned.edit(change(planned.draft, view, films_of(planned.draft)[view]))
    np.testing.assert_allclose([pixel_under(planned, v, RECTUM) for v in VIEWS], pixels, atol=1e-6)
    assert not np.allclose(ras_mm(planned, RECTUM), before, atol=1e-4, rtol=0)


def test_a_film_that_something_else_has_moved_is_put_back(planned):
    pixel = pixel_under(planned, "ap", RECTUM)
    film_volume(planned.nodes, "ap").SetSpacing(1, 1, 1)
    planned.catch_up()
    assert pixel_under(planned, "ap", RECTUM) == pytest.approx(pixel)


@pytest.mark.parametrize(("view", "other"), [VIEWS, VIEWS[::-1]])
def test_each_true_partner_lies_on_the_line_that_is_shown(planned, view, other):
    draft = planned.draft
    for spot in draft.spots:
        start, end = partner_line(draft, spot, view, other)
        offset = np.subtract(planned.outcome.shown_ras_mm[view][spot], start)
        assert np.linalg.norm(np.cross(offset, end - start)) / np.linalg.norm(end - start) < 0.02


def test_a_saved_scene_gives_the_same_plan_and_attempts(planned, app, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    app.save_scene(tmp_path.relative_to(tmp_path) / "scene.mrb")
    saved = planned.draft
    app.load_scene(tmp_path.relative_to(tmp_path) / "scene.mrb")
    assert len(surface_models(planned.nodes)) == 8
    assert planned.draft == saved
    np.testing.assert_allclose(planned.outcome.plan.mg_h, example_plan().mg_h, atol=1e-4)
    assert len(planned.attempts.plans) == 1


def test_half_finished_marking_and_odd_names_survive_a_save(session, app, tmp_path):
    for view in VIEWS:
        load_film(session, view, example_film(view))
    name = "<b>\"Ünï\" & 'x'</b> %20 $a$ \\ |"
    draft = with_new_point(bare_draft(), name, "normal")
    draft = draft.with_positions({Spot("point", name): FilmMarks(ap_px=(100.5, 200.25))})
    session.edit(draft)
    app.save_scene(tmp_path / "scene.mrb")
    app.load_scene(tmp_path / "scene.mrb")
    assert session.draft == draft


def test_a_failed_save_or_a_bad_file_leaves_what_was_there(planned, app, tmp_path):
    path = tmp_path / "scene.mrb"
    app.save_scene(path)
    whole = path.read_bytes()
    storage = planned.nodes.get("Sources").GetStorageNode()
    storage.SetDefaultWriteFileExtension("unwritable")
    with pytest.raises(InputError, match="could not be saved"):
        app.save_scene(path)
    assert [file.read_bytes() for file in tmp_path.iterdir()] == [whole]
    path.write_bytes(whole[: len(whole) // 2])
    with pytest.raises(InputError, match="damaged"):
        app.load_scene(path)
    assert planned.outcome.plan.status == "optimal"


def test_a_case_with_a_missing_film_leaves_the_open_one(planned, tmp_path):
    (tmp_path / "case.json").write_text(EXAMPLE_CASE.read_text())
    with pytest.raises(InputError, match="synthetic-ap"):
        planned.open(load_case(tmp_path / "case.json"))
    assert len(surface_models(planned.nodes)) == 8


def test_a_second_scene_on_top_is_the_open_case_and_the_first_ones_isodoses_go(
    planned, app, tmp_path
):
    app.save_scene(tmp_path / "scene.mrb")
    planned.edit(with_limit(planned.draft, "Bladder", "<=", 12))
    app.scene.ReadFromMRB(str(tmp_path / "scene.mrb"))
    np.testing.assert_allclose(planned.outcome.plan.mg_h, example_plan().mg_h, atol=1e-4)
    models = app.scene.GetNodesByClass("vtkMRMLModelNode")
    assert sum(model.GetName().endswith(" Gy") for model in models) == 8


def test_a_comparison_adds_dashes_and_ends_with_the_next_change(planned):
    plan, lines = planned.outcome.plan, planned.nodes.get("Lines.ap")
    solid = lines.GetPolyData().GetNumberOfLines()
    planned.compare(Comparison(plan, replace(plan, mg_h=plan.mg_h * 1.2), "two"))
    assert lines.GetPolyData().GetNumberOfLines() > 20 * solid
    planned.edit(with_limit(planned.draft, "D", "<=", 7))
    assert lines.GetPolyData().GetNumberOfLines() == solid


def test_a_volume_in_the_scene_never_lends_its_spacing_and_a_stack_is_refused(app):
    volume = app.scene.AddNewNodeByClass("vtkMRMLScalarVolumeNode", "scan")
    volume.SetAndObserveImageData(image(np.arange(12.0).reshape(1, 3, 4)))
    assert radiograph_of(volume, []).header.pixel_mm is None
    assert radiograph_of(volume, [example_film("ap")]).header.pixel_mm == (0.4, 0.4)
    volume.SetAndObserveImageData(image(np.arange(40000.0).reshape(1, 2, -1)))
    with pytest.raises(InputError, match="too large"):
        radiograph_of(volume, [])
    volume.SetAndObserveImageData(image(np.ones((2, 3, 4))))
    with pytest.raises(InputError, match="not a single image"):
        radiograph_of(volume, [])


def test_the_logic_plans_on_the_scene(app):
    logic = SceneLogic(app.scene)
    logic.loadExample()
    assert logic.doseVolume() is None
    np.testing.assert_allclose(logic.optimize().mg_h, example_plan().mg_h, atol=1e-4)
    logic.setIsodoseLevels([20, 60])
    assert [model.GetName() for model in logic.isodoseModels()] == [
        "Isodose 60 Gy",
        "Isodose 20 Gy",
    ]
    assert len(logic.case().points) == 14


def test_the_os_keeps_its_marks_while_a_and_b_are_marked_by_hand(planned):
    marks = FilmMarks(ap_px=(500.0, 440.0), lateral_px=(500.0, 440.0))
    planned.edit(with_definition(planned.draft, "os").with_positions({OS: marks}))
    planned.edit(with_definition(planned.draft, None))
    planned.edit(with_definition(planned.draft, "os"))
    assert planned.draft.case.os == marks
