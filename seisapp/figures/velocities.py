"""A campaign's times, velocities and ratios, with the published values beside them."""

from typing import Any

import numpy as np
import plotly.graph_objects as go

from seisapp.analysis.lognormal import kept_by_trimming
from seisapp.analysis.quantities import QUANTITIES
from seisapp.analysis.velocities import CampaignVelocities
from seisapp.figures.panels import panel_grid
from seisapp.figures.style import BLUE, GREEN, INK, MUTED, ORANGE, VIOLET, plain, translucent
from seisapp.insight.regolith import published_regolith
from seisapp.model.arrays import FloatArray
from seisapp.model.estimate import Estimate

COLOURS = {"tp": BLUE, "vp": BLUE, "ts": ORANGE, "vs": ORANGE, "ratio_time": GREEN, "ratio_incidence": VIOLET}
_GRID = ("tp", "vp", "ratio_time", "ts", "vs", "ratio_incidence")
_MOST_BINS = 90


def published_label() -> str:
    return f"Published, {published_regolith().source}"


def distributions_figure(campaign: CampaignVelocities) -> go.Figure:
    """Histograms with their log-normal fits, as in figure 6 of Brinkman et al. (2022)."""
    figure, panels = panel_grid(2, 3, simulated=campaign.simulated, barmode="stack", bargap=0.05)
    for key, panel in zip(_GRID, panels, strict=True):
        panel.titles(QUANTITIES[key].title, "Strokes")
        ours, published = campaign.estimates.get(key), published_regolith().values.get(key)
        values = campaign.pooled[key]
        if ours is None:
            panel.say("Not measured")
            continue
        kept = kept_by_trimming(values, campaign.parameters.trim_percent)
        edges = _bin_edges(values[kept], published)
        centres, width = (edges[1:] + edges[:-1]) / 2, edges[1] - edges[0]
        counts, trimmed = (
            np.histogram(values[part], edges)[0] for part in (kept, ~kept & np.isfinite(values))
        )
        panel.add(go.Bar(x=centres, y=counts, marker_color=COLOURS[key], name="Kept"), in_legend=False)
        panel.add(go.Bar(x=centres, y=trimmed, marker_color=translucent(MUTED, 0.6), name="Trimmed"))
        across = np.linspace(edges[0], edges[-1], 400)
        # A fit narrower than a bin would only draw a spike.
        if ours.high - ours.low > width:
            fit = ours.count * width * ours.density(across)
            panel.add(go.Scatter(x=across, y=fit, line={"color": INK, "width": 1.5}, name="Log-normal fit"))
        if published:
            shape = published.density(across)
            dashed = {"color": MUTED, "dash": "dash", "width": 1.5}
            name = f"{published_label()}: fit (scaled), mode and 68.3 %"
            panel.add(
                go.Scatter(x=across, y=0.8 * counts.max() * shape / shape.max(), line=dashed, name=name)
            )
            panel.band(published, MUTED, along="x")
        panel.heading(f"{QUANTITIES[key].label} = {ours.text(QUANTITIES[key].decimals)}, n = {ours.count}")
    return figure


def strokes_figure(campaign: CampaignVelocities) -> go.Figure:
    """Every stroke in turn, as in figure 5."""
    figure, panels = panel_grid(4, 1, simulated=campaign.simulated, shared_x=True)
    sessions = [session.strokes for session in campaign.sessions]
    starts = np.cumsum([0, *map(len, sessions)])
    number = np.arange(starts[-1]) + 1
    rows = {"Time (ms)": ("tp", "ts"), "Distance (m)": (), "Velocity (m/s)": ("vp", "vs")}
    rows["vP/vS"] = ("ratio_time", "ratio_incidence")
    for (title, keys), panel in zip(rows.items(), panels, strict=True):
        panel.titles("Stroke, counted through the sessions" if panel is panels[-1] else "", title)
        for key in keys:
            values = np.concatenate([strokes.values[key] for strokes in sessions])
            used = np.repeat([session.counts_towards(key) for session in campaign.sessions], np.diff(starts))
            label = QUANTITIES[key].label
            panel.add(_dots(number[used], values[used], COLOURS[key], label))
            if not used.all():
                panel.add(_dots(number[~used], values[~used], translucent(MUTED, 0.5), "Excluded"))
            if published := published_regolith().values.get(key):
                panel.band(published, COLOURS[key], along="y", name=published_label())
        for start in starts[1:-1]:
            panel.rule(start + 0.5)
    distances_m = np.concatenate([strokes.paths.distance_m for strokes in sessions])
    panels[1].add(_dots(number, distances_m, INK, "Distance"), in_legend=False)
    for strokes, start in zip(sessions, starts, strict=False):
        if len(strokes) > starts[-1] / 12:
            panels[0].label_above(start + len(strokes) / 2, _short(strokes.name, 26))
    return figure


def sessions_figure(campaign: CampaignVelocities) -> go.Figure:
    """Each session's mode and interval, as in figure 7. Excluded sessions are hollow."""
    figure, panels = panel_grid(2, 3, simulated=campaign.simulated)
    for key, panel in zip(_GRID, panels, strict=True):
        panel.titles("Session" if key in _GRID[3:] else "", QUANTITIES[key].title)
        fits = {n: s for n, s in enumerate(campaign.sessions, 1) if key in s.estimates}
        if not fits:
            panel.say("Not measured")
            continue
        points = go.Scatter(
            x=list(fits),
            y=[session.estimates[key].value for session in fits.values()],
            error_y=error_bars([session.estimates[key] for session in fits.values()], COLOURS[key]),
            marker_symbol=["circle" if s.counts_towards(key) else "circle-open" for s in fits.values()],
            text=[plain(session.strokes.name) for session in fits.values()],
            hovertemplate="%{text}: %{y:.4g}<extra></extra>",
            marker={"color": COLOURS[key], "size": 8},
            mode="markers",
            name=QUANTITIES[key].label,
        )
        panel.add(points, in_legend=False)
        count = len(campaign.sessions)
        panel.x_axis.update(range=[0.5, count + 0.5], dtick=1 + count // 12)
        if key in campaign.estimates:
            panel.band(
                campaign.estimates[key], COLOURS[key], along="y", name="All sessions used", dash="solid"
            )
        if published := published_regolith().values.get(key):
            panel.band(published, MUTED, along="y", name=published_label())
    return figure


def error_bars(estimates: list[Estimate], colour: str) -> dict[str, Any]:
    return {
        "array": [estimate.high - estimate.value for estimate in estimates],
        "arrayminus": [estimate.value - estimate.low for estimate in estimates],
        "color": colour,
        "thickness": 1.5,
    }


def _bin_edges(kept: FloatArray, published: Estimate | None) -> FloatArray:
    margin = max(0.15 * float(np.ptp(kept)), 0.02 * float(kept.mean()))
    low, high = max(kept.min() - margin, kept.min() / 2), kept.max() + margin
    if published:
        reach = np.exp(0.6 * published.log_deviation)
        low, high = min(low, published.low / reach), max(high, published.high * reach)
    own_width = (np.ptp(kept) + 2 * margin) / np.clip(2 * np.sqrt(len(kept)), 8, 50)
    return np.linspace(low, high, 1 + min(_MOST_BINS, int(np.ceil((high - low) / own_width))))


def _dots(x: FloatArray, y: FloatArray, colour: str, name: str) -> go.Scatter:
    return go.Scatter(
        x=x, y=y.astype(np.float32), mode="markers", marker={"color": colour, "size": 4}, name=name
    )


def _short(name: str, length: int) -> str:
    return plain(name if len(name) <= length else f"{name[: length - 1]}…")
