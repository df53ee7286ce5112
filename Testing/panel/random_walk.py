"""A seeded random walk over what a user can do in the panel and in the scene.

After every step, the doses on show are those of the command line for the exported case, or none
is on show. Undo restores the step before, and no mark is lost unless the user was asked.
"""

import contextlib
import io
import json
import random
import re

import numpy as np
import pytest
import slicer

import rt_plan_files
import tg43_files
from example_truth import TRUE_RAS_MM
from intracavitary import evaluate, load_case
from intracavitary.case import VIEWS
from intracavitary.case.figures import Figure
from intracavitary.cli import main
from intracavitary.dosimetry.field import DoseField
from intracavitary.draft.conversion import export_case
from intracavitary.draft.marking import lost_marks, projected
from intracavitary.errors import InputError
from intracavitary.example import example_film
from intracavitary.example.ring import RING_CASE
from intracavitary.panel.widgets.toolkit import qt
from intracavitary.scene.drawing.captions import overlay_text
from intracavitary.scene.drawing.isodose_surfaces import surface_models
from intracavitary.scene.state.films import all_film_pixels
from intracavitary.scene.state.marked_volume import marked_volume
from intracavitary.scene.state.marks import control_points
from intracavitary.scene.state.segments import segmentation_node
from radiograph_files import PATTERN, write_dicom
from scene_actions import (
    clone,
    control_point,
    drag,
    erase_the_back_of,
    labels,
    new_ct,
    transformed,
    warp,
)
from support import PAPER

NAMES = ("A(R)", "Tandem 1", "Vessie", "直腸", "Ovoid L", "os", "B(L)", "x")
WITHOUT_STRUCTURES = (*["example"] * 3, "3d", "3d", "matrix", "rt", "practise", "ring")
WITH_STRUCTURES = ("organs",)
STEPS = ("films", "marks", "limits", "plan")


def action(weight, removes_marks=False, is_one_edit=True, needs_structures=False):
    """`removes_marks` is for what the user asks for in so many words."""

    def described(function):
        function.weight, function.removes_marks = weight, removes_marks
        function.is_one_edit, function.needs_structures = is_one_edit, needs_structures
        return function

    return described


def doses_in(result, plan):
    """By the names that `doses_on_show` gives them. The JSON has no EQD2 for each point."""
    gy_of = {point["name"]: point["gy"] for point in result["points"]}
    gy_of |= {f"{name} EQD2": plan.doses.eqd2_gy(Figure(name)) for name in gy_of}
    for each in result.get("structures", ()):
        for key, unit in (("gy", ""), ("eqd2_gy", " EQD2")):
            gy_of |= {f"{each['name']} {metric}{unit}": gy for metric, gy in each[key].items()}
    return gy_of


class RandomWalk:
    def __init__(self, user, app, folder, seed, kinds):
        self.user, self.session, self.app, self.folder = user, user.session, app, folder
        self.random, self.taken, self.checked_doses = random.Random(seed), [], 0
        self.kinds, self.checked_figures = kinds, 0
        self.actions = [f for f in vars(RandomWalk).values() if hasattr(f, "weight")]
        self.source = folder / "source.csv"
        self.source.write_text(tg43_files.csv_text())
        self.other_film = write_dicom(folder / "other.dcm", PATTERN)
        for part in ("roles", "rules", "marks", "channels"):
            user.find(f"{part}.fold").setChecked(True)
        if user.find("marks.snap").isChecked():
            user.press("marks.snap")
        self.open_a_case()

    def step(self):
        user, session = self.user, self.session
        acts = [f for f in self.actions if session.draft.case.structures or not f.needs_structures]
        (act,) = self.random.choices(acts, [f.weight for f in acts])
        self.taken.append(act.__name__)
        user.panel.go_to(*STEPS)
        user.settle()
        before, seen = session.draft, session.cases_seen
        user.host.asked.clear()
        user.host.answer = self.random.random() < 0.5
        act(self)
        user.settle()
        user.host.files.clear()
        assert not [text for text in user.host.told if "Traceback" in text], user.host.told
        user.host.told.clear()
        after = session.draft
        if not (act.removes_marks or (user.host.asked and user.host.answer)):
            assert not lost_marks(before, after)
        self.check_the_doses()
        is_a_step = session.cases_seen == seen and not after.is_same_case(before)
        if act.is_one_edit and is_a_step and self.random.random() < 0.3:
            self.taken.append("undo")
            user.press("case.undo")
            assert session.draft.is_same_case(before)
            self.check_the_doses()

    def doses_on_show(self):
        """Each point's or figure's name and dose, from every place that shows one."""
        session, shown = self.session, []
        texts = [text for surface in (*VIEWS, "volume") for text in labels(session, surface)]
        texts += [
            callout.text for view in VIEWS for callout in overlay_text(session, view).callouts
        ]
        shown += [(m[1], m[2]) for text in texts if (m := re.fullmatch(r"(.*)  (\S+) Gy", text))]
        self.user.panel.go_to(*STEPS)
        for name, column in (("plan.doses.0", 1), ("plan.goals.0", 1), ("limits.table", 4)):
            table = self.user.find(name)
            is_shown = table and table.isVisibleTo(self.user.panel.widget)
            if is_shown and table.horizontalHeaderItem(column).text() in ("Gy", "Dose"):
                rows = zip(self.user.column(name, 0), self.user.column(name, column), strict=True)
                is_eqd2 = name == "limits.table" and self.user.find("limits.unit").currentIndex()
                shown += [
                    (point.removesuffix(" †") + " EQD2" * is_eqd2, gy.lstrip("✗ "))
                    for point, gy in rows
                    if gy
                ]
        return shown

    def check_the_doses(self):
        shown, volume = self.doses_on_show(), self.session.nodes.get("Dose")
        assert bool(volume) == bool(surface_models(self.session.nodes))
        if not (shown or volume):
            return
        path, is_given = self.export(), self.session.draft.case.loading == "given"
        with contextlib.redirect_stdout(io.StringIO()) as printed:
            main(["dose" if is_given else "plan", str(path), "--json"])
        result = json.loads(printed.getvalue())
        plan = evaluate(load_case(path), [source["mg_h"] for source in result["sources"]])
        gy_of = doses_in(result, plan)
        for name, text in shown:
            half_a_digit = 0.51 * 10 ** -len(text.split(".")[1])
            assert float(text) == pytest.approx(gy_of[name], abs=half_a_digit), name
        if volume:
            field = DoseField.of(plan)
            corner_gy = field.gy_at(np.array([volume.GetOrigin()]))[0]
            assert slicer.util.arrayFromVolume(volume)[0, 0, 0] == pytest.approx(corner_gy, 0.01)
        self.checked_doses += 1
        self.checked_figures += any(" D2cc" in name for name, _ in shown)

    def export(self):
        path = self.folder / "case.json"
        export_case(self.session.draft, all_film_pixels(self.session.nodes), path)
        return path

    def any_of(self, things):
        things = list(things)
        return self.random.choice(things) if things else None

    def press(self, name, *files):
        if self.user.find(name).isVisibleTo(self.user.panel.widget):
            self.user.press(name, *files)

    def choose_any(self, name):
        box = self.user.find(name)
        if box.isVisibleTo(self.user.panel.widget) and box.isEnabled():
            self.user.choose(name, box.itemText(self.random.randrange(min(box.count(), 7))))

    def type_in_any_row(self, name, column, text):
        table = self.user.find(name)
        if table.isVisibleTo(self.user.panel.widget) and table.rowCount():
            self.user.type_in_cell(name, self.random.randrange(table.rowCount()), column, text)

    def choose_a_spot(self):
        if spots := self.session.draft.spots:
            self.user.find("marks.list").cellClicked.emit(self.random.randrange(len(spots)), 0)

    def any_control_point(self):
        surfaces = self.session.draft.surfaces
        nodes = self.session.nodes
        return self.any_of((on, spot) for on in surfaces for spot in control_points(nodes, on))

    @action(4, removes_marks=True, is_one_edit=False)
    def open_a_case(self):
        kind = self.random.choice(self.kinds)
        if kind in ("example", "practise", "organs"):
            self.user.press(f"case.{kind}")
        elif kind == "ring":
            self.user.press("case.import", RING_CASE)
        elif kind == "rt":
            plan = rt_plan_files.saved(rt_plan_files.plan(), self.folder)
            self.user.press("case.import", plan, self.source)
        else:
            self.user.press(
                "case.import", PAPER / ("implant-3d.json" if kind == "3d" else "attempt-01.json")
            )
        self.user.panel.go_to(*STEPS)
        self.mark_the_rest()
        if kind not in ("rt", "ring", "organs") and self.random.random() < 0.5:
            self.user.choose("limits.preset", "The paper's attempt 1")
        self.user.press("case.optimize")

    @action(6, is_one_edit=False)
    def mark_the_rest(self):
        bench = self.user.panel.bench
        self.user.panel.go_to()
        self.user.panel.go_to(*STEPS)
        while bench.pick and (spot := self.session.aids.spot):
            draft = bench.draft
            if spot not in draft.spots:  # the end of a channel
                self.user.press("marks.skip")
                continue
            surface = draft.missing(spot)[0]
            anywhere_mm = np.array([self.random.uniform(-40, 40) for _ in range(3)])
            place_mm = projected(draft, surface, TRUE_RAS_MM.get(spot, anywhere_mm))
            bench.guard(bench.pick.on_click)(draft, surface, place_mm)
            if bench.draft == draft:
                break

    @action(8)
    def drag_a_mark(self):
        if found := self.any_control_point():
            drag(self.session, *found, [self.random.uniform(-2, 2) for _ in range(3)])

    @action(1, removes_marks=True)
    def clear_a_mark(self):
        if found := self.any_control_point():
            node, index = control_point(self.session, *found)
            node.UnsetNthControlPointPosition(index)

    @action(2)
    def describe_a_control_point(self):
        if found := self.any_control_point():
            node, index = control_point(self.session, *found)
            node.SetNthControlPointDescription(index, "point: Rectum")
            node.SetNthControlPointLabel(index, "Rectum  1.0 Gy")

    @action(4)
    def rename(self):
        before = self.session.outcome.gy_by_point
        self.choose_a_spot()
        self.user.find("marks.name").setText(self.random.choice(NAMES))
        self.press("marks.rename")
        assert self.session.outcome.gy_by_point == pytest.approx(before)

    @action(2)
    def add(self):
        self.choose_any("marks.kind")
        self.user.find("marks.name").setText(self.random.choice(NAMES))
        self.press("marks.add")

    @action(1, removes_marks=True)
    def remove(self):
        self.choose_a_spot()
        self.press("marks.remove")

    @action(7)
    def choose(self):
        names = "marks.tandem marks.definition roles.role limits.objective plan.unit plan.shown"
        self.choose_any("roles.item")
        self.choose_any(
            self.random.choice([*names.split(), "plan.clock", "films.mode", "marks.source"])
        )

    @action(3)
    def change_a_channel(self):
        self.choose_any("channels.channel")
        table, chance = self.user.find("channels.dwells"), self.random.random()
        if not (table.isVisibleTo(self.user.panel.widget) and table.rowCount()):
            return
        if chance < 0.4:
            box = table.item(self.random.randrange(table.rowCount()), 0)
            box.setCheckState(self.random.choice([qt.Qt.Checked, qt.Qt.Unchecked]))
        elif chance < 0.7:
            self.user.type_in("channels.step", self.random.choice(["5", "10"]))
        else:
            self.press(self.random.choice(["channels.points", "channels.no_points"]))

    @action(3)
    def reload_a_film(self):
        view = self.random.choice(VIEWS)
        is_same = self.random.random() < 0.8
        self.press(f"films.{view}.load", example_film(view) if is_same else self.other_film)

    @action(2)
    def set_a_film_up(self):
        view = self.random.choice(VIEWS)
        if self.random.random() < 0.3 or not self.session.draft.films:
            return self.press(f"films.{view}.{self.random.choice(['flip', 'upend', 'rotate'])}")
        self.user.choose(f"films.{view}.scale_from", "A typed magnification")
        self.user.find(f"films.{view}.magnification").setText(f"{self.random.uniform(1.3, 1.5)}")
        return self.press(f"films.{view}.apply")

    @action(2)
    def change_the_source_data(self):
        self.press(
            "plan.source", self.random.choice([self.source, "Cs-137 tube", "Generic Ir-192"])
        )

    @action(6, is_one_edit=False)
    def type_a_loading(self):
        self.press("plan.type")
        self.type_in_any_row("plan.loading", 1, str(self.random.choice([0, 10, 15, 400])))

    @action(2)
    def set_the_clock(self):
        if self.user.find("plan.clock_value").isVisibleTo(self.user.panel.widget):
            self.user.type_in("plan.clock_value", str(self.random.choice([24, 48, 75])))

    @action(3)
    def type_a_limit(self):
        self.type_in_any_row(
            "limits.table", self.random.choice([1, 3]), self.random.choice(["", "15", "x"])
        )

    @action(4)
    def press_optimize(self):
        self.user.press("case.optimize")

    @action(2)
    def restore_an_attempt(self):
        self.user.panel.go_to("attempts")
        self.choose_any("attempts.first")
        self.press("attempts.restore")

    @action(4)
    def delete_or_clone_a_node(self):
        if node := self.any_of(self.session.nodes.claim()):
            is_copy = self.random.random() < 0.4 and node.IsA("vtkMRMLDisplayableNode")
            clone(node) if is_copy else self.app.scene.RemoveNode(node)

    @action(12, is_one_edit=False, needs_structures=True)
    def edit_a_segment(self):
        node, chance = segmentation_node(self.session.nodes), self.random.random()
        segments = node.GetSegmentation()
        segment_id = self.random.choice(segments.GetSegmentIDs())
        segment = segments.GetSegment(segment_id)
        if chance < 0.5:
            erase_the_back_of(self.session, segment.GetName(), self.random.uniform(-40, 40))
        elif chance < 0.8:
            segment.SetName(self.random.choice((*NAMES, "Rectum")))
        else:
            segments.RemoveSegment(segment_id)

    @action(3, is_one_edit=False, needs_structures=True)
    def move_the_structures(self):
        node = segmentation_node(self.session.nodes)
        transformed(node, self.random.randrange(3), 3, self.random.uniform(-5, 5))

    @action(4, needs_structures=True)
    def show_other_limits(self):
        self.choose_any(self.random.choice(["limits.unit", "limits.kind"]))

    @action(1, needs_structures=True)
    def remove_the_structures(self):
        self.press("structures.remove")

    @action(2)
    def pick_a_volume(self):
        if self.session.draft.mode == "volume":
            volume = new_ct(self.app.scene, seed=self.random.randrange(2))
            self.user.find("films.volume").pick(volume)

    @action(3, is_one_edit=False)
    def disturb_the_volume(self):
        volume, chance = marked_volume(self.session.nodes), self.random.random()
        if volume is None or self.session.draft.mode != "volume":
            return
        if chance < 0.3:
            self.app.scene.RemoveNode(volume)
        elif chance < 0.7:
            transformed(volume, self.random.randrange(3), 3, self.random.uniform(-9, 9))
        else:
            warp(volume)
            assert "warping" in self.user.status
            assert not self.doses_on_show()
            volume.SetAndObserveTransformNodeID(None)

    @action(2, is_one_edit=False)
    def save_and_reopen(self):
        before = self.session.draft, self.session.attempts.texts
        self.app.save_scene(self.folder / "scene.mrb")
        self.app.load_scene(self.folder / "scene.mrb")
        assert (self.session.draft, self.session.attempts.texts) == before

    @action(3, removes_marks=True, is_one_edit=False)
    def export_and_import(self):
        draft, doses_gy = self.session.draft, self.session.outcome.gy_by_point
        has_images = len(all_film_pixels(self.session.nodes)) == len(draft.surfaces) == 2
        try:
            path = self.export()
        except InputError:
            return
        self.user.press("case.import", path)
        assert self.session.outcome.gy_by_point == pytest.approx(doses_gy)
        assert self.session.draft.marks == draft.marks
        if has_images or draft.mode != "films":
            for field, value in vars(self.session.draft.case).items():
                if field.startswith("source_"):  # the same data, in a file of another name
                    continue
                assert value == getattr(draft.case, field), field
