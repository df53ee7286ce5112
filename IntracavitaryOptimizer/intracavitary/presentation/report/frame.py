"""Where a picture looks, and where things fall on the paper."""

from dataclasses import dataclass

import numpy as np

from intracavitary.case import VIEWS, View
from intracavitary.geometry.orientation import AS_SHOWN, pixel_to_film
from intracavitary.geometry.projection import Beam, BeamPair
from intracavitary.planning.plan import Plan
from intracavitary.presentation.isodose_levels import IsodoseSettings, plane_depth_mm
from intracavitary.units import Array

SIDE = 62.0  # of the square picture, in mm on the paper

_MARGIN_MM = 25.0
# A point farther than this beyond the sources would shrink the implant and uncrop the film.
_REACH_MM = 70.0


@dataclass(frozen=True, eq=False)
class Frame:
    """A square of one film. On the paper, x runs right and y down from its top left corner."""

    view: View
    beam: Beam
    depth_mm: float  # of the plane whose isodose lines it shows
    paper_to_film: Array  # 3 by 3
    paper_per_mm: float  # in that plane

    def on_paper(self, ras_mm: Array) -> Array:
        matrix = np.linalg.inv(self.paper_to_film)
        return np.asarray(self.beam.project(ras_mm) @ matrix[:2, :2].T + matrix[:2, 2])

    def in_plane(self, paper_xy: Array) -> Array:
        """The places in the isodose lines' plane that fall there, in RAS."""
        film_mm = paper_xy @ self.paper_to_film[:2, :2].T + self.paper_to_film[:2, 2]
        return self.beam.back_project(film_mm, self.depth_mm)


def frames(plan: Plan, settings: IsodoseSettings) -> dict[View, Frame]:
    """Both at one scale, around the sources and the points near them."""
    assert plan.implant is not None
    ends_mm, points_mm = plan.implant.ends_ras_mm.reshape(-1, 3), plan.implant.points_ras_mm
    beyond_mm = np.maximum(ends_mm.min(axis=0) - points_mm, points_mm - ends_mm.max(axis=0))
    shown_mm = np.vstack([ends_mm, points_mm[np.all(beyond_mm <= _REACH_MM, axis=1)]])
    centre_mm = (shown_mm.min(axis=0) + shown_mm.max(axis=0)) / 2
    beams = BeamPair.of(plan.case.films)
    reach_mm = max(np.abs((shown_mm - centre_mm) @ beams[v].axes[:2].T).max() for v in VIEWS)
    paper_per_mm = SIDE / (2 * (reach_mm + _MARGIN_MM))

    def frame(view: View) -> Frame:
        beam = beams[view]
        depth_mm = plane_depth_mm(plan, settings, view)
        film_mm = float(beam.magnification_at(np.array(depth_mm))) / paper_per_mm
        matrix = pixel_to_film(AS_SHOWN[beam.view], (film_mm, film_mm), (SIDE / 2, SIDE / 2))
        matrix[:2, 2] += beam.project(centre_mm)
        return Frame(view, beam, depth_mm, matrix, paper_per_mm)

    return {view: frame(view) for view in VIEWS}
