import numpy as np
import pydicom
import pytest
import slicer
from scipy import ndimage
from vtkmodules.vtkCommonMath import vtkMatrix4x4

from ct_files import (
    BEADS_RAS_MM,
    EVEN_MM,
    ORIGIN,
    THICK_OUTSIDE_MM,
    TWO_MISSING_MM,
    add_acquisition_transform,
    tilted,
    write_ct,
    write_enhanced_ct,
)
from intracavitary import InputError
from intracavitary.case import DicomOrigin
from intracavitary.scene.input import volume_files
from intracavitary.scene.input.volume_files import (
    VolumeOrigin,
    came_from_dicom,
    checked_origin,
    files_of,
)
from intracavitary.scene.vtk_data import image, matrix_from_vtk, matrix_to_vtk
from radiograph_files import PATTERN, write_rt_image

IN_FRAME, MOVED = VolumeOrigin(ORIGIN, True), VolumeOrigin(ORIGIN, False)
ONE_MISSING_MM = tuple(mm for mm in EVEN_MM if mm != 2)
UNEVEN = pytest.mark.parametrize("places_mm", [THICK_OUTSIDE_MM, TWO_MISSING_MM, ONE_MISSING_MM])
ONE_SERIES = {"SeriesInstanceUID": "2.25.9"}


@pytest.fixture
def load(app, tmp_path):
    return lambda *given, **named: app.load_volume(write_ct(tmp_path, *given, **named)[0])


def checked(volume):
    return checked_origin(volume, files_of(volume))


def matrix_of(volume):
    volume.GetIJKToRASMatrix(matrix := vtkMatrix4x4())
    return matrix_from_vtk(matrix)


def assert_beads_are_true(volume, within_mm=0.3):
    voxels = slicer.util.arrayFromVolume(volume)
    labels, count = ndimage.label(voxels > 1000)
    centres = ndimage.center_of_mass(voxels, labels, range(1, count + 1))
    found_mm = np.array([matrix_of(volume)[:3] @ (*centre[::-1], 1) for centre in centres])
    assert count == len(BEADS_RAS_MM)
    assert np.linalg.norm(found_mm[:, None] - BEADS_RAS_MM, axis=2).min(axis=0).max() < within_mm


def motion(shift_mm=(0, 0, 0), degrees=0, scale=(1, 1, 1)):
    cos, sin = np.cos(np.radians(degrees)), np.sin(np.radians(degrees))
    matrix = np.eye(4)
    matrix[:3] = np.column_stack(
        [np.array([[cos, -sin, 0], [sin, cos, 0], [0, 0, 1]]) * scale, shift_mm]
    )
    return matrix


def move(volume, matrix, harden=True):
    transform = volume.GetScene().AddNewNodeByClass("vtkMRMLLinearTransformNode")
    transform.SetMatrixTransformToParent(matrix_to_vtk(matrix))
    volume.SetAndObserveTransformNodeID(transform.GetID())
    if harden:
        volume.HardenTransform()
    return volume


def resample(volume, step=(1, 1, 1), margin=4):
    """In place. `step` is the new voxel in old ones, as (i, j, k); by default this is a crop."""
    voxels = slicer.util.arrayFromVolume(volume)
    axes = [
        np.arange(margin, n - margin, by) for n, by in zip(voxels.shape, step[::-1], strict=True)
    ]
    new = ndimage.map_coordinates(voxels, np.meshgrid(*axes, indexing="ij"), order=1)
    volume.SetIJKToRASMatrix(matrix_to_vtk(matrix_of(volume) @ motion([margin] * 3, scale=step)))
    volume.SetAndObserveImageData(image(new))
    return volume


@pytest.mark.parametrize(
    "series",
    [
        {},
        {"places_mm": EVEN_MM[::-1]},
        {"places_mm": np.random.default_rng(0).permutation(EVEN_MM)},
        {"places_mm": np.arange(-20, 20, 0.625).round(1)},
        {"axes": ((-1, 0, 0), (0, 1, 0))},
        {"axes": ((0, 1, 0), (0, 0, -1)), "toward": (1, 0, 0)},
        {"axes": tilted(15), "toward": np.cross(*tilted(15))},
        {"axes": tilted(15)},
    ],
    ids=["plain", "reversed", "shuffled", "rounded", "flipped", "sagittal", "oblique", "tilted"],
)
def test_a_series_that_loads_true_is_in_its_frame(series, load):
    volume = load(**series)
    assert_beads_are_true(volume)
    assert checked(volume) == IN_FRAME
    assert checked_origin(volume, files_of(volume)[::-1]) == IN_FRAME


@pytest.mark.parametrize(
    "stranger",
    [
        {"places_mm": THICK_OUTSIDE_MM},
        {"tags": ONE_SERIES | {"AcquisitionNumber": 2}},
        {"tags": ONE_SERIES, "places_mm": [1], "axes": ((1, 0, 0), (0, 0, -1))},
        {"tags": ONE_SERIES, "places_mm": [32, 34], "pixel_mm": (1, 0.8)},
        {"tags": {"ImagePositionPatient": None}, "places_mm": [0]},
    ],
    ids=["series", "acquisition", "localizer", "pixel size", "no image"],
)
def test_strangers_in_the_folder_are_left_out(stranger, app, tmp_path):
    write_ct(tmp_path, name="ct1", **stranger)
    paths = write_ct(tmp_path, name="ct0", tags=ONE_SERIES)
    volume = app.load_volume(paths[7])
    assert_beads_are_true(volume)
    assert (files_of(volume), checked(volume)) == (paths, IN_FRAME)


def test_acquisitions_that_abut_make_one_volume(load, tmp_path):
    write_ct(tmp_path, EVEN_MM[15:], name="upper", tags=ONE_SERIES | {"AcquisitionNumber": 2})
    assert_beads_are_true(load(EVEN_MM[:15], tags=ONE_SERIES | {"AcquisitionNumber": 1}))


@pytest.mark.parametrize(
    ("series", "cause"),
    [
        ({"places_mm": THICK_OUTSIDE_MM}, "not true: .*uneven .* 2 to 5 mm.*DICOM browser"),
        ({"places_mm": TWO_MISSING_MM}, "missing, with steps of 2 to 6 mm"),
        ({"places_mm": (*EVEN_MM, 0, 2)}, "at the same place"),
        ({"places_mm": [0]}, "not a stack"),
        ({"axes": ((1, 0, 0), (0.173648, 0.984808, 0))}, "right angles"),
        ({"tags": {"ImagePositionPatient": None}}, "ct001.dcm: .*position"),
        ({"tags": {"PixelSpacing": None}}, "ct001.dcm: .*pixel spacing"),
    ],
)
def test_a_series_that_loads_untrue_is_refused_even_after_a_move(series, cause, load):
    volume = load(**series)
    for matrix in (motion(), motion((0, 5, 40), 20)):
        with pytest.raises(InputError, match=cause):
            checked(move(volume, matrix))


@pytest.mark.parametrize(
    ("upper", "cause"),
    [
        ({"pixel_mm": (1, 0.8)}, "orientation or pixel size"),
        ({"origin": DicomOrigin("2.25.7")}, "different scans"),
        ({"places_mm": EVEN_MM[:14:-1]}, "out of order"),
    ],
)
def test_what_a_loader_stacks_by_file_name_is_refused(upper, cause, app, tmp_path):
    """Slices of another series or orientation it leaves out by itself."""
    first, *_ = write_ct(tmp_path, EVEN_MM[:15], tags=ONE_SERIES)
    others = write_ct(tmp_path / "upper", tags=ONE_SERIES, **{"places_mm": EVEN_MM[15:]} | upper)
    for number, path in enumerate(others, start=16):
        path.rename(tmp_path / f"ct{number:03}.dcm")
    volume = app.logic.GetModuleLogic("Volumes").AddArchetypeVolume(str(first), "CT", 0)
    with pytest.raises(InputError, match=cause):
        checked(volume)


def test_an_enhanced_image_whose_frames_differ_in_orientation_is_refused(app, tmp_path):
    """They are in one file, so no loader can leave some out."""
    path = write_enhanced_ct(tmp_path / "ct.dcm")
    image = pydicom.dcmread(path)
    del image.SharedFunctionalGroupsSequence[0].PlaneOrientationSequence
    for number, frame in enumerate(image.PerFrameFunctionalGroupsSequence):
        plane = pydicom.Dataset()
        plane.ImageOrientationPatient = np.ravel(tilted(5 * (number > 20))).round(6).tolist()
        frame.PlaneOrientationSequence = [plane]
    image.save_as(path)
    with pytest.raises(InputError, match="not true: its slices differ in their orientation"):
        checked(app.load_volume(path))


def test_a_tilt_that_the_loader_ignored_is_refused_until_it_is_corrected(load):
    volume = load(axes=tilted(15))
    squared = matrix_of(volume)
    squared[:3, 2] = 2 * np.cross(*tilted(15)) * (-1, -1, 1)
    volume.SetIJKToRASMatrix(matrix_to_vtk(squared))
    with pytest.raises(InputError, match="tilted gantry"):
        checked(volume)
    add_acquisition_transform(volume, files_of(volume))
    volume.HardenTransform()
    assert_beads_are_true(volume, within_mm=0.5)
    assert checked(volume) == IN_FRAME


@pytest.mark.parametrize("places_mm", [EVEN_MM, EVEN_MM[::-1]])
def test_an_enhanced_image_is_checked_frame_by_frame(places_mm, app, tmp_path):
    volume = app.load_volume(write_enhanced_ct(tmp_path / "ct.dcm", places_mm))
    assert_beads_are_true(volume)
    assert checked(volume) == checked(resample(volume)) == IN_FRAME


@pytest.mark.parametrize(
    ("series", "cause"),
    [
        ({"places_mm": THICK_OUTSIDE_MM}, "uneven"),
        ({"places_mm": EVEN_MM[::2] + EVEN_MM[1::2]}, "out of order"),
        ({"axes": tilted(15)}, "tilted gantry"),
    ],
)
def test_an_enhanced_image_that_loads_untrue_is_refused(series, cause, app, tmp_path):
    with pytest.raises(InputError, match=cause):
        checked(app.load_volume(write_enhanced_ct(tmp_path / "ct.dcm", **series)))


@UNEVEN
def test_the_browsers_correction_is_to_be_hardened_and_is_then_in_frame(places_mm, load):
    volume = load(places_mm)
    add_acquisition_transform(volume, files_of(volume))
    with pytest.raises(InputError, match="Harden the transform"):
        checked(volume)
    volume.HardenTransform()
    assert_beads_are_true(volume, within_mm=1)
    assert checked(volume) == IN_FRAME
    assert checked(resample(volume)) == IN_FRAME
    assert checked(move(volume, motion((0, 0, 40)), harden=False)) == MOVED


@UNEVEN
@pytest.mark.parametrize("step", [(1, 1, 1), (1.3, 0.8, 0.5)])
def test_cropping_or_resampling_does_not_hide_a_wrong_load(places_mm, step, load):
    with pytest.raises(InputError, match=r"may not be true: .*uneven"):
        checked(resample(load(places_mm), step))


@pytest.mark.parametrize("step", [(1, 1, 1), (0.5, 0.4, 0.25), (1.5, 1.2, 0.75), (2, 2, 1.5)])
def test_a_crop_or_resampling_in_place_stays_in_frame(step, load):
    assert checked(resample(load(), step)) == IN_FRAME


@pytest.mark.parametrize("harden", [True, False])
@pytest.mark.parametrize("prepare", [lambda volume: volume, resample], ids=["whole", "cropped"])
@pytest.mark.parametrize(
    "matrix",
    [
        motion((0, 0, 40)),
        motion((0, 0, 2)),
        motion((1, 0, 0)),
        motion(degrees=4),
        motion(degrees=180),
    ],
)
def test_a_moved_volume_keeps_its_study_and_leaves_its_frame(matrix, prepare, harden, load):
    assert checked(move(prepare(load()), matrix, harden)) == MOVED


def test_a_transform_that_undoes_a_move_brings_the_volume_back(load):
    volume = move(load(), motion((0, 0, 40)))
    assert checked(move(volume, motion((0, 0, -40)), harden=False)) == IN_FRAME


@pytest.mark.parametrize("scale", [(1, 1, 1.05), (-1, 1, 1), (1, 1, -1)])
@pytest.mark.parametrize(
    ("harden", "cause"), [(True, "mirrored against"), (False, "its transform")]
)
def test_a_stretched_or_mirrored_volume_is_refused(scale, harden, cause, load):
    with pytest.raises(InputError, match=cause):
        checked(move(load(), motion(scale=scale), harden))


def test_a_series_with_no_frame_of_reference_is_in_none(load):
    origin = DicomOrigin("", "2.25.1", "7", "Doe")
    assert checked(load(origin=origin)) == VolumeOrigin(origin, False)


def test_the_pixels_of_only_a_few_slices_are_read(load, monkeypatch):
    read, read_frames = [], volume_files.read_frames
    monkeypatch.setattr(
        volume_files,
        "read_frames",
        lambda path, other: read.append(path) or read_frames(path, other),
    )
    assert checked(load(np.arange(-30, 30, 0.5))) == IN_FRAME
    assert 1 <= len(read) <= 7


def test_a_volume_whose_files_are_gone_still_came_from_dicom(load):
    volume = load()
    for path in files_of(volume):
        path.unlink()
    assert (files_of(volume), came_from_dicom(volume)) == ([], True)
    assert checked(volume) == VolumeOrigin(None, False)


def uid_of(path):
    return pydicom.dcmread(path).SOPInstanceUID


def test_dicom_files_go_before_the_copy_in_a_saved_scene(app, load, tmp_path):
    volume = load(TWO_MISSING_MM)
    database = {uid_of(path): path for path in files_of(volume)}
    storage = app.scene.AddNewNodeByClass("vtkMRMLVolumeArchetypeStorageNode")
    storage.SetFileName(str(copy := tmp_path / "ct.nrrd"))
    assert storage.WriteData(volume)
    volume = app.load_volume(copy)
    assert (files_of(volume), came_from_dicom(volume)) == ([copy], False)
    assert checked(volume) == VolumeOrigin(None, False)

    volume.SetAttribute("DICOM.instanceUIDs", " ".join(database))
    assert (files_of(volume), came_from_dicom(volume)) == ([copy], True)
    with pytest.raises(InputError, match="missing"):
        checked_origin(volume, files_of(volume, database.get))


def as_slicer_rt_loads(scene, path, instance_uid):
    """As LoadRtImage in vtkSlicerDicomRtImportExportModuleLogic."""
    volume, storage = slicer.vtkMRMLScalarVolumeNode(), slicer.vtkMRMLVolumeArchetypeStorageNode()
    storage.SetFileName(str(path))
    storage.SetSingleFile(1)
    assert storage.ReadData(volume)
    hierarchy = scene.GetSubjectHierarchyNode()
    item = hierarchy.CreateItem(hierarchy.GetSceneItemID(), scene.AddNode(volume))
    names = slicer.vtkMRMLSubjectHierarchyConstants
    hierarchy.SetItemUID(item, names.GetDICOMUIDName(), "2.25.9")
    if instance_uid:
        hierarchy.SetItemUID(item, names.GetDICOMInstanceUIDName(), instance_uid)
    return volume


@pytest.mark.parametrize("tags", [{}, {"PhotometricInterpretation": "MONOCHROME1"}])
def test_an_rt_image_from_slicer_rt_is_found_by_its_hierarchy_item(tags, app, tmp_path):
    path = write_rt_image(tmp_path / "ap.dcm", **tags)
    volume = as_slicer_rt_loads(app.scene, path, uid_of(path))
    assert files_of(volume, {uid_of(path): path}.get) == [path]
    assert (files_of(volume), came_from_dicom(volume)) == ([], True)


def test_rt_images_of_one_series_do_not_get_each_others_header(app, tmp_path):
    ap = write_rt_image(tmp_path / "ap.dcm")
    lateral = write_rt_image(tmp_path / "lateral.dcm", PATTERN[::-1] // 2)
    database = {uid_of(path): path for path in (ap, lateral)}
    first = as_slicer_rt_loads(app.scene, ap, uid_of(lateral))
    second = as_slicer_rt_loads(app.scene, lateral, None)
    assert files_of(first, database.get) == []
    for volume, path in ((first, ap), (second, lateral)):
        assert files_of(volume, database.get, {"2.25.9": database}.get) == [path]
