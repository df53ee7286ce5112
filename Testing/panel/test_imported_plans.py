"""What the clinic planned stays what it was, whatever is then done to the case."""

import pytest

from intracavitary.case.figures import D90, Figure
from intracavitary.draft.channels import with_dwell_switched, without_channel
from support import DATA, PAPER, shared

FAULTS = DATA / "faults"


@pytest.fixture
def pdr(user):
    source = shared("dosimetry/tg43/192ir-pdr_gammamed_plus.xls")
    user.press("case.import", shared("samples/plans/varian_pdr_plan.dcm"), source)
    user.panel.go_to("films")
    user.press("structures.load", shared("samples/plans/varian_pdr_structures.dcm"))
    return user.session


def test_structures_that_are_loaded_later_bring_the_limits_that_a_folder_would(pdr):
    case = pdr.draft.case
    assert case.objective == "coverage"
    assert sorted(limit.gy for limit in case.constraints) == pytest.approx([18.3, 23.5], abs=0.1)


def test_a_dwell_that_is_switched_off_still_counts_in_the_imported_figures(pdr):
    case, warnings = pdr.draft.case, pdr.outcome.plan.warnings
    longest = max(case.sources, key=lambda source: source.planned_mg_h)
    pdr.edit(with_dwell_switched(pdr.draft, longest.id, False))
    target = Figure(next(s.name for s in case.structures if s.tissue == "target"), D90)
    assert pdr.outcome.plan.imported_doses.gy(target) == pytest.approx(28.8, rel=0.005)
    assert pdr.outcome.plan.warnings == warnings
    pdr.edit(without_channel(pdr.draft, longest.channel))
    assert pdr.outcome.plan.imported_doses is None


def test_identifiers_go_with_the_structures_that_brought_them(user):
    user.press("case.import", PAPER / "implant-3d.json")
    user.panel.go_to("films")
    user.press("structures.load", shared("samples/plans/varian_pdr_structures.dcm"))
    assert user.session.draft.case.dicom.patient_id
    user.press("structures.remove")
    assert (user.session.draft.case.dicom, user.session.draft.case.concerns) == (None, ())


def test_a_corrected_point_loses_the_floor_that_its_guess_gave_it(user):
    def relations():
        return [c.relation for c in user.session.draft.case.constraints if c.point == "A1"]

    user.press("case.import", FAULTS / "point-names.dcm", FAULTS / "source.csv")
    assert relations() == [">=", "<="]
    user.panel.go_to("marks")
    user.press("roles.fold")
    user.choose("roles.item", "A1")
    user.choose("roles.role", "rectum")
    assert relations() == ["<="]


def test_the_number_of_fractions_enters_the_total_eqd2(user):
    def total_gy():
        return user.session.outcome.plan.doses.eqd2_gy(Figure("A1"))

    user.press("case.import", FAULTS / "point-names.dcm", FAULTS / "source.csv")
    user.panel.go_to("export")
    user.type_in("export.implant_fractions", "1")
    once_gy = total_gy()
    user.type_in("export.implant_fractions", "4")
    assert total_gy() == pytest.approx(4 * once_gy)


def test_an_imported_loading_is_not_called_typed_until_it_is_changed(user):
    user.press("case.import", FAULTS / "point-names.dcm", FAULTS / "source.csv")
    user.session.keep_attempt()
    user.type_in_cell("plan.loading", 0, 1, "3")
    user.session.keep_attempt()
    user.panel.go_to("attempts")
    assert [user.column("attempts.table", n)[0] for n in (1, 2)] == ["imported", "given"]
