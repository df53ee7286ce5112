"""Tables. They are as tall as their rows, up to a limit, and are updated in place."""

from collections.abc import Callable, Collection, Sequence
from itertools import zip_longest

from intracavitary.panel.widgets.controls import Controls
from intracavitary.panel.widgets.toolkit import column, label, qt, show_text
from intracavitary.presentation.table import Table

Cell = str | bool  # a bool is a check box

_ROW_PADDING_PX = 5
_CELL_PADDING_PX = 8
_MOST_WRAPPED_COLUMNS = 6  # a wider table scrolls
_AS_ZEROS = str.maketrans("123456789", "0" * 9)


class Grid:
    def __init__(
        self,
        controls: Controls,
        name: str,
        tip: str,
        on_edit: Callable[[int, int, Cell], object] | None = None,
        most_rows: int = 18,
    ) -> None:
        self.widget = controls.named(qt.QTableWidget(), name, tip)
        self._most_rows = most_rows
        self._shown: object = None
        self._layout: object = None
        self._has_box: dict[tuple[int, int], bool] = {}
        self._rows: Sequence[Sequence[Cell]] = ()
        self._row_px = qt.QFontMetrics(self.widget.property("font")).height() + _ROW_PADDING_PX
        self.widget.verticalHeader().setVisible(False)
        self.widget.verticalHeader().setMinimumSectionSize(self._row_px)
        self.widget.verticalHeader().setDefaultSectionSize(self._row_px)
        self.widget.horizontalHeader().setHighlightSections(False)
        self.widget.setSelectionMode(qt.QAbstractItemView.SingleSelection)
        self.widget.setHorizontalScrollMode(qt.QAbstractItemView.ScrollPerPixel)
        self.widget.setMinimumWidth(100)
        # The dark theme draws an empty check box black on black.
        self.widget.setStyleSheet("QTableView::indicator:unchecked { border: 1px solid gray }")

        def edited(row: int, place: int) -> None:
            assert on_edit is not None
            self._shown = None  # a refused edit must be overwritten
            item = self.widget.item(row, place)
            is_check_box = isinstance(self._rows[row][place], bool)
            on_edit(row, place, item.checkState() == qt.Qt.Checked if is_check_box else item.text())

        if on_edit:
            self.widget.cellChanged.connect(controls.guard(edited))

    def show(
        self,
        header: Sequence[str],
        rows: Sequence[Sequence[Cell]],
        editable: Collection[int] = (),
        numeric: Collection[int] = (),
        wrap: bool = True,
    ) -> None:
        if (header, rows, editable) == self._shown:
            return
        is_refill = self._shown is not None and self._layout == (header, editable, numeric)
        before = self._rows if is_refill else ()
        self._shown, self._rows = (header, rows, editable), rows
        self._layout = header, editable, numeric
        table, needs_fit = self.widget, not is_refill or len(before) != len(rows)
        was_blocked = table.blockSignals(True)
        if needs_fit:
            table.setColumnCount(len(header))
            table.setHorizontalHeaderLabels(list(header))
            table.setRowCount(len(rows))
        for row, cells in enumerate(rows):
            for place, cell in enumerate(cells):
                old = before[row][place] if row < len(before) else None
                if cell == old:
                    continue
                if _differ_in_digits(cell, old):  # as in a drag. Digits are all as wide
                    table.item(row, place).setText(cell)
                else:
                    self._fill(row, place, cell, place in editable, place in numeric)
                    needs_fit = True
        table.blockSignals(was_blocked)
        if needs_fit:
            self._fit(header, editable, numeric, wrap)

    def set_tip(self, row: int, tip: str) -> None:
        was_blocked = self.widget.blockSignals(True)
        self.widget.item(row, 0).setToolTip(tip)
        self.widget.blockSignals(was_blocked)

    def _fill(self, row: int, place: int, cell: Cell, editable: bool, numeric: bool) -> None:
        item = self.widget.item(row, place)
        if item is None or self._has_box.get((row, place)) != isinstance(cell, bool):
            self._has_box[row, place] = isinstance(cell, bool)  # an item never loses its box
            item = qt.QTableWidgetItem()
            self.widget.setItem(row, place, item)
        flags = qt.Qt.ItemIsEnabled | qt.Qt.ItemIsSelectable
        if isinstance(cell, bool):
            item.setFlags(flags | qt.Qt.ItemIsUserCheckable)
            item.setCheckState(qt.Qt.Checked if cell else qt.Qt.Unchecked)
            return
        item.setFlags(flags | qt.Qt.ItemIsEditable if editable else flags)
        item.setText(cell)
        item.setTextAlignment(
            (qt.Qt.AlignRight if numeric else qt.Qt.AlignLeft) | qt.Qt.AlignVCenter
        )

    def _fit(
        self, header: Sequence[str], editable: Collection[int], numeric: Collection[int], wrap: bool
    ) -> None:
        """Spare width goes to a last column of text, which wraps; else to the numbers."""
        table, last = self.widget, len(header) - 1
        metrics = qt.QFontMetrics(table.property("font"))
        widths = [
            [
                metrics.horizontalAdvance(c if isinstance(c, str) else "") + _CELL_PADDING_PX
                for c in cells
            ]
            for cells in self._rows
        ]
        is_roomy = all(metrics.horizontalAdvance(title) < 4 * self._row_px for title in header)
        stretched = numeric if last in numeric and is_roomy else [last]
        for place in range(len(header)):
            align = qt.Qt.AlignRight if place in numeric else qt.Qt.AlignLeft
            table.horizontalHeaderItem(place).setTextAlignment(align | qt.Qt.AlignVCenter)
            stretches = wrap and place in stretched
            mode = qt.QHeaderView.Stretch if stretches else qt.QHeaderView.Interactive
            table.horizontalHeader().setSectionResizeMode(place, mode)
            if not stretches:
                table.resizeColumnToContents(place)
                least_px = 3 * self._row_px if place in editable else 0
                most_px = (8 if wrap else 14) * self._row_px
                table.setColumnWidth(
                    place, min(max(table.columnWidth(place) + 6, least_px), most_px)
                )
        for row, cell_widths in enumerate(widths):
            is_long = any(width > table.columnWidth(at) for at, width in enumerate(cell_widths))
            if is_long or any("\n" in str(cell) for cell in self._rows[row]):
                table.resizeRowToContents(row)
            else:
                table.setRowHeight(row, self._row_px)
        rows_px = sum(table.rowHeight(row) for row in range(len(self._rows)))
        header_px = table.horizontalHeader().property("sizeHint").height()
        scroll_bar_px = 0 if wrap else self._row_px
        table.setFixedHeight(
            min(rows_px, self._most_rows * self._row_px) + header_px + scroll_bar_px + 4
        )


def _differ_in_digits(cell: Cell, other: Cell | None) -> bool:
    if isinstance(cell, str) and isinstance(other, str):
        return cell.translate(_AS_ZEROS) == other.translate(_AS_ZEROS)
    return False


class TableView:
    """A `Table`, with its title and notes."""

    def __init__(self, controls: Controls, name: str, tip: str, most_rows: int = 18) -> None:
        self._title, self._notes = label(bold=True), label()
        self._grid = Grid(controls, name, tip, most_rows=most_rows)
        self.widget = column(self._title, self._grid.widget, self._notes)
        self.widget.setVisible(False)

    def show(self, table: Table | None, wrap: bool = True) -> None:
        self.widget.setVisible(table is not None)
        if table is None:
            return
        show_text(self._title, table.title)
        show_text(self._notes, "\n".join(table.notes))
        self._grid.widget.setVisible(bool(table.rows))
        numeric = [place for place in range(len(table.header)) if table.is_numeric(place)]
        self._grid.show(
            table.header,
            table.rows,
            numeric=numeric,
            wrap=wrap and len(table.header) <= _MOST_WRAPPED_COLUMNS,
        )


class TableList:
    """Any number of tables, one under the other."""

    def __init__(self, controls: Controls, name: str, tip: str) -> None:
        self._controls, self._name, self._tip = controls, name, tip
        self._views: list[TableView] = []
        self.widget = column()

    def show(self, tables: Sequence[Table]) -> None:
        while len(self._views) < len(tables):
            name = f"{self._name}.{len(self._views)}"
            self._views.append(TableView(self._controls, name, self._tip))
            self.widget.layout().addWidget(self._views[-1].widget)
        for view, table in zip_longest(self._views, tables):
            view.show(table)
        self.widget.setVisible(bool(tables))
