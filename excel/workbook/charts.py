"""Native charts, in one style."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from .blocks import Block
from .page import GREY, NAVY, Page

BLUE, PALE, ORANGE = "#2E75B6", "#9DC3E6", "#C55A11"
PALETTE = [NAVY, ORANGE, "#548235", BLUE, "#7030A0", "#BF9000", "#C00000", GREY]
SMALL = {"name": "Arial", "size": 8, "color": "#404040"}


class Line(NamedTuple):
    """`name` may be a cell. Without a colour it takes the palette's next."""

    name: str | Block
    values: Block
    colour: str = ""
    dashed: bool = False
    markers_only: bool = False


class Axis(NamedTuple):
    title: str
    number_format: str = "General"
    least: float | None = None
    most: float | None = None


def columns(table: Block, *names: str) -> list[Line]:
    """A line for each of these columns of a table."""
    return [Line(name.replace("_", " "), table.column(name)) for name in names]


def axis_settings(axis: Axis, has_grid: bool) -> dict[str, Any]:
    return {
        "name": axis.title,
        "name_font": SMALL | {"bold": False},
        "num_font": SMALL,
        "num_format": axis.number_format,
        "min": axis.least,
        "max": axis.most,
        "label_position": "low",
        "major_tick_mark": "none",
        "line": {"color": "#A6A6A6"},
        "major_gridlines": {"visible": has_grid, "line": {"color": "#E7E7E7", "width": 0.5}},
    }


def finish(chart: Any, title: str, x: Axis, y: Axis, has_legend: bool) -> Any:
    chart.set_title({"name": title, "name_font": {"name": "Arial", "size": 10, "bold": True, "color": NAVY}})
    chart.set_x_axis(axis_settings(x, has_grid=False))
    chart.set_y_axis(axis_settings(y, has_grid=True))
    chart.set_legend({"position": "bottom", "font": SMALL} if has_legend else {"none": True})
    chart.set_chartarea({"border": {"color": "#D9D9D9"}})
    return chart


def line_chart(page: Page, title: str, along: Block, lines: Sequence[Line], x: Axis, y: Axis) -> Any:
    points = len(along.values) * len(along.values[0])
    chart = page.workbook.add_chart({"type": "scatter", "subtype": "straight"})
    for index, line in enumerate(lines):
        colour = line.colour or PALETTE[index % len(PALETTE)]
        stroke = {"color": colour, "width": 1 if points > 150 else 1.75}
        dot = {
            "type": "circle",
            "size": 3 if points > 50 else 5,
            "fill": {"color": colour},
            "border": {"none": True},
        }
        chart.add_series(
            {
                "name": line.name if isinstance(line.name, str) else f"={line.name.reference()}",
                "categories": f"={along.reference()}",
                "values": f"={line.values.reference()}",
                "line": {"none": True}
                if line.markers_only
                else stroke | {"dash_type": "dash" if line.dashed else "solid"},
                "marker": dot if line.markers_only else {"type": "none"},
            }
        )
    return finish(chart, title, x, y, has_legend=len(lines) > 1)


def bar_chart(page: Page, title: str, labels: Block, values: Block, x: Axis, y: Axis) -> Any:
    chart = page.workbook.add_chart({"type": "column"})
    series = {"categories": f"={labels.reference()}", "values": f"={values.reference()}"}
    chart.add_series(series | {"fill": {"color": BLUE}, "gap": 60})
    return finish(chart, title, x, y, has_legend=False)
