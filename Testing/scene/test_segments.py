from dataclasses import replace

import numpy as np
import pytest
import slicer

from intracavitary import InputError, load_case
from intracavitary.case import DicomOrigin
from intracavitary.case.figures import D2CC, D90, Figure
from intracavitary.case.shapes import Contours, Voxels
from intracavitary.case.structures import Structure
from intracavitary.draft.limits import with_earlier_dose
from intracavitary.draft.loading import with_typed_amount
from intracavitary.draft.structures import lost_work, with_structure_set
from intracavitary.example import EXAMPLE_CASE
from intracavitary.example.organs import organ_example
from intracavitary.formats.opening import open_case
from intracavitary.scene.input.picked_segmentation import draft_with
from intracavitary.scene.state.labelmaps import LABELMAP, labelmap_of, voxels_in
from intracavitary.scene.state.segments import segmentation_node
from scene_actions import (
    control_point,
    drag,
    erase_the_back_of,
    mark_on,
    new_ct,
    segment_named,
    transformed,
)
from support import PAPER, shared

BLADDER = Figure("Bladder", D2CC)


@pytest.fixture
def organs(session):
    session.open(organ_example())
    session.optimize()
    return session


def users_segmentation(scene, structures):
    node = scene.AddNewNodeByClass("vtkMRMLSegmentationNode", "Mine")
    for structure in structures:
        segment = slicer.vtkSegment()
        segment.SetName(structure.name)
        segment.AddRepresentation(LABELMAP, labelmap_of(structure.shape, np.eye(4)))
        node.GetSegmentation().AddSegment(segment)
    return node


def figures_gy(plan):
    return {
        figure: plan.doses.gy(figure)
        for figure in plan.doses.main_figures
        if figure.metric in (D90, D2CC)
    }


def as_its_segments(session, plan):
    structures = tuple(
        replace(s, shape=voxels_in(segment_named(session, s.name), np.eye(4)))
        for s in plan.case.structures
    )
    return replace(plan, case=replace(plan.case, structures=structures))


def test_a_segment_gives_its_contours_figures(organs):
    plan = organs.outcome.plan
    assert len(figures_gy(plan)) >= 4
    assert figures_gy(as_its_segments(organs, plan)) == pytest.approx(figures_gy(plan), rel=0.02)


def test_so_do_those_of_a_real_plan(session, app):
    plans = shared("samples/plans")
    source = next(shared("dosimetry/tg43").glob("*mpdr-v2*"))
    session.open(
        open_case(
            plans / "oncentra_fletcher_plan.dcm",
            source,
            structures=plans / "oncentra_fletcher_structures.dcm",
        )
    )
    plan = session.outcome.plan
    assert len(figures_gy(plan)) >= 5
    assert figures_gy(as_its_segments(session, plan)) == pytest.approx(figures_gy(plan), rel=0.02)


@pytest.mark.parametrize("order", [1, -1])
def test_segments_share_a_layer_unless_they_overlap_and_none_loses_a_voxel(session, order):
    def block(name, side, corner_mm):
        to_ras = np.diag([0.7, 0.7, 2.5, 1])
        to_ras[:3, 3] = to_ras[:3, :3] @ corner_mm + (0.1, 0.2, 0.3)
        return Structure.imported(name, Voxels(np.ones([side] * 3), to_ras), (1.0, 0.0, 0.0))

    blocks = [
        block("First", 6, (30, 30, 0)),
        block("Touching", 5, (36, 30, 0)),
        block("Across both", 4, (34, 32, 3)),
        block("Apart", 3, (-60, -50, -20)),
    ][::order]
    session.open(replace(organ_example(), structures=tuple(blocks), constraints=(), aims=()))
    assert segmentation_node(session.nodes).GetSegmentation().GetNumberOfLayers() == 2
    for structure in blocks:
        voxels = voxels_in(segment_named(session, structure.name), np.eye(4))
        np.testing.assert_array_equal(voxels.mask, structure.shape.mask)
        np.testing.assert_allclose(voxels.ijk_to_ras, structure.shape.ijk_to_ras, atol=1e-9)


def test_an_edited_segment_changes_its_own_figures_and_undo_brings_the_contours_back(organs):
    plan = organs.outcome.plan
    organs.edit(with_typed_amount(organs.draft, plan, 0, plan.mg_h[0]))
    before, before_gy = organs.draft, figures_gy(organs.outcome.plan)
    erase_the_back_of(organs, "Bladder", a_mm=40)
    edited = [s.name for s in organs.draft.case.structures if isinstance(s.shape, Voxels)]
    after_gy = figures_gy(organs.outcome.plan)
    assert edited == ["Bladder"]
    assert after_gy.pop(BLADDER) < 0.8 * before_gy.pop(BLADDER)
    assert after_gy == before_gy
    organs.undo()
    organs.refresh()
    assert organs.draft == before


@pytest.mark.parametrize("how", ["cleared", "replaced"])
def test_an_emptied_segment_loses_its_dose_and_stays_empty(organs, how):
    node, segment = segmentation_node(organs.nodes), segment_named(organs, "Rectum")
    logic = slicer.vtkSlicerSegmentationsModuleLogic
    id_ = node.GetSegmentation().GetSegmentIdBySegment(segment)
    if how == "cleared":
        logic.ClearSegment(node, id_)
    else:
        zeros = slicer.vtkOrientedImageData()
        zeros.DeepCopy(segment.GetRepresentation(LABELMAP))
        zeros.GetPointData().GetScalars().Fill(0)
        assert logic.SetBinaryLabelmapToSegment(zeros, node, id_)
    organs.catch_up()
    assert organs.outcome.plan is None
    assert "empty" in organs.outcome.problem
    organs.edit(organs.draft.with_case(constraints=organs.draft.case.constraints[1:]))
    assert voxels_in(segment_named(organs, "Rectum"), np.eye(4)).is_empty


def test_a_segment_that_is_edited_in_the_middle_of_a_drag_keeps_its_edit(organs):
    marks, _ = control_point(organs, "volume", spot := organs.draft.spots[0])
    marks.InvokeEvent(marks.PointStartInteractionEvent)
    drag(organs, "volume", spot, (0.1, 0, 0))
    erase_the_back_of(organs, "Bladder", a_mm=40)
    drag(organs, "volume", spot, (0.1, 0, 0))
    marks.InvokeEvent(marks.PointEndInteractionEvent)
    edited = [s.name for s in organs.draft.case.structures if isinstance(s.shape, Voxels)]
    assert edited == ["Bladder"]


def test_contours_edits_and_attempts_survive_a_save(organs, app, tmp_path):
    erase_the_back_of(organs, "Bladder", a_mm=30)
    organs.optimize()
    before, loadings = organs.draft, [plan.mg_h for plan in organs.attempts.plans]
    assert not np.allclose(*loadings)
    app.save_scene(tmp_path / "scene.mrb")
    app.load_scene(tmp_path / "scene.mrb")
    assert organs.draft == before
    restored, _ = organs.attempts.restored(0, before)
    organs.edit(restored)
    assert all(isinstance(s.shape, Contours) for s in organs.draft.case.structures)
    np.testing.assert_allclose(organs.outcome.plan.mg_h, loadings[0])


def test_limits_follow_a_renamed_segment_and_a_deleted_node_loses_nothing(organs, app):
    before_mg_h = organs.outcome.plan.mg_h
    segment_named(organs, "Bladder").SetName("Vessie")
    assert "Vessie" in [limit.structure for limit in organs.draft.case.constraints]
    app.scene.RemoveNode(segmentation_node(organs.nodes))
    organs.catch_up()
    assert segment_named(organs, "Vessie")
    np.testing.assert_allclose(organs.outcome.plan.mg_h, before_mg_h)


def test_the_users_segmentation_is_followed_and_never_changed(organs, app):
    limits, plan = organs.draft.case.constraints, organs.outcome.plan
    organs.edit(with_typed_amount(organs.draft, plan, 0, plan.mg_h[0]))
    node = users_segmentation(app.scene, plan.case.structures)
    organs.edit(draft_with(organs.draft, node), segmentation=node)
    assert (segmentation_node(organs.nodes), organs.draft.case.constraints) == (node, limits)
    assert figures_gy(organs.outcome.plan) == pytest.approx(figures_gy(plan), rel=0.03)
    transformed(node, 1, 3, 20)
    organs.catch_up()
    assert organs.outcome.plan.doses.gy(BLADDER) < 0.6 * plan.doses.gy(BLADDER)
    organs.close()
    assert node.GetSegmentation().GetNumberOfSegments() == len(plan.case.structures)


def test_a_segmentation_that_a_moved_volume_leaves_behind_is_warned_of(organs, app):
    mark_on(organs, volume := new_ct(app.scene))
    node = users_segmentation(app.scene, organs.draft.case.structures)
    organs.edit(draft_with(organs.draft, node), segmentation=node)
    transformed(volume, 1, 3, 8)
    assert "the segmentation was not" in " ".join(organs.outcome.plan.warnings)
    node.SetAndObserveTransformNodeID(volume.GetTransformNodeID())
    organs.edit(draft_with(organs.draft, node), segmentation=node)
    assert "the segmentation was not" not in " ".join(organs.outcome.plan.warnings)
    with pytest.raises(InputError, match="out of its DICOM frame"):
        with_structure_set(organs.draft, PAPER / "any.dcm")


def test_a_removed_segment_holds_the_plan_up_until_it_or_its_limits_are_settled(organs):
    before, bladder = organs.draft.case.constraints, segment_named(organs, "Bladder")
    segmentation = segmentation_node(organs.nodes).GetSegmentation()
    id_ = segmentation.GetSegmentIdBySegmentName("Bladder")
    segmentation.RemoveSegment(id_)
    organs.catch_up()
    assert (organs.outcome.plan, segment_named(organs, "Bladder")) == (None, None)
    assert "Bladder" in organs.outcome.problem
    segmentation.AddSegment(bladder, id_)
    assert organs.draft.case.constraints == before
    assert organs.outcome.plan.status == "optimal"


def test_limits_pass_to_segments_of_like_name_or_role(organs, app):
    names = {"HR-CTV": "HRCTV", "Bladder": "bladder", "Rectum": "Rectum_1", "Sigmoid": "x"}
    before = organs.draft
    renamed = [replace(s, name=names[s.name]) for s in before.case.structures]
    after = draft_with(before, users_segmentation(app.scene, renamed))
    assert {limit.structure for limit in after.case.constraints} == {"HRCTV", "bladder", "Rectum_1"}
    assert lost_work(before, after) == ["Sigmoid"]


def test_a_restored_attempt_counts_the_earlier_implants_as_they_now_stand(organs):
    organs.edit(with_earlier_dose(organs.draft, BLADDER, 20))
    segment_named(organs, "Bladder").SetName("Vessie")
    restored, _ = organs.attempts.restored(0, organs.draft)
    assert [(each.figure, each.eqd2_gy) for each in restored.case.earlier] == [(BLADDER, 20)]


def test_a_segmentation_is_refused_on_films_and_from_another_patient(session, app):
    node = users_segmentation(app.scene, organ_example().structures[:1])
    session.open(load_case(EXAMPLE_CASE))
    with pytest.raises(InputError, match="not tied"):
        draft_with(session.draft, node)
    hierarchy = app.scene.GetSubjectHierarchyNode()
    patient = hierarchy.CreateSubjectItem(hierarchy.GetSceneItemID(), "Other")
    hierarchy.SetItemAttribute(patient, "DICOM.PatientID", "P2")
    hierarchy.CreateItem(patient, node)
    session.open(replace(load_case(PAPER / "implant-3d.json"), dicom=DicomOrigin(patient_id="P1")))
    with pytest.raises(InputError, match="another patient"):
        draft_with(session.draft, node)


def test_results_are_numeric_tables_with_units_and_go_with_the_plan(organs):
    plan, nodes = organs.outcome.plan, organs.nodes
    column = slicer.util.arrayFromTableColumn
    np.testing.assert_array_equal(column(nodes.get("Loading"), "Loading, mg·h"), plan.mg_h)
    np.testing.assert_array_equal(column(nodes.get("DosesAtPoints"), "Dose"), plan.point_gy)
    assert nodes.get("DosesInStructures").GetColumnUnitLabel("D2cc") == "Gy"
    chart = nodes.get("Histograms")
    assert chart.GetNumberOfPlotSeriesNodes() == 2 * len(plan.case.structures)
    curve = chart.GetNthPlotSeriesNode(0).GetTableNode()
    d90_gy = np.interp(-90, -column(curve, "Volume"), column(curve, "Dose"))
    assert d90_gy == pytest.approx(plan.doses.gy(Figure(plan.case.structures[0].name, D90)), 0.005)
    organs.edit(organs.draft.with_case(loading=None))
    for kind in ("Table", "PlotChart", "PlotSeries"):
        assert not nodes.scene.GetNumberOfNodesByClass(f"vtkMRML{kind}Node")
