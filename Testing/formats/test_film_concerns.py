"""What two headers leave in doubt, from the files to a plan's warnings."""

import json
import re
from dataclasses import replace

import pytest

from intracavitary import InputError, evaluate, load_case, save_case
from intracavitary.cli import main
from radiograph_files import write_dicom, write_rt_image
from support import write_json

RULER = {"ends_px": [[0, 0], [180, 0]], "length_mm": 30}
LANDMARK = {"ap_mm": [0, 0], "lateral_mm": [0, 0]}
CENTRED = {"RTImagePosition": [-4, 6]}


def marks(r_mm, s_mm):
    return {"ap_mm": [r_mm, s_mm], "lateral_mm": [0, s_mm]}


@pytest.fixture
def case_of(tmp_path):
    def case_of(ap=(), lateral=(), stated=(), landmark=None, write_ap=write_rt_image):
        write_ap(tmp_path / "ap", **CENTRED | dict(ap))
        write_rt_image(tmp_path / "lateral", **CENTRED | {"GantryAngle": 90} | dict(lateral))
        films = {"ap": {"image": "ap", **dict(stated)}, "lateral": {"image": "lateral"}}
        document = {
            "format_version": 2,
            "films": films | ({"landmark": landmark} if landmark else {}),
            "sources": [{"name": "Tandem", "mg_h": 100, "ends": [marks(0, 10.5), marks(0, -10.5)]}],
            "points": [{"name": "A", "tissue": "target", "position": marks(30, 0)}],
        }
        return load_case(write_json(tmp_path / "case.json", document))

    return case_of


def kinds(case):
    return [concern.kind for concern in evaluate(case).concerns]


def test_a_receptor_just_short_of_the_axis_gives_a_plan(case_of):
    plan = evaluate(case_of({"RTImageSID": 999.93}))
    assert plan.implant.points_ras_mm[0, 0] == pytest.approx(30 / 0.99993)


IN_FULL = {
    "beam_from": "anterior",
    "orientation": ["L", "F"],
    "pixel_mm": [0.4, 0.4],
    "source_to_axis_mm": 1000,
    "source_to_film_mm": 1500,
}


@pytest.mark.parametrize(
    ("write_ap", "tags", "is_oblique"),
    [
        (write_rt_image, {"GantryAngle": 30}, True),
        (write_dicom, {"ViewPosition": "LLO"}, True),
        (write_rt_image, {}, False),
        (write_dicom, {"PixelData": None}, False),
        (lambda path, **tags: None, {}, False),
    ],
    ids=["at an angle", "at an unknown angle", "true", "damaged", "absent"],
)
def test_the_command_line_warns_of_an_oblique_image_that_is_stated_as_a_true_film(
    case_of, tmp_path, capsys, write_ap, tags, is_oblique
):
    case_of(tags, stated=IN_FULL, write_ap=write_ap)
    assert main(["dose", str(tmp_path / "case.json"), "--json"]) == 0
    warnings = json.loads(capsys.readouterr().out)["warnings"]
    assert any(re.match("The AP film: .* oblique", text) for text in warnings) == is_oblique


def test_that_warning_leaves_a_saved_case_once_it_has_the_angles(case_of, tmp_path):
    path = tmp_path / "saved.json"
    save_case(case_of({"GantryAngle": 30}, stated=IN_FULL), path)
    assert kinds(load_case(path)).count("stated_square") == 1
    document = json.loads(path.read_text(encoding="utf-8"))
    document["films"]["ap"]["angles"] = {"around_degrees": 30}
    assert "stated_square" not in kinds(load_case(write_json(path, document)))


def origin_mm(case):
    """Where the two central rays cross, which is the middle of the source."""
    return evaluate(case).implant.middle_ras_mm


# A couch that rose for the lateral film left its beam lower in the patient.
@pytest.mark.parametrize(("position", "a_mm"), [("HFS", -40), ("FFS", -40), ("HFP", 40)])
def test_a_couch_that_moved_between_the_films_is_used(case_of, position, a_mm):
    ap = {"TableTopVerticalPosition": -140, "PatientPosition": position}
    lateral = ap | {"TableTopVerticalPosition": -100}
    if position == "HFP":
        ap, lateral = ap | {"GantryAngle": 180}, lateral | {"GantryAngle": 270}
    case = case_of(ap, lateral)
    assert (kinds(case), origin_mm(case)) == ([], pytest.approx((0, a_mm, 0)))


NO_IEC_COUCH = {"Modality": "XA"}


@pytest.mark.parametrize("axis", ["Vertical", "Lateral", "Longitudinal"])
def test_a_move_whose_direction_is_unknown_is_named_until_it_is_given(case_of, axis):
    tag = f"TableTop{axis}Position"
    case = case_of({tag: -100, **NO_IEC_COUCH}, {tag: -140})
    (warning,) = evaluate(case).warnings
    assert f"{axis.lower()} position by -40 mm" in warning
    assert kinds(case_of({tag: -100, **NO_IEC_COUCH}, {tag: -100.4})) == []
    given = replace(case, films=replace(case.films, couch_move_ras_mm=(0, -40, 0)))
    assert (kinds(given), origin_mm(given)) == ([], pytest.approx((0, 40, 0)))


@pytest.mark.parametrize(("axis", "left"), [("Longitudinal", []), ("Vertical", ["couch_moved"])])
def test_a_landmark_takes_up_only_a_move_from_head_to_foot(case_of, axis, left):
    tag = f"TableTop{axis}Position"
    assert kinds(case_of({tag: 0, **NO_IEC_COUCH}, {tag: 40}, landmark=LANDMARK)) == left


ISOCENTRE = {"IsocenterPosition": [5, 5, 5], "FrameOfReferenceUID": "1.2.3"}
IN_FRONT = ISOCENTRE | {"IsocenterPosition": [5, -35, 5]}


def test_isocentres_are_compared_within_one_frame_of_reference(case_of):
    case = case_of(ISOCENTRE, IN_FRONT)
    assert (kinds(case), origin_mm(case)) == ([], pytest.approx((0, 40, 0)))
    apart = case_of(ISOCENTRE, IN_FRONT | {"FrameOfReferenceUID": "1.2.4"})
    assert origin_mm(apart) == pytest.approx((0, 0, 0))


@pytest.mark.parametrize(
    ("height_mm", "isocentre", "expected"),
    [
        (-40, IN_FRONT, []),
        (-40, ISOCENTRE, []),
        (40, IN_FRONT, ["moves_disagree"]),
        (0, IN_FRONT, ["moves_disagree"]),
    ],
)
def test_the_table_top_and_the_isocentres_check_each_other(case_of, height_mm, isocentre, expected):
    table = {f"TableTop{axis}Position": 0 for axis in ("Vertical", "Lateral", "Longitudinal")}
    lateral = table | isocentre | {"TableTopVerticalPosition": height_mm}
    assert kinds(case_of(table | ISOCENTRE, lateral)) == expected


def test_a_table_top_that_turned_about_an_unknown_axis_is_told(case_of):
    assert kinds(case_of(lateral={"TableTopRollAngle": 2})) == ["table_top_turned"]
    assert kinds(case_of(lateral={"PatientSupportAngle": 2})) == []


@pytest.mark.parametrize(
    ("degrees", "is_narrow"), [(45, False), (44, True), (15, True), (150, True)]
)
def test_beams_under_45_degrees_apart_bring_a_warning(case_of, degrees, is_narrow):
    assert ("narrow_pair" in kinds(case_of(lateral={"GantryAngle": degrees}))) == is_narrow


@pytest.mark.parametrize("degrees", [14, 166, 190])
def test_beams_under_15_degrees_apart_are_refused(case_of, degrees):
    with pytest.raises(InputError, match=r"meet at 1\d°"):
        evaluate(case_of(lateral={"GantryAngle": degrees}, landmark=LANDMARK))


def test_a_nearly_true_film_in_the_other_place_is_refused(case_of):
    with pytest.raises(InputError, match="it is the lateral film"):
        case_of({"GantryAngle": 89}, {"GantryAngle": 1})


def test_an_oblique_film_gives_no_plan_until_it_has_angles(case_of):
    tags = {"GantryAngle": 30, "PatientPosition": None}
    sides = {"beam_from": "anterior", "orientation": ["L", "F"]}
    with pytest.raises(InputError, match=r"AP film is oblique.*GantryAngle 30°"):
        evaluate(case_of(tags, stated=sides))
    assert "oblique" not in kinds(case_of(tags, stated=sides | {"angles": {"around_degrees": 30}}))


def test_angles_that_differ_from_the_headers_are_told(case_of):
    for degrees, is_told in ((330, True), (30.2, False)):
        case = case_of({"GantryAngle": 30}, stated={"angles": {"around_degrees": degrees}})
        assert ("other_angles_than_header" in kinds(case)) == is_told


def test_the_detectors_angle_in_place_of_the_tubes_is_refused(case_of):
    with pytest.raises(InputError, match='210° around the patient is not "anterior"'):
        case_of(stated={"angles": {"around_degrees": 210}})


def test_a_patient_who_was_turned_for_the_lateral_film_is_told(case_of):
    turned = {"PatientPosition": "HFDL", "GantryAngle": 0}
    assert kinds(case_of(lateral=turned)) == ["patient_turned"]


def test_a_saved_case_keeps_the_move_but_no_sentence_and_no_identifier(case_of, tmp_path):
    ap = {
        "PatientID": "patient-4711",
        "FrameOfReferenceUID": "1.2.3.4711",
        "IsocenterPosition": [1, 2, 3],
        "TableTopVerticalPosition": 0,
        "SourceToReferenceObjectDistance": 920,
    }
    case = case_of(ap, {"TableTopVerticalPosition": 40})
    save_case(case, tmp_path / "saved.json")
    assert load_case(tmp_path / "saved.json") == case
    assert "scale_object_off_axis" in kinds(case)
    assert origin_mm(case)[1] == pytest.approx(-40)
    saved = (tmp_path / "saved.json").read_text()
    assert "4711" not in saved
    assert "header's" not in saved


TABLE_TOP_DX = {
    "ImagerPixelSpacing": [0.26, 0.26],
    "PixelSpacing": [0.25, 0.25],
    "PixelSpacingCalibrationType": "GEOMETRY",
    "ViewPosition": "AP",
    "PatientOrientation": ["L", "F"],
}


def test_a_ruler_settles_a_spacing_at_an_unstated_depth(case_of):
    assert "scale_at_unstated_depth" in kinds(case_of(TABLE_TOP_DX, write_ap=write_dicom))
    measured = case_of(TABLE_TOP_DX, stated={"ruler": RULER}, write_ap=write_dicom)
    assert "scale_at_unstated_depth" not in kinds(measured)
    assert evaluate(measured).implant.points_ras_mm[0, 0] == pytest.approx(20)


OFF_AXIS = {"SourceToReferenceObjectDistance": 980}
AT_AXIS = {"source_to_axis_mm": 1000, "source_to_film_mm": 1500}
OBLONG = {"ImagePlanePixelSpacing": None, "PixelAspectRatio": [2, 1]}


@pytest.mark.parametrize(
    ("tags", "kind", "before", "after"),
    [
        (OFF_AXIS, "scale_object_off_axis", {}, {"ruler": RULER}),
        (OFF_AXIS, "scale_object_off_axis", {}, AT_AXIS),
        ({"RTImagePosition": [0, 0]}, "ray_at_edge", {"ruler": RULER}, {"central_ray_px": [9, 9]}),
        (OBLONG, "oblong_pixels", {"ruler": RULER}, {"pixel_mm": [0.5, 0.25], **AT_AXIS}),
        (
            {"PatientOrientation": ["R", "F"]},
            "sides_disagree",
            {"sides_confirmed": False},
            {"beam_from": "anterior", "orientation": ["L", "F"]},
        ),
    ],
)
def test_a_concern_goes_once_the_user_has_done_what_it_asks(case_of, tags, kind, before, after):
    assert kind in kinds(case_of(tags, stated=before))
    assert kind not in kinds(case_of(tags, stated=after))
