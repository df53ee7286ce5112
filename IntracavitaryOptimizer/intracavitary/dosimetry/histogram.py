"""Dose-volume histograms, from the dose at a structure's samples."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass

import numpy as np

from intracavitary.case import SourceModel
from intracavitary.case.figures import Metric
from intracavitary.case.structures import Structure, in_structure
from intracavitary.dosimetry.field import DoseField
from intracavitary.dosimetry.lookup import Float32
from intracavitary.dosimetry.sampling import Sampler
from intracavitary.errors import InputError
from intracavitary.geometry.cache import SizedCache
from intracavitary.geometry.implant import Implant
from intracavitary.geometry.samples import Samples, samples_of
from intracavitary.i18n import tr as _
from intracavitary.units import Array

CURVE_POINTS = 200

_ROUNDING = 1e-9
_BITS_WITHIN_A_BIN = 13  # of a float32's 23, which makes a bin at most 0.1% of its dose wide
_LARGEST_CACHED_MATRIX_BYTES = 48 * 2**20

MATRICES: SizedCache[Float32] = SizedCache(160 * 2**20)
HISTOGRAMS: SizedCache[Histogram] = SizedCache(8 * 2**20)


@dataclass(frozen=True, eq=False)
class Histogram:
    """Cumulative. Doses are for the loading as it is: one fraction, with all its pulses."""

    gy: Array  # the mean of each narrow bin of samples, falling
    hotter_cc: Array  # the volume that gets more: all the bins before it, and half of its own
    volume_cc: float

    @classmethod
    def of(cls, samples: Samples, gy: Array | Float32) -> Histogram:
        # The leading bits of a float rise with its logarithm, so they number bins with no sort.
        bins = gy.astype(np.float32).view(np.int32) >> _BITS_WITHIN_A_BIN
        bins = (bins.max(initial=0) - bins).astype(np.intp)
        cc = np.bincount(bins, samples.cc)
        filled = np.flatnonzero(cc)
        cc, gy_cc = cc[filled], np.bincount(bins, samples.cc * gy)[filled]
        return cls(gy_cc / cc, np.cumsum(cc) - cc / 2, samples.whole_cc)

    @property
    def nbytes(self) -> int:
        return self.gy.nbytes + self.hotter_cc.nbytes

    def value(self, metric: Metric) -> float | None:
        """Gy for a Dx, and cm³ for a Vx in Gy. None where the structure is empty or too small."""
        if metric.is_dose:
            return self.gy_to(metric.hottest_cc(self.volume_cc))
        assert metric.unit == "Gy"
        return self.cc_at(metric.amount) if self.volume_cc else None

    def gy_to(self, cc: float) -> float | None:
        """The least dose in the hottest `cc`. None where there is not that much."""
        if not self.volume_cc or cc > self.volume_cc * (1 + _ROUNDING):
            return None
        return float(np.interp(cc, self.hotter_cc, self.gy))

    def cc_at(self, gy: float) -> float:
        """The volume that gets at least this dose."""
        return float(self._cc_at(np.array(gy)))

    def curve(self, points: int = CURVE_POINTS) -> tuple[Array, Array]:
        """Rising doses from zero, and the cm³ that get each; at most `points` of them.

        Half are evenly apart in volume, and half in its logarithm, for the tail that D2cc is on.
        They end at the hottest 0.01 cm³ or 0.1%: beside a source the dose has no bound.
        """
        if not self.volume_cc:
            return np.empty(0), np.empty(0)
        least_cc, half = min(0.01, self.volume_cc / 1000), (points - 1) // 2
        cc = [spread(least_cc, self.volume_cc, half) for spread in (np.linspace, np.geomspace)]
        gy = np.unique(np.r_[0, np.interp(np.concatenate(cc), self.hotter_cc, self.gy)])
        return gy, self._cc_at(gy)

    def _cc_at(self, gy: Array) -> Array:
        if not self.volume_cc:
            return np.zeros_like(gy)
        cc = np.interp(-gy, -self.gy, self.hotter_cc, left=0)
        return np.where(gy <= self.gy[-1], self.volume_cc, cc)


def samples_gy(matrix: Float32, mg_h: Array) -> Float32:
    """Not by `@`: numpy's BLAS threads would fight SciPy's, and a search take twice as long."""
    gy: Float32 = np.einsum("ij,j", matrix, mg_h.astype(np.float32))
    return gy


def histogram_of(
    structure: Structure,
    field: DoseField,
    density: float = 1.0,
    stream: int = 0,
    keeps_matrix: bool = False,
) -> Histogram:
    """A kept matrix takes longer at first, and makes another loading of the same implant quick."""

    def made() -> Histogram:
        samples = samples_near(structure, field.implant, density, stream)
        if not keeps_matrix or 4 * len(samples) * len(field.mg_h) > _LARGEST_CACHED_MATRIX_BYTES:
            with in_structure(structure.name):
                return Histogram.of(samples, gy_at_samples(samples, field))
        matrix = structure_matrix(structure, field.implant, field.model, density, stream)
        return Histogram.of(samples, samples_gy(matrix, field.mg_h))

    key = _key(structure, field.implant, field.model, density, stream)
    return HISTOGRAMS.get((key, field.mg_h.tobytes(), keeps_matrix), made)


def samples_near(structure: Structure, implant: Implant, density: float, stream: int) -> Samples:
    with in_structure(structure.name):
        return samples_of(structure.shape, implant.centres_ras_mm, density, stream)


def structure_matrix(
    structure: Structure, implant: Implant, model: SourceModel, density: float, stream: int
) -> Float32:
    """The `sample_matrix` of `samples_near`."""
    samples = samples_near(structure, implant, density, stream)
    key = _key(structure, implant, model, density, stream)
    with in_structure(structure.name):
        return MATRICES.get(key, lambda: sample_matrix(samples, implant, model))


def _key(
    structure: Structure, implant: Implant, model: SourceModel, density: float, stream: int
) -> Hashable:
    return structure.shape.digest, implant.ends_ras_mm.tobytes(), model, density, stream


def gy_at_samples(samples: Samples, field: DoseField) -> Float32:
    """By look-up, and with no matrix. Inside a source the dose is high, but finite."""
    sampler = Sampler.of(field)
    return sampler.gy_at(samples.ras_mm) if len(sampler) else np.zeros(len(samples), np.float32)


def sample_matrix(samples: Samples, implant: Implant, model: SourceModel) -> Float32:
    """Gy per mg·h, as [sample, source]."""
    every_source = DoseField(implant, model, np.ones(len(implant.ends_ras_mm)))
    return Sampler.of(every_source).gy_per_mg_h_at(samples.ras_mm)


def require_metric(metric: Metric, volume_cc: float) -> None:
    """Refuses a limit on a figure that a structure of this volume does not have."""
    if not volume_cc:
        raise InputError(
            _("it is empty, and so has no {metric}. Draw it, or remove the limit.").format(
                metric=metric
            )
        )
    if metric.is_dose and metric.hottest_cc(volume_cc) > volume_cc * (1 + _ROUNDING):
        raise InputError(
            _(
                "it has only {volume_cc:.4g} cm³, and so no {metric}. Limit a smaller volume of it."
            ).format(volume_cc=volume_cc, metric=metric)
        )
