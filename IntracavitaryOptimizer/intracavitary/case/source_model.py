"""What any source data must tell."""

from dataclasses import dataclass, field
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from intracavitary.units import Array


class SourceModel(Protocol):
    """The dose around one source. `along_mm` is positive toward the tip."""

    @property
    def description(self) -> str:
        """Its name, which is never translated, a colon, and where its figures come from."""

    @property
    def isotope(self) -> str | None:
        """A key of `units.HALF_LIFE_DAYS`, where the data names one."""

    @property
    def active_length_mm(self) -> float: ...

    @property
    def physical_length_mm(self) -> float: ...

    @property
    def diameter_mm(self) -> float: ...

    def __hash__(self) -> int:
        """A model lives long, and keys the caches of its dose."""

    def cgy_per_mg_h(self, along_mm: Array, away_mm: Array) -> Array:
        """The exact model: finite and above zero everywhere."""

    def is_extrapolated(self, along_mm: Array, away_mm: Array) -> NDArray[np.bool_]:
        """Where the dose lies beyond the data."""


@dataclass(frozen=True)
class SourceFile:
    """The user's source data as read, so that a scene or an export can carry it along."""

    name: str
    content: bytes = field(repr=False)
