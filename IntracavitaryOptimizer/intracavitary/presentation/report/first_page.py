"""The summary and the pictures, cut to fit one sheet of A4 or Letter. Heights are in mm."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from intracavitary.i18n import tr as _
from intracavitary.presentation.report.figures import Figures
from intracavitary.presentation.report.markup import Markup, tag
from intracavitary.presentation.report.tables import (
    PAGE_WIDTH,
    height_mm,
    line_count,
    natural_width,
    section_html,
    table_html,
)
from intracavitary.presentation.summary import Summary
from intracavitary.presentation.table import Table
from intracavitary.presentation.terms import TOTAL

# Letter is the shorter sheet. Less its margins, the notice and the title.
_HEIGHT = 235.0
_ANSWER_PADDING, _ANSWER_LINE, _NOTE_LINE = 8.0, 5.5, 3.7
_ANSWER_WIDTH = 74.0  # in digits, of the headline's large letters
_GAP = 3.0  # in digits
# Warnings are cut only once they are this many times as high as the highest table.
_WARNINGS_WEIGHT = 3.0


def first_page_html(
    summary: Summary, is_solved: bool, pictures: Figures | None, patient: str
) -> list[Markup]:
    """The page, and then whatever did not fit on it."""
    texts = filter(None, (summary.headline, summary.verdict))
    room = _HEIGHT - _ANSWER_PADDING - (pictures.height_mm if pictures else 0.0)
    room -= _ANSWER_LINE * sum(line_count(text, _ANSWER_WIDTH) for text in texts)
    room -= _NOTE_LINE * line_count(summary.source_note, PAGE_WIDTH)
    room -= _ANSWER_LINE * line_count(patient, _ANSWER_WIDTH) * bool(patient)
    whole = [summary.warnings, *summary.tables]
    cuts = list(map(_cut, whole, _kept_counts(whole, room)))
    warnings, *tables = (kept for kept, __ in cuts)
    parts = [*[tag("h2", tag("bdi", patient))] * bool(patient), _answer_html(summary, is_solved)]
    parts += [section_html(warnings, "warnings")] * bool(warnings.notes)
    parts += [*([pictures.html] if pictures else []), *map(_line_html, _lines(tables))]
    rests = (
        table_html(rest, "warnings" if table is summary.warnings else "")
        for table, (__, rest) in zip(whole, cuts, strict=True)
        if rest
    )
    return [tag("div", *parts, class_="first-page"), *rests]


def _answer_html(summary: Summary, is_solved: bool) -> Markup:
    verdict = [tag("p", summary.verdict, class_="verdict")] * bool(summary.verdict)
    is_alarming = not is_solved or summary.verdict.startswith("✗")
    return tag(
        "section",
        tag("h2", summary.headline),
        *verdict,
        tag("p", summary.source_note, class_="note"),
        class_="headline alarm" if is_alarming else "headline",
    )


def _lines(tables: Sequence[Table]) -> list[list[Table]]:
    """Tables stand side by side where no cell has to wrap for it."""
    lines: list[list[Table]] = []
    for table in tables:
        if lines and sum(natural_width(t) + _GAP for t in (*lines[-1], table)) <= PAGE_WIDTH:
            lines[-1].append(table)
        else:
            lines.append([table])
    return lines


def _shares(line: list[Table]) -> Iterator[tuple[Table, float]]:
    """Each with its part of the page's width."""
    total = sum(map(natural_width, line))
    return ((table, natural_width(table) / total) for table in line)


def _line_html(line: list[Table]) -> Markup:
    cells = (tag("div", section_html(t), style=f"flex:{share:.3f}") for t, share in _shares(line))
    return tag("div", *cells, class_="beside")


def _kept_counts(whole: list[Table], room: float) -> list[int]:
    """How many rows or notes of each stay. The highest table gives way first."""
    counts = [len(table.rows or table.notes) for table in whole]
    while True:
        warnings, *tables = (_cut(t, count)[0] for t, count in zip(whole, counts, strict=True))
        lines = [[height_mm(*each) for each in _shares(line)] for line in _lines(tables)]
        of_warnings = height_mm(warnings) if warnings.notes else 0.0
        heights = [of_warnings / _WARNINGS_WEIGHT, *(mm for line in lines for mm in line)]
        cuttable = [index for index, count in enumerate(counts) if count > 1]
        if of_warnings + sum(map(max, lines)) <= room or not cuttable:
            return counts
        highest = max(cuttable, key=heights.__getitem__)
        counts[highest] -= max(1, counts[highest] // 10)


def _cut(table: Table, count: int) -> tuple[Table, Table | None]:
    """What stays, and the rest. Totals and broken limits stay first, then points with limits."""
    left = len(table.rows or table.notes) - count
    if not left:
        return table, None
    title = _("{title}, continued").format(title=table.title)
    pointer = _("{left} more on the next page.").format(left=left)
    if not table.rows:
        kept = replace(table, notes=(*table.notes[:count], pointer))
        return kept, Table(title, notes=table.notes[count:])
    ranked = sorted(range(len(table.rows)), key=lambda index: _rank(table.rows[index]))
    rows, rest = (
        tuple(table.rows[index] for index in sorted(part))
        for part in (ranked[:count], ranked[count:])
    )
    return replace(table, rows=rows, notes=(pointer, *table.notes)), Table(
        title, table.header, rest
    )


def _rank(row: tuple[str, ...]) -> tuple[bool, ...]:
    cells = "".join(row[1:])
    # Goals, which are ticked, keep their order: the target comes first, limit or no limit.
    is_limited_point = set("≤=≥") & set(cells) and "✓" not in cells
    return row[0] != TOTAL, "✗" not in cells, "●" not in cells, not is_limited_point
