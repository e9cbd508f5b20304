"""A grid of small plots with one legend."""

from typing import Any, Literal

import plotly.graph_objects as go

from seisapp.figures.style import MUTED, VIOLET, styled, translucent
from seisapp.model.estimate import Estimate

_COLUMN_GAP, _ROW_GAP, _SHARED_ROW_GAP = 0.075, 0.17, 0.035


class Panel:
    """One plot of the grid. Traces of one name share a legend entry, and hide together."""

    def __init__(self, figure: go.Figure, number: int) -> None:
        suffix = "" if number == 1 else str(number)
        self._figure, self._x, self._y = figure, f"x{suffix}", f"y{suffix}"
        self.x_axis, self.y_axis = figure.layout[f"xaxis{suffix}"], figure.layout[f"yaxis{suffix}"]

    def titles(self, x: str, y: str) -> None:
        self.x_axis.title.text, self.y_axis.title.text = x, y

    def add(self, trace: Any, *, in_legend: bool = True) -> None:
        listed = any(other.name == trace.name and other.showlegend for other in self._figure.data)
        trace.update(
            xaxis=self._x, yaxis=self._y, legendgroup=trace.name, showlegend=in_legend and not listed
        )
        self._figure.add_trace(trace)

    def band(
        self, estimate: Estimate, colour: str, *, along: Literal["x", "y"], name: str = "", dash: str = "dash"
    ) -> None:
        """An interval as a stripe across the plot, with a line at its value."""
        across = "y" if along == "x" else "x"
        axes = {"x": self._x, "y": self._y}
        common = {f"{along}ref": axes[along], f"{across}ref": f"{axes[across]} domain", "layer": "below"}
        common |= {f"{across}0": 0, f"{across}1": 1}  # type: ignore[dict-item]
        stripe = {
            f"{along}0": estimate.low,
            f"{along}1": estimate.high,
            "fillcolor": translucent(colour, 0.12),
        }
        line = {"color": colour, "dash": dash, "width": 1}
        self._figure.add_shape(type="rect", line_width=0, **stripe, **common)
        self._figure.add_shape(
            type="line", line=line, **{f"{along}{end}": estimate.value for end in "01"}, **common
        )
        if name:
            self.add(go.Scatter(x=[None], y=[None], mode="lines", line={**line, "color": MUTED}, name=name))

    def rule(self, x: float) -> None:
        line = {"color": translucent(MUTED, 0.6), "width": 1}
        self._figure.add_shape(
            type="line", xref=self._x, yref=f"{self._y} domain", x0=x, x1=x, y0=0, y1=1, line=line
        )

    def heading(self, text: str) -> None:
        self._note(text, xref=f"{self._x} domain", x=0, y=1, xanchor="left", yanchor="bottom")

    def label_above(self, x: float, text: str) -> None:
        self._note(text, xref=self._x, x=x, y=1, yanchor="bottom", font_size=11)

    def say(self, text: str) -> None:
        """In place of data."""
        self.add(go.Scatter(x=[None], y=[None], name=text), in_legend=False)
        for axis in (self.x_axis, self.y_axis):
            axis.update(showticklabels=False, showgrid=False, ticks="")
        self._note(text, xref=f"{self._x} domain", x=0.5, y=0.5, opacity=0.6)

    def _note(self, text: str, **place: Any) -> None:
        self._figure.add_annotation(text=text, yref=f"{self._y} domain", showarrow=False, **place)


def panel_grid(
    rows: int, columns: int, *, simulated: bool, shared_x: bool = False, **layout: Any
) -> tuple[go.Figure, list[Panel]]:
    """The figure, and its panels row by row."""
    row_gap = _SHARED_ROW_GAP if shared_x else _ROW_GAP
    width, height = (1 + _COLUMN_GAP) / columns, (1 + row_gap) / rows
    for index in range(rows * columns):
        row, column = divmod(index, columns)
        suffix = str(index + 1) if index else ""
        left, top = column * width, 1 - row * height
        x_axis: dict[str, Any] = {
            "domain": [left, min(1, left + width - _COLUMN_GAP)],
            "anchor": f"y{suffix}",
        }
        if shared_x:
            x_axis |= {"matches": "x" if index else None, "showticklabels": row == rows - 1}
        layout[f"xaxis{suffix}"] = x_axis
        layout[f"yaxis{suffix}"] = {"domain": [max(0, top - height + row_gap), top], "anchor": f"x{suffix}"}
    legend = {"yref": "container", "y": 0.995, "yanchor": "top", "tracegroupgap": 0}
    figure = styled(legend=legend, margin_t=56, **layout)
    if simulated:
        corner = {"xref": "paper", "yref": "paper", "x": 1, "y": 0, "xanchor": "right", "yanchor": "top"}
        figure.add_annotation(text="Simulated", showarrow=False, yshift=-24, font_color=VIOLET, **corner)
    return figure, [Panel(figure, index + 1) for index in range(rows * columns)]
