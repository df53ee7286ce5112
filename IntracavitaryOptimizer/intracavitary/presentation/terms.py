"""The words of a case as people read them. Files keep the keys, in every language."""

from intracavitary.i18n import tr as _

# `RESEARCH_ONLY` itself goes into files that programs read.
RESEARCH_NOTICE = _("For research only. Not for treating patients.")

TOTAL = _("Total")  # heads the row of a sum, which the report's first page keeps

_TERMS = {
    "tandem": _("tandem"),
    "ovoid": _("ovoid"),
    "ring": _("ring"),
    "needle": _("needle"),
    "bladder": _("bladder"),
    "rectum": _("rectum"),
    "sigmoid": _("sigmoid"),
    "bowel": _("bowel"),
    "organ": _("organ"),
    "body": _("body"),
    "other": _("other"),
    "target": _("target"),
    "normal": _("normal"),
    "role": _("role"),
    "side": _("side"),
    "tissue": _("tissue"),
    "structure": _("structure"),
    "right": _("right"),
    "left": _("left"),
    "anterior": _("anterior"),
    "posterior": _("posterior"),
    "outward": _("outward"),
    "by constraint": _("by constraint"),
    "by tissue": _("by tissue"),
    "widest margin": _("widest margin"),
    "nearest": _("nearest"),
    "coverage": _("coverage"),
}


def term(key: str) -> str:
    """A role, tissue, side or objective. One such as point "A" is the same in every language."""
    return _TERMS.get(key, key)
