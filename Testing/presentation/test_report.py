import base64
import re
import shutil
import subprocess
from dataclasses import replace
from datetime import date
from io import BytesIO
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
from PIL import Image

from intracavitary import RESEARCH_ONLY, __version__, evaluate, load_case, optimize
from intracavitary.case import (
    Afterloader,
    Constraint,
    DicomOrigin,
    FilmImage,
    Point,
    Source,
    StockRules,
)
from intracavitary.case.shapes import Contours, Voxels
from intracavitary.case.structures import Structure
from intracavitary.dosimetry.field import DoseField
from intracavitary.example import EXAMPLE_CASE
from intracavitary.example.organs import organ_example
from intracavitary.geometry.orientation import pixel_to_film
from intracavitary.planning.findings import Findings, examine
from intracavitary.planning.uncertainty import Sampling
from intracavitary.presentation.isodose_levels import IsodoseSettings
from intracavitary.presentation.report import FilmPixels, films_of, report_html
from intracavitary.presentation.result import result_tables
from intracavitary.presentation.table import Table
from support import PAPER, attempt

ONE_LEVEL = IsodoseSettings(levels=(20.0,))


@pytest.fixture(scope="module")
def filmed():
    return load_case(PAPER / "implant-films.json")


@pytest.fixture(scope="module")
def in_3d():
    return load_case(PAPER / "implant-3d.json")


def page_of(plan, settings=ONE_LEVEL, **options):
    findings = plan if isinstance(plan, Findings) else Findings(plan)
    return parsed(report_html(findings, settings=settings, **options))


def parsed(html):
    """The body is strict XML, so an unescaped name would fail here or add an element."""
    return ElementTree.fromstring(html[html.index("<body>") : html.index("</html>")])


def text_of(element):
    return "".join(element.itertext())


def rows_under(page, title):
    sections = [s for s in page.iter("section") if text_of(s[0]).split(" (")[0] == title]
    return [[text_of(cell) for cell in row] for s in sections for row in s.iterfind(".//tbody/tr")]


def of_class(element, css_class):
    return element.findall(f".//*[@class='{css_class}']")


def vertices(path):
    return np.array(re.findall(r"(-?[\d.]+),(-?[\d.]+)", path.get("d")), dtype=float)


def marks_xy(picture):
    return {
        text_of(mark): np.array([mark.get("cx"), mark.get("cy")], dtype=float)
        for mark in picture.iter("circle")
    }


def backdrop(picture):
    """The embedded image, and its pixels to a unit of the picture."""
    image = picture.find(".//image")
    grey = np.asarray(Image.open(BytesIO(base64.b64decode(image.get("href").split(",")[1]))))
    return grey.astype(float), len(grey) / float(image.get("width"))


def film_with_a_bead(film_mm, orientation=("L", "F"), pixel_mm=(0.5, 0.5)):
    """A film 400 mm wide, with its central ray off centre."""
    shape = (round(400 / pixel_mm[0]), round(400 / pixel_mm[1]))
    matrix = pixel_to_film(orientation, pixel_mm, (0.45 * shape[1], 0.55 * shape[0]))
    rows, columns = np.ogrid[: shape[0], : shape[1]]
    x, y = (m[0] * columns + m[1] * rows + m[2] for m in matrix[:2])
    bead = np.exp(-((x - film_mm[0]) ** 2 + (y - film_mm[1]) ** 2) / 8)
    return FilmPixels((4000 * bead).astype(np.uint16), matrix, (0, 4000))


def test_the_example_is_one_file_with_both_films_and_every_result():
    case = load_case(EXAMPLE_CASE)
    findings = examine(optimize(case), costs=True, sampling=Sampling())
    html = report_html(findings, films=films_of(case))
    page = parsed(html)
    assert [uri[:16] for uri in re.findall(r'(?:href|src)="(.*?)"', html)] == [
        "data:image/jpeg;"
    ] * 2
    assert not re.search(r"<script|<link|url\(|@import|https?:", html)
    assert len(html) < 1e6
    for table in result_tables(findings):
        for text in (table.title, *table.notes, *(cell for row in table.rows for cell in row)):
            assert text in text_of(page)
    on_every_page = text_of(page.find("table/thead"))
    assert RESEARCH_ONLY in on_every_page
    assert __version__ in on_every_page


def test_the_inputs_are_those_of_the_case_file(filmed):
    page = page_of(optimize(filmed))
    assert ["Source to film, mm", "1400", "1450"] in rows_under(page, "Films")
    assert ["D", "", "normal", "≥ 4, ≤ 6"] in rows_under(page, "Points and limits")
    assert ["10 mg", "3"] in rows_under(page, "Inventory")
    marks = rows_under(page, "Marks on the films, mm")
    assert ["Ovoid L, base", "-27.1", "-42.1", "-17.9", "-45.0", "0.00"] in marks
    assert ["Rectum", "-2.2", "-20.4", "-49.0", "-21.9", "0.00"] in marks
    assert ["Rectum", "-1.6", "-33.8", "-15.1"] in rows_under(page, "Point positions, mm")


def test_the_side_letters_agree_with_where_the_points_lie(filmed):
    ap, lateral = of_class(page_of(optimize(filmed)), "picture")
    for picture, axis, letters, names in (
        (ap, "x", "RL", ("V(R)", "V(L)")),
        (ap, "y", "HF", ("D", "Bladder")),
        (lateral, "x", "AP", ("Bladder", "Rectum")),
        (lateral, "y", "HF", ("D", "Bladder")),
    ):
        sides = {text_of(side): float(side.get(axis)) for side in of_class(picture, "side")}
        first, second = (marks_xy(picture)[name]["xy".index(axis)] for name in names)
        assert sides[letters[0]] < first < second < sides[letters[1]]


@pytest.mark.parametrize(
    ("view", "orientation", "pixel_mm"),
    [
        ("ap", ("L", "F"), (0.5, 0.5)),
        ("ap", ("R", "H"), (1.0, 0.5)),
        ("ap", ("F", "R"), (0.12, 0.12)),
        ("lateral", ("A", "F"), (0.5, 0.5)),
        ("lateral", ("H", "P"), (0.5, 1.0)),
    ],
)
def test_a_bead_on_the_film_shows_under_its_mark(filmed, view, orientation, pixel_mm):
    marks = next(point.position for point in filmed.points if point.name == "V(L)")
    film = film_with_a_bead(getattr(marks, f"{view}_mm"), orientation, pixel_mm)
    picture = of_class(page_of(optimize(filmed), films={view: film}), "picture")[view == "lateral"]
    grey, px_per_unit = backdrop(picture)
    rows, columns = np.nonzero(grey > grey.max() / 2)
    bead_xy = (np.array([columns.mean(), rows.mean()]) + 0.5) / px_per_unit
    assert bead_xy == pytest.approx(marks_xy(picture)["V(L)"], abs=0.06)


def test_text_burned_in_far_from_the_implant_is_cropped_away_despite_a_distant_point(filmed):
    case = replace(filmed, points=(*filmed.points, Point("Hip", "normal", (120.0, 0.0, 100.0))))
    page = page_of(optimize(case), films={"ap": film_with_a_bead((150, 130))})
    assert backdrop(of_class(page, "picture")[0])[0].max() == 0
    assert "Points with no label: 1." in text_of(page.find(".//figcaption"))


def test_a_film_may_be_inverted_and_lack_a_window(filmed):
    film = replace(film_with_a_bead((0, 0)), window=None, inverted=True)
    film = replace(film, pixels=film.pixels + np.arange(800, dtype=np.uint16))
    grey, _ = backdrop(of_class(page_of(optimize(filmed), films={"ap": film}), "picture")[0])
    assert grey[0, 0] > 190
    assert grey.min() < 10


def test_beyond_the_edge_of_a_film_the_picture_is_black_even_when_inverted(filmed):
    matrix = pixel_to_film(("L", "F"), (1.0, 1.0), (20, 20))
    film = FilmPixels(np.zeros((41, 41), dtype=np.uint16), matrix, (0, 100), inverted=True)
    grey, _ = backdrop(of_class(page_of(optimize(filmed), films={"ap": film}), "picture")[0])
    assert grey[0, 0] == 0
    assert grey.max() > 190


def test_a_case_with_no_points_and_an_empty_applicator_has_a_report(in_3d):
    plan = evaluate(replace(in_3d, points=(), constraints=()), [0] * len(in_3d.sources))
    page = page_of(plan, IsodoseSettings())
    assert len(of_class(page, "source-label")) == 2 * len(in_3d.sources)
    assert not any(line.get("d") for line in of_class(page, "isodose"))


@pytest.mark.parametrize(("unit", "level"), [("Gy", 20.0), ("Gy/h", 1.0)])
def test_lines_read_off_the_picture_by_its_scale_bar_have_their_dose(filmed, unit, level):
    """The plane runs through point A, whose mark then ties the picture to the patient."""
    findings = examine(optimize(filmed))
    a_mm = findings.plan.implant.points_ras_mm[-1]
    settings = IsodoseSettings(unit, (level,), ap_plane_a_mm=a_mm[1], lateral_plane_r_mm=a_mm[0])
    pictures = of_class(page_of(findings, settings), "picture")
    for picture, across in zip(pictures, (0, 1), strict=True):
        assert text_of(of_class(picture, "scale-text")[0]) == "20 mm"
        mm_per_unit = 20 / np.ptp(vertices(of_class(picture, "scale")[0])[:, 0])
        for kind, plan in (("isodose", findings.plan), ("isodose stock", findings.stock.best.plan)):
            offsets = vertices(of_class(picture, kind)[0]) - marks_xy(picture)["A"]
            ras_mm = np.tile(a_mm, (len(offsets), 1))
            ras_mm[:, [across, 2]] -= offsets * mm_per_unit
            hours = plan.hours if unit == "Gy/h" else 1
            assert len(ras_mm) > 20
            assert DoseField.of(plan).gy_at(ras_mm) / hours == pytest.approx(level, rel=0.02)


def test_each_label_leads_to_its_own_point(in_3d):
    for picture in of_class(page_of(optimize(in_3d)), "picture"):
        starts = {
            text_of(label): vertices(of_class(label, "leader")[0])[0]
            for label in of_class(picture, "point-label")
        }
        assert len(starts) == len(in_3d.points)
        for name, start in starts.items():
            assert start == pytest.approx(marks_xy(picture)[name])


def test_a_hidden_level_is_neither_drawn_nor_in_the_legend(in_3d):
    page = page_of(optimize(in_3d), IsodoseSettings(levels=(40.0, 25.0), hidden=(40.0,)))
    (legend,) = of_class(page, "legend")
    assert re.findall(r"\d+ Gy", text_of(legend)) == ["25 Gy"]
    (swatch,) = of_class(legend, "swatch")
    assert [line.get("stroke") for line in of_class(page, "isodose")] == [swatch.get("stroke")] * 2


def test_captions_say_why_there_is_no_image(filmed, in_3d):
    assert films_of(filmed) == films_of(in_3d) == {}
    for case, reason in ((filmed, "which has no image"), (in_3d, "A parallel projection")):
        page = page_of(optimize(case))
        assert page.find(".//image") is None
        assert reason in text_of(of_class(page, "pictures")[0])


def test_a_ready_dose_matrix_is_listed_and_has_no_pictures():
    case = attempt(10)
    page = page_of(optimize(case))
    assert page.find(".//svg") is None
    listed = [row[1:] for row in rows_under(page, "Ready dose matrix, cGy per mg·h")]
    assert np.array(listed, dtype=float).tolist() == [list(p.cgy_per_mg_h) for p in case.points]


def test_a_plan_with_no_solution_shows_its_implant_and_no_dose(in_3d):
    case = replace(in_3d, constraints=(*in_3d.constraints, Constraint("Bladder", "<=", 1.0)))
    page = page_of(examine(optimize(case)))
    assert "No solution" in text_of(of_class(page, "headline alarm")[0])
    assert not of_class(page, "isodose")
    assert len(of_class(page, "picture")) == 2
    assert "Why there is no solution" in text_of(of_class(page, "first-page")[0])


def test_fifty_dwell_positions_are_all_listed_in_blocks_that_fit_a_page(in_3d):
    sources = tuple(
        Source(f"Dwell {n}", ((0.0, 0.0, 2.0 * n - 36), (0.0, 0.0, 2.0 * n - 50)), n % 2, channel=1)
        for n in range(50)
    )
    case = replace(in_3d, sources=sources, constraints=(), inventory=None)
    page = page_of(evaluate(replace(case, afterloader=Afterloader(40000))))
    for title in ("Loading", "Source positions, mm"):
        assert [row[0] for row in rows_under(page, title)][:50] == [s.name for s in sources]
    assert max(len(body) for body in page.iterfind(".//section//tbody")) < 40
    picture = of_class(page, "picture")[0]
    assert len(vertices(of_class(picture, "source empty")[0])) == 2 * 25


def test_a_wide_table_continues_in_blocks_that_repeat_its_first_column():
    header = ("Attempt", *map(str, range(1, 31)))
    rows = tuple((name, *(f"{name} {n}.0 ≥ 50, ≤ 55" for n in header[1:])) for name in "AB")
    page = page_of(optimize(attempt(1)), attempts=Table("Attempts", header, rows))
    blocks = rows_under(page, "Attempts")
    assert max(map(len, blocks)) <= 7
    for name, *cells in rows:
        assert [cell for row in blocks if row[0] == name for cell in row[1:]] == cells


@pytest.mark.parametrize("name", ['</svg><b a="1">&amp;\'', "直腸の基準点", "نقطة", "W" * 80])
def test_names_stay_text(in_3d, name):
    case = replace(
        in_3d,
        sources=(replace(in_3d.sources[0], name=f"{name} 1"), *in_3d.sources[1:]),
        points=(*in_3d.points, Point(name, "normal", (30.0, 0.0, 0.0))),
        dicom=DicomOrigin(patient_name=name),
    )
    attempts = Table(name, ("Attempt", name), ((name, name),), (name,))
    page = page_of(optimize(case), attempts=attempts, with_identifiers=True)
    assert page.find(".//b") is None
    assert rows_under(page, "Points and limits")[-1][0] == name
    assert rows_under(page, "Loading")[0][0] == f"{name} 1"
    assert rows_under(page, "Identifiers") == [["Patient's name", name]]
    assert name in marks_xy(of_class(page, "picture")[0])
    assert max(len(text_of(label)) for label in of_class(page, "point-label")) < 30


def test_identifiers_appear_only_when_asked_for(filmed):
    image = FilmImage(Path("/ward/Roe-ap.dcm"), (0.5, 0.5), ("L", "F"))
    case = replace(
        filmed,
        films=replace(filmed.films, ap=replace(filmed.films.ap, image=image)),
        dicom=DicomOrigin("1.2.3.77", "1.2.3.88", "MRN-4711", "Doe^Jane"),
        inventory=tuple(replace(item, calibrated=date(1995, 1, 1)) for item in filmed.inventory),
        stock_rules=StockRules(implant_date=date(1999, 3, 14)),
    )
    findings = examine(optimize(case))
    private = report_html(findings, settings=ONE_LEVEL)
    named = report_html(findings, settings=ONE_LEVEL, with_identifiers=True)
    for identifier in ("1.2.3.77", "1.2.3.88", "MRN-4711", "Doe^Jane", "Roe-ap", "1999-03-14"):
        assert identifier in named
        assert identifier not in private
    assert "/ward" not in named


def test_a_block_that_starts_within_a_group_of_rows_names_the_group_again():
    rows = tuple(({0: "First", 5: "Second"}.get(n, ""), str(n)) for n in range(40))
    page = page_of(optimize(attempt(1)), attempts=Table("Groups", ("Group", "Row"), rows))
    named = [row for row in rows_under(page, "Groups") if row[0]]
    assert named == [["First", "0"], ["Second", "5"], ["Second", "20"]]


def test_the_first_page_holds_the_pictures_the_loading_and_the_verdict(filmed):
    page = page_of(examine(optimize(filmed)))
    (first,) = of_class(page, "first-page")
    assert len(of_class(first, "picture")) == 2
    assert text_of(of_class(first, "verdict")[0]) == "✓ Every limit is met."
    for title, count in ("Loading", len(filmed.sources) + 1), ("Doses", len(filmed.points)):
        assert len(rows_under(first, title)) == len(rows_under(page, title)) == count


def test_a_loading_from_stock_is_given_once_and_on_the_first_page(filmed):
    findings = examine(optimize(filmed), stock_rank=2)
    page = page_of(findings)
    rows = rows_under(of_class(page, "first-page")[0], "Loading from stock")
    assert [float(row[2]) for row in rows[:-1]] == pytest.approx(findings.plan.mg_h, abs=0.05)
    assert rows_under(page, "Loading from stock") == rows
    assert not rows_under(page, "Loading")


def test_a_long_table_keeps_its_broken_limit_on_the_first_page_and_loses_no_row(in_3d):
    points = tuple(Point(f"P{n}", "normal", (30.0, n - 30.0, 0.0)) for n in range(60))
    case = replace(in_3d, points=points, constraints=(Constraint("P59", "<=", 0.1),))
    page = page_of(evaluate(case, [300] * len(case.sources)))
    kept, rest = (
        [row[0] for row in rows_under(page, title)] for title in ("Doses", "Doses, continued")
    )
    assert kept[-1] == "P59"
    assert sorted(kept + rest) == sorted(point.name for point in points)
    assert f"{len(rest)} more on the next page." in text_of(of_class(page, "first-page")[0])
    assert "Not met: P59" in text_of(of_class(page, "headline alarm")[0])


# A wedge on the patient's right, that widens forward. It runs from s = -11 to 21 mm.
WEDGE_RA_MM = np.array([(5.0, -20.0), (35.0, 10.0), (5.0, 10.0)])
WEDGE = Contours(np.c_[WEDGE_RA_MM, [s] * 3] for s in range(-10, 21, 2))
WEDGE_VOXELS = Voxels(  # i runs to the left and j backward, as in a CT
    np.tile(np.triu(np.ones((300, 300))), (16, 1, 1)),
    [(-0.1, 0, 0, 34.95), (0, -0.1, 0, 9.95), (0, 0, 2, -10), (0, 0, 0, 1)],
)
THROUGH_WEDGE = IsodoseSettings(levels=(20.0,), ap_plane_a_mm=-5.0, lateral_plane_r_mm=27.0)


@pytest.mark.parametrize("shape", [WEDGE, WEDGE_VOXELS], ids=["contours", "voxels"])
@pytest.mark.parametrize("name", ["in_3d", "filmed"])
def test_a_lopsided_structure_is_cut_on_its_own_side_and_to_scale(name, shape, request):
    """A point in both planes ties the pictures to the patient."""
    case, tie_mm = request.getfixturevalue(name), np.array([27.0, -5.0, 0.0])
    case = replace(
        case,
        points=(*case.points, Point("Tie", "normal", tuple(tie_mm))),
        structures=(Structure("Wedge", shape, (0.0, 1.0, 0.2)),),
        dicom=DicomOrigin("1.2.3", "1.2.4"),
    )
    pictures = of_class(page_of(evaluate(case, [300] * 6), THROUGH_WEDGE), "picture")
    for picture, across, span_mm in zip(pictures[:2], (0, 1), ((5, 20), (2, 10)), strict=True):
        (outline,) = of_class(picture, "structure")
        assert outline.get("stroke") == "#00ff33"
        mm_per_unit = 20 / np.ptp(vertices(of_class(picture, "scale")[0])[:, 0])
        mm = tie_mm[[across, 2]] - (vertices(outline) - marks_xy(picture)["Tie"]) * mm_per_unit
        assert np.c_[mm.min(axis=0), mm.max(axis=0)] == pytest.approx(
            np.array([span_mm, (-11, 21)]), abs=0.2
        )


def test_a_hole_in_a_structure_is_outlined_too(in_3d):
    square_mm = np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)])
    loops = [np.insert(half * square_mm, 1, a, axis=1) for half in (20, 8) for a in (-6, -4)]
    case = replace(in_3d, structures=(Structure("Wall", Contours(loops)),))
    picture = of_class(page_of(optimize(case), THROUGH_WEDGE), "picture")[0]
    assert of_class(picture, "structure")[0].get("d").count("M") == 2


def test_the_key_names_the_structures_drawn_and_counts_the_others_even_with_no_solution(in_3d):
    far = Contours(loop + np.array([0, 0, 300]) for loop in WEDGE.loops_ras_mm)
    structures = (
        Structure("<b>Wedge", WEDGE, (1.0, 0.0, 0.0)),
        Structure("Far", far),
        Structure("Empty", Contours()),
        Structure("Body", WEDGE, role="body"),
    )
    limits = (*in_3d.constraints, Constraint("Bladder", "<=", 1.0))
    plan = optimize(replace(in_3d, structures=structures, constraints=limits))
    (pictures,) = of_class(page_of(plan, replace(THROUGH_WEDGE, unit="Gy/h")), "pictures")
    (key,) = (key for key in of_class(pictures, "legend")[0] if of_class(key, "structure"))
    assert (text_of(key), of_class(key, "structure")[0].get("stroke")) == ("<b>Wedge", "#ff0000")
    assert "Structures in neither picture: 2." in text_of(pictures)
    assert "coronal plane a = -5.0 mm" in text_of(pictures)


def test_the_organ_example_keeps_every_organs_figure_on_the_first_page():
    (first,) = of_class(page_of(optimize(organ_example()), IsodoseSettings()), "first-page")
    figures = {row[0] for row in rows_under(first, "Targets and organs")}
    assert {"HR-CTV D90", "Bladder D2cc", "Rectum D2cc", "Sigmoid D2cc"} <= figures


@pytest.mark.skipif(not shutil.which("chromium"), reason="needs Chromium")
@pytest.mark.parametrize("count", [1, 20])
def test_the_first_page_with_its_key_prints_on_one_sheet_of_letter(in_3d, count, tmp_path):
    structures = tuple(Structure(f"{'W' * 30} {n}", WEDGE) for n in range(count))
    points = tuple(Point(f"P{n}", "normal", (30.0, n - 30.0, 0.0)) for n in range(60))
    plan = evaluate(replace(in_3d, structures=structures, points=points, constraints=()), [300] * 6)
    alone = (
        "@page { size: letter } .first-page { break-after: auto } .first-page ~ * { display: none }"
    )
    html = report_html(Findings(plan), settings=replace(THROUGH_WEDGE, levels=None))
    (tmp_path / "page.html").write_text(html.replace("</style>", f"{alone}</style>"), "utf-8")
    flags = (
        "--headless",
        "--no-sandbox",
        "--disable-background-networking",
        "--user-data-dir=profile",
    )
    command = ["chromium", *flags, "--print-to-pdf=page.pdf", "page.html"]
    subprocess.run(command, cwd=tmp_path, check=True, capture_output=True, timeout=120)
    assert len(re.findall(rb"/Type /Page\b", (tmp_path / "page.pdf").read_bytes())) == 1
