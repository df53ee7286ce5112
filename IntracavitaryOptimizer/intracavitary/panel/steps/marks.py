"""Step 2: the checklist of sources and points, and the clicks that mark them."""

from intracavitary.case import UNMARKED, Tissue
from intracavitary.case.items import Guide
from intracavitary.draft import checklist
from intracavitary.draft.construction import origin_of_a, with_definition
from intracavitary.draft.hints import hint
from intracavitary.draft.model import Draft, Spot, bead_place
from intracavitary.draft.outcome import SURFACE_TITLES, Outcome
from intracavitary.draft.proposals import with_confirmed
from intracavitary.errors import InputError
from intracavitary.formats.cases.point_lists import read_point_list
from intracavitary.i18n import tr as _
from intracavitary.panel.step import Step
from intracavitary.panel.steps.applicator_box import ApplicatorBox
from intracavitary.panel.steps.channels_box import ChannelsBox
from intracavitary.panel.steps.find_box import FindBox
from intracavitary.panel.steps.marker import Marker
from intracavitary.panel.steps.practice import practice_hint
from intracavitary.panel.steps.roles_box import RolesBox
from intracavitary.panel.widgets.fold import Fold
from intracavitary.panel.widgets.grid import Grid
from intracavitary.panel.widgets.toolkit import Widget, column, form, label, qt, row
from intracavitary.presentation.concerns import remark

_DEFINITIONS: dict[Guide | None, str] = {
    "os": _("Constructed from the os (modified Manchester)"),
    "ovoid_top": _("Constructed from the top of the ovoids (ABS)"),
    None: _("Marked by hand"),
}
_KINDS: dict[Tissue | None, str] = {
    "normal": _("normal point"),
    "target": _("target point"),
    None: _("source"),
}
_COLUMN_TITLES = {"ap": _("AP"), "lateral": _("Lat."), "volume": _("3D")}


class MarksStep(Step):
    name, title, tip = "marks", _("2. Implant"), _("Find or mark the sources, and mark the points.")

    def build(self) -> Widget:
        ui = self.ui
        self._marker = marker = Marker(self.bench)
        self._applicator = ApplicatorBox(self.bench, marker.go_on)
        self._find = FindBox(self.bench, self._begin)
        self._channels = ChannelsBox(self.bench, marker)
        self._definition = ui.choice(
            "definition",
            _DEFINITIONS,
            _("Constructed points follow the tandem and the os, and need no clicks."),
            lambda origin: self.bench.edit_asking(
                with_definition(self.bench.draft, origin), _("To construct A and B")
            ),
        )
        self._prompt, self._hint = label(bold=True), label()
        self._hint.setMinimumHeight(2 * qt.QFontMetrics(self._hint.property("font")).lineSpacing())
        self._hint.setAlignment(qt.Qt.AlignTop)
        self._marking = ui.toggle(
            "mark",
            _("Mark"),
            _("While this is down, a click in a view places a mark."),
            marker.toggle,
        )
        self._skip = ui.button(
            "skip", _("Skip"), _("Leave this one unmarked, and go on."), marker.skip
        )
        self._snap = ui.check(
            "snap",
            _("Snap"),
            _(
                "A click near a bead goes to its centre, one in the balloon to the bladder point, "
                "and a rough one on a source marks both its ends. Undo leaves your click as it was."
            ),
            lambda is_on: setattr(marker, "snaps", is_on),
        )
        clear = ui.button("clear", _("Clear"), _("Delete the chosen row's marks."), self._clear)
        self._confirm = ui.button(
            "confirm",
            _("Confirm"),
            _("You have checked the chosen source, of which the finder was unsure."),
            lambda: self.session.edit(with_confirmed(self.bench.draft, self._chosen())),
        )
        actions = row(self._marking, self._skip, clear, self._confirm, self._snap)
        self._list = Grid(
            ui, "list", _("Click a row to mark it, or to mark it again."), most_rows=11
        )
        self._list.widget.setSelectionBehavior(qt.QAbstractItemView.SelectRows)
        self._list.widget.cellClicked.connect(
            ui.guard(lambda at, *_args: marker.choose(self.bench.draft.spots[at]))
        )
        self._name = ui.entry("name", _("a name"), _("The name for Add and for Rename."))
        self._name.widget.setPlaceholderText(_("A new name"))
        self._kind = ui.choice("kind", _KINDS, _("What Add adds."))
        self._kind.widget.setMinimumContentsLength(11)
        editing = row(
            ui.button("add", _("Add"), _("Add a point or a source of that name."), self._add),
            ui.button("rename", _("Rename"), _("Give the chosen row that name."), self._rename),
            ui.button(
                "remove",
                _("Remove"),
                _("Take the chosen point or source off the list."),
                self._remove,
            ),
            ui.button(
                "import",
                _("Import…"),
                _("Add 3D points from a table or a markups file."),
                self._import,
            ),
        )
        self._roles = RolesBox(self.bench)
        self._editing = Fold(
            ui,
            "fold",
            _("Add, rename and remove points and sources, and choose how A and B are found."),
            form((_("A and B"), self._definition.widget)),
            row(self._name.widget, self._kind.widget),
            editing,
        )
        self._marks = column(
            self._applicator.widget,
            self._find.widget,
            self._prompt,
            self._hint,
            actions,
            self._list.widget,
            self._channels.widget,
            self._editing.widget,
        )
        return column(
            self._marks,
            self._roles.widget,
            ui.button(
                "next",
                _("Next: limits"),
                _("Go on to the limits."),
                lambda: self.bench.go_to("limits"),
                True,
            ),
        )

    def update(self, outcome: Outcome) -> None:
        draft, spot = outcome.draft, self.session.aids.spot
        self._roles.update(draft.case)
        self._marks.setVisible(draft.mode != "matrix")
        self._applicator.update(draft.case)
        self._find.update(draft)
        self._channels.update(draft)
        self._editing.show(_("Change the list"))
        self._definition.choose(origin_of_a(draft))
        self._marking.setChecked(self._marker.is_on)
        self._snap.setChecked(self._marker.snaps)
        self._snap.setVisible(draft.mode == "films")
        self._confirm.setVisible(any(source.fitted == "unsure" for source in draft.case.sources))
        is_extra = self._marker.is_on and spot not in draft.spots
        self._skip.setText(_("End the channel") if is_extra else _("Skip"))
        header = (_("Mark"), *(_COLUMN_TITLES[surface] for surface in draft.surfaces), _("Check"))
        self._list.show(header, _rows(outcome))
        if spot and spot in draft.spots:
            self._list.widget.setCurrentCell(draft.spots.index(spot), 0)
        elif is_extra:  # a channel's next bead has no row yet
            self._list.widget.clearSelection()
        prompt, advice = self._instructions(draft)
        self._prompt.setText(prompt)
        self._hint.setText(advice)

    def opened(self) -> None:
        self.bench.is_marking = True
        if self.bench.draft.films or self.bench.draft.mode == "volume":
            self._begin()
        if self.bench.draft.films:
            self.session.frame(closely=True)

    def closed(self) -> None:
        self.bench.is_marking = False
        self._marker.start_at(None)
        self._find.close()

    def _begin(self) -> None:
        self._marker.start_at(checklist.next_to_mark(self.bench.draft))

    def _instructions(self, draft: Draft) -> tuple[str, str]:
        if not (self._marker.is_on and (waiting := self._marker.waiting(draft))):
            prompt = (
                _("Press Mark to go on.") if checklist.next_to_mark(draft) else _("All are marked.")
            )
            return prompt, (
                _("Drag a mark, or nudge it with the arrow keys. The wheel zooms.")
                if draft.mode == "films"
                else _("Drag a mark to move it. The wheel scrolls through the slices.")
            )
        draft, spot = waiting
        missing = draft.missing(spot) or draft.surfaces
        where = SURFACE_TITLES[missing[0]] if len(missing) == 1 else _("either film")
        advice = [self._marker.remark, hint(spot, draft), practice_hint(spot, draft)]
        if spot.kind == "tip" and self._marker.snaps and draft.films:
            advice.append(_("Or click it roughly, and both ends are fitted."))
        name = draft.title(spot)
        prompt = (
            _("Click {name} on {where}.").format(name=name, where=where)
            if draft.missing(spot)
            else _("Click {name} on {where}, to move it.").format(name=name, where=where)
        )
        return prompt, " ".join(filter(None, advice))

    def _chosen(self) -> Spot:
        spot = self.session.aids.spot
        if spot is None or spot not in self.bench.draft.spots:
            raise InputError(_("Choose a row in the list first."))
        return spot

    def _clear(self) -> None:
        spot = self._chosen()
        if spot in self.bench.draft.constructed:
            raise InputError(_('This one is constructed. To place it, choose "Marked by hand".'))
        self.session.edit(self.bench.draft.with_positions({spot: UNMARKED}))
        self._marker.choose(spot)

    def _add(self) -> None:
        before, name, tissue = self.bench.draft, self._name.text, self._kind.value
        if tissue:
            self.session.edit(checklist.with_new_point(before, name, tissue))
        else:
            self.session.edit(checklist.with_new_source(before, name))
        self._name.widget.clear()
        self._marker.choose(next(s for s in self.bench.draft.spots if s not in before.spots))

    def _rename(self) -> None:
        spot, name = self._chosen(), self._name.text
        self.session.edit(checklist.renamed(self.bench.draft, spot, name))
        self._name.widget.clear()

    def _remove(self) -> None:
        spot = self._chosen()
        draft = checklist.removed(self.bench.draft, spot)
        if spot.kind != "bead" or bead_place(spot)[1] > 0:
            self.session.edit(draft)
        elif not self.bench.edit_asking(draft, _("To count from the next bead")):
            return
        self._marker.go_on()

    def _import(self) -> None:
        kinds = _("Points (*.csv *.tsv *.txt *.xlsx *.xls *.mrk.json *.fcsv)")
        if path := self.host.file_to_open(_("Import points"), kinds):
            points = self.bench.reading(lambda: read_point_list(path))
            self.session.edit(checklist.with_points(self.bench.draft, points))
            self._marker.go_on()


def _rows(outcome: Outcome) -> list[tuple[str, ...]]:
    draft, mismatch_mm = outcome.draft, outcome.mismatch_mm
    rows = []
    for spot in draft.spots:
        notes = [f"⚠ {remark(concern)}" for concern in outcome.concerns_about(spot)]
        if spot in draft.constructed:
            notes.insert(0, _("constructed"))
        elif spot in mismatch_mm:
            notes.insert(
                0, _("mismatch {mismatch_mm:.1f} mm").format(mismatch_mm=mismatch_mm[spot])
            )
        ticks = ("✓" * (spot in outcome.shown_ras_mm[on]) for on in draft.surfaces)
        rows.append((draft.title(spot), *ticks, "  ".join(notes)))
    return rows
