"""What is refused, and what is doubted, of structures and of limits in EQD2."""

from collections.abc import Iterator

import numpy as np

from intracavitary.case import Case, Concern, Constraint
from intracavitary.case.figures import Figure
from intracavitary.case.structures import in_structure, structure_named
from intracavitary.dosimetry.histogram import require_metric
from intracavitary.errors import InputError, located
from intracavitary.geometry.implant import Implant
from intracavitary.geometry.samples import samples_of
from intracavitary.i18n import tr as _
from intracavitary.planning.course import LeftOut, hours_of, prior_eqd2_gy, protraction_of
from intracavitary.planning.volumes.doses import Doses, structure_cc

_FARTHEST_TARGET_MM = 15.0
_GLANCE_DENSITY = 0.02
_FIRST_GLANCE_STRIDE = 50


def require_figure(case: Case, figure: Figure) -> None:
    if figure.metric:
        cc = structure_cc(structure_named(case.structures, figure.name))
        with in_structure(figure.name):
            require_metric(figure.metric, cc)


def require_judgeable(case: Case, limit: Constraint) -> None:
    """Refuses a limit of which it could not be told whether it is met."""
    with located(limit):
        require_figure(case, limit.figure)
        if limit.is_eqd2:
            _require_known(prior_eqd2_gy(case, limit.figure), _("Give that too, 0 if it had none."))
            _require_known(protraction_of(case, 0.0), _("Add it."))


def is_judgeable(case: Case, limit: Constraint) -> bool:
    try:
        require_judgeable(case, limit)
    except InputError:
        return False
    return True


def require_eqd2(doses: Doses) -> None:
    """Whether the pulses fit their interval shows only with the loading."""
    if any(limit.is_eqd2 for limit in doses.case.constraints):
        hours = hours_of(doses.case, float(doses.mg_h.sum()))
        _require_known(
            protraction_of(doses.case, hours), _("Lower the total, or give more pulses.")
        )


def structure_concerns(case: Case, implant: Implant | None) -> Iterator[Concern]:
    if not case.external_beam and any(c.is_eqd2 for c in (*case.constraints, *case.aims)):
        yield Concern("eqd2_without_beam")
    for structure in case.structures:
        is_target = structure.name == case.target or structure.role in ("hr_ctv", "target")
        if implant and is_target and structure_cc(structure):
            from scipy.spatial.distance import cdist

            # Not those near the sources, which each step of a drag would have to make again.
            ras_mm = samples_of(structure.shape, np.zeros((1, 3)), _GLANCE_DENSITY).ras_mm
            for some_mm in ras_mm[::_FIRST_GLANCE_STRIDE], ras_mm:
                if (
                    apart_mm := cdist(some_mm, implant.centres_ras_mm).min()
                ) <= _FARTHEST_TARGET_MM:
                    break
            else:
                yield Concern("target_apart", (float(apart_mm),), "structure", structure.name)


def unlimited_structures(case: Case) -> Iterator[Concern]:
    """An organ whose name was not understood must not get its dose raised unseen."""
    held = {limit.structure for limit in (*case.constraints, *case.aims)} | {case.target}
    names = [
        structure.name
        for structure in case.structures
        if structure.tissue == "normal"
        and structure.name not in held
        and (structure.role not in ("other", "body") or structure.guessed)
        and not structure.shape.is_empty
    ]
    if names:
        yield Concern("unlimited_structures", (", ".join(names),))


def _require_known(part: float | LeftOut, cure: str) -> None:
    if isinstance(part, LeftOut):
        raise InputError(
            _("there is no total in EQD2, as {reason}. {cure}").format(
                reason=part.reason, cure=cure
            )
        )
