"""How sure the doses are, and a plan that allows for the errors."""

from dataclasses import replace

from intracavitary.case.loading import with_mg_h
from intracavitary.draft.outcome import Outcome
from intracavitary.errors import InputError
from intracavitary.i18n import tr as _
from intracavitary.panel.analysis import Analysis
from intracavitary.panel.step import Step
from intracavitary.panel.widgets.grid import TableList
from intracavitary.panel.widgets.toolkit import Widget, column, form, label, row
from intracavitary.planning.robust import RobustPlan, robust_plan
from intracavitary.planning.uncertainty import Uncertainty, dose_uncertainty
from intracavitary.presentation.tables.uncertainty import robust_tables, uncertainty_tables


class UncertaintyPage(Step):
    name, title = "uncertainty", _("Uncertainty")
    tip = _("Carry the marking error through to the doses.")

    def build(self) -> Widget:
        ui = self.ui
        self._ranges: Analysis[Uncertainty] = Analysis(self.bench)
        self._search: Analysis[RobustPlan] = Analysis(self.bench)
        self._robust: RobustPlan | None = None
        self._marking = ui.entry(
            "marking",
            _("the marking error"),
            _("The standard deviation of each coordinate of a mark, on the film."),
            self._set_errors,
        )
        self._shift = ui.entry(
            "shift",
            _("the shift"),
            _("The standard deviation of the applicator's shift, along each axis."),
            self._set_errors,
        )
        self._tables = TableList(ui, "table", _("From seeded samples of the errors."))
        self._wanted = ui.check(
            "robust",
            _("Robust plan, at a confidence of"),
            _("Find a loading that allows for the errors."),
            lambda on: self.session.edit(self.bench.draft.with_options(wants_robust=on)),
        )
        self._confidence = ui.entry(
            "confidence",
            _("the confidence"),
            _("That each inequality holds, in %."),
            self._set_confidence,
        )
        self._adopt = ui.button(
            "adopt",
            _("Use the robust loading"),
            _("Make it the plan, with isodoses."),
            self._use,
        )
        self._robust_tables = TableList(ui, "robust_table", _("Judged on fresh samples."))
        return column(
            form(
                (_("Marking error, mm"), self._marking.widget),
                (_("Applicator shift, mm"), self._shift.widget),
            ),
            row(self._wanted, self._confidence.widget, label("%", wrap=False)),
            self._search.widget,
            self._adopt,
            self._robust_tables.widget,
            self._ranges.widget,
            self._tables.widget,
        )

    def applies(self, outcome: Outcome) -> bool:
        return bool(outcome.loaded_plan and outcome.loaded_plan.implant)

    def update(self, outcome: Outcome) -> None:
        plan, options = outcome.loaded_plan, outcome.draft.options
        sampling, confidence = options.sampling, options.confidence
        self._marking.show(sampling.marking_mm)
        self._shift.show(sampling.shift_mm)
        self._confidence.show(100 * confidence)
        can_plan = plan is not None and plan.status == "optimal" and plan.case.is_linear
        self._wanted.setChecked(options.wants_robust)
        self._wanted.setEnabled(can_plan)

        def sample() -> Uncertainty:
            assert plan is not None
            return dose_uncertainty(plan, sampling)

        def search() -> RobustPlan:
            assert plan is not None
            return robust_plan(plan, confidence, sampling)

        ranges = self._ranges.result((plan, sampling) if plan else None, sample)
        self._tables.show(uncertainty_tables(ranges) if ranges else [])
        is_wanted = can_plan and options.wants_robust
        self._robust = self._search.result(
            (plan, sampling, confidence) if is_wanted else None, search
        )
        self._robust_tables.show(robust_tables(self._robust) if self._robust else [])
        self._adopt.setVisible(bool(self._robust and self._robust.plan))

    def _set_errors(self) -> None:
        draft = self.bench.draft
        marking_mm, shift_mm = self._marking.required_number, self._shift.number or 0.0
        sampling = replace(draft.options.sampling, marking_mm=marking_mm, shift_mm=shift_mm)
        self.session.edit(draft.with_options(sampling=sampling))

    def _set_confidence(self) -> None:
        percent = self._confidence.required_number
        if not 50 <= percent < 100:
            raise InputError(_("Type a confidence of at least 50% and under 100%."))
        self.session.edit(self.bench.draft.with_options(confidence=percent / 100))

    def _use(self) -> None:
        plan = self._robust.plan if self._robust else None
        assert plan is not None
        assert plan.mg_h is not None
        draft = self.bench.draft
        self.session.edit(replace(draft, case=with_mg_h(draft.case, plan.mg_h.tolist())))
        self.session.keep_attempt()
