"""A name is a label. What it suggests is guessed once, as an item is made, and kept as data."""

import re
import unicodedata
from functools import lru_cache
from typing import Literal, TypeVar

SourceRole = Literal["tandem", "ovoid", "ring", "needle", "other"]
PointRole = Literal["A", "B", "bladder", "rectum", "other"]
Tissue = Literal["target", "normal"]
Side = Literal["right", "left"]
ItemSide = Side | Literal[""]  # empty for what has no side

SOURCE_ROLES: tuple[SourceRole, ...] = ("tandem", "ovoid", "ring", "needle", "other")
POINT_ROLES: tuple[PointRole, ...] = ("A", "B", "bladder", "rectum", "other")
TISSUES: tuple[Tissue, ...] = ("target", "normal")
SIDES: tuple[Side, ...] = ("right", "left")

T = TypeVar("T")

_RIGHT = "r|rt|right|droite?|rechts|derech[ao]|destr[ao]"
_LEFT = "l|lt|left|gauche|links|izquierd[ao]|sinistr[ao]"
_SIDE = f"(?:{_RIGHT}|{_LEFT})?"
_POINT = "(?:point|pt|punkt|punto)?"

# Searched for in a name's words, which are parted by single spaces.
_SIDE_WORDS: dict[Side, str] = {"right": rf"\b(?:{_RIGHT})\b", "left": rf"\b(?:{_LEFT})\b"}
_SOURCE_WORDS: dict[SourceRole, str] = {
    "tandem": r"tandem|intra ?uter|\bsonde\b",
    "ovoid": "ovoid|colpostat|kolpostat",
    "ring": r"\b(?:ring|anneau|anillo|anello)(?![a-z])",
    "needle": "needle|aiguille|nadel|aguja",
}
_ORGAN_WORDS: dict[PointRole, str] = {
    "bladder": "bladder|vessie|blase|vejiga|vescica|bexiga",
    "rectum": r"re[ck]t(?:um|al)|\b(?:icru)?(?:re[ck]t|rett?o\b)",
}
_TISSUE_WORDS: dict[Tissue, str] = {
    "normal": "sigm|bowel|ureth",
    "target": "^[tv] [rlap]$|tumou?r|[cg]tv",  # the first are the paper's T(R), V(A) and so on
}
_TISSUE_OF_ROLE: dict[PointRole, Tissue] = {
    "A": "target",
    "B": "normal",
    "bladder": "normal",
    "rectum": "normal",
}


def name_key(name: str) -> str:
    """Names that differ only in letter case or spaces are the same name."""
    return "".join(unicodedata.normalize("NFKC", name).casefold().split())


def without_accents(text: str) -> str:
    return "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))


def source_role_in(name: str) -> SourceRole:
    return _first_found(_SOURCE_WORDS, name) or "other"


def point_role_in(name: str) -> PointRole:
    """Point A goes by such names as "A", "A(R)", "A1", "Point A left" and "PtA_right"."""
    letters = _words(name).replace(" ", "")
    for role in POINT_ROLES[:2]:
        if re.fullmatch(
            f"{_SIDE}(?:manchester)?{_POINT}{role.lower()}[12]?{_POINT}{_SIDE}", letters
        ):
            return role
    return _first_found(_ORGAN_WORDS, name) or "other"


def tissue_in(name: str) -> Tissue | None:
    """None where the name does not tell."""
    return _TISSUE_OF_ROLE.get(point_role_in(name)) or _first_found(_TISSUE_WORDS, name)


def tissue_of_role(role: PointRole) -> Tissue | None:
    return _TISSUE_OF_ROLE.get(role)


@lru_cache(maxsize=1024)  # every plan asks this of every name
def side_in(name: str) -> Side | None:
    """Such as "T(R)" or "Right ovoid"."""
    sides = [side for side, pattern in _SIDE_WORDS.items() if re.search(pattern, _words(name))]
    return sides[0] if len(sides) == 1 else None


def _first_found(patterns: dict[T, str], name: str) -> T | None:
    words = _words(name)
    return next((key for key, pattern in patterns.items() if re.search(pattern, words)), None)


def _words(name: str) -> str:
    """In lower case, with no accents or punctuation."""
    return re.sub(r"[\W_]+", " ", without_accents(name).casefold()).strip()
