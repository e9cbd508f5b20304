"""Moduli, the time-bias analysis and the path from the mole to the sensor."""

import numpy as np
import plotly.graph_objects as go

from seisapp.analysis.quantities import MODULI, QUANTITIES
from seisapp.analysis.velocities import CampaignVelocities
from seisapp.figures.panels import panel_grid
from seisapp.figures.style import BLUE, GREEN, INK, MUTED, ORANGE, VIOLET, message_figure, styled
from seisapp.figures.velocities import error_bars, published_label
from seisapp.insight.regolith import published_regolith
from seisapp.model.geometry import Geometry, Paths

_BIAS_COLOURS = {"P and S": GREEN, "S": ORANGE, "P": BLUE}


def moduli_figure(campaign: CampaignVelocities) -> go.Figure:
    """Both kinds of modulus beside the published ones."""
    published = published_regolith()
    kinds = {
        "From the modal velocities": (campaign.modal_moduli, BLUE),
        "Mode over strokes": (campaign.estimates, GREEN),
        f"{published_label()}, at {published.density_kg_per_m3:g} kg/m³": (published.values, MUTED),
    }
    figure, panels = panel_grid(1, len(MODULI), simulated=campaign.simulated)
    for key, panel in zip(MODULI, panels, strict=True):
        panel.titles("", QUANTITIES[key].title)
        panel.x_axis.update(range=[-0.7, len(kinds) - 0.3], showticklabels=False, showgrid=False, ticks="")
        for place, (name, (estimates, colour)) in enumerate(kinds.items()):
            if found := estimates.get(key):
                point = go.Scatter(
                    x=[place],
                    y=[found.value],
                    error_y=error_bars([found], colour),
                    mode="markers",
                    marker={"color": colour, "size": 9},
                    name=name,
                    hovertemplate=f"{name}: {found.text(QUANTITIES[key].decimals)}<extra></extra>",
                )
                panel.add(point)
    return figure.update_layout(margin_t=36)


def time_bias_figure(campaign: CampaignVelocities) -> go.Figure:
    """What an error in the times does to the ratio and the velocities, as in figure E1."""
    biases, estimates = campaign.time_biases, campaign.estimates
    if not biases:
        return message_figure("The time bias needs P and S times and the incidence angle.")
    figure, panels = panel_grid(1, 3, simulated=campaign.simulated)
    tp_ms = biases[0].tp_ms
    reach_ms = max(0.2 * tp_ms, *(1.3 * abs(bias.bias_ms) for bias in biases))
    swept_ms = np.linspace(max(-reach_ms, -0.7 * tp_ms), reach_ms, 81)
    vp, vs = (estimates[key].value if key in estimates else np.nan for key in ("vp", "vs"))
    for bias in biases:
        colour, name = _BIAS_COLOURS[bias.phases], f"Bias in {bias.phases}"
        for added_ms, look in ((swept_ms, "lines"), (np.array([bias.bias_ms]), "markers")):
            p_ms, s_ms = bias.times_ms(added_ms)
            for panel, values in zip(panels, (s_ms / p_ms, *bias.velocities(vp, vs, added_ms)), strict=True):
                marker = {"color": colour, "size": 9}
                panel.add(
                    go.Scatter(x=added_ms, y=values, mode=look, line_color=colour, marker=marker, name=name)
                )
    panels[0].band(estimates["ratio_incidence"], VIOLET, along="y", name="vP/vS from incidence", dash="solid")
    for key, panel in zip(("ratio_time", "vp", "vs"), panels, strict=True):
        panel.titles("Bias added to the picks (ms)", QUANTITIES[key].title)
        if key in estimates:
            panel.band(published_regolith().values[key], MUTED, along="y", name=published_label())
        else:
            panel.say("No depths, so no velocity")
    return figure.update_layout(margin_t=36)


def geometry_figure(geometry: Geometry, paths: Paths) -> go.Figure:
    """The vertical plane through the sensor and the mole, to scale."""
    entry_x, entry_depth = geometry.offset_m, -geometry.ground_height_m
    ground = {"color": MUTED, "width": 1}
    traces = [
        go.Scatter(x=[0, entry_x], y=[0, entry_depth], mode="lines", line=ground, name="Ground"),
        go.Scatter(
            x=[0],
            y=[0],
            mode="markers",
            marker={"symbol": "triangle-up", "size": 16, "color": INK},
            name="Sensor",
        ),
    ]
    known = np.flatnonzero(np.isfinite(paths.depth_m))
    if len(known):
        tip_x, tip_depth = paths.horizontal_m[known], paths.vertical_m[known]
        ray = f"Ray of the last stroke, {paths.distance_m[known[-1]]:.3f} m"
        mole, dotted = {"color": MUTED, "width": 6}, {"color": BLUE, "dash": "dot"}
        traces += [
            go.Scatter(
                x=[entry_x, tip_x[-1]], y=[entry_depth, tip_depth[-1]], mode="lines", line=mole, name="Mole"
            ),
            go.Scatter(x=[tip_x[-1], 0], y=[tip_depth[-1], 0], mode="lines", line=dotted, name=ray),
            go.Scatter(x=tip_x, y=tip_depth, mode="markers", marker={"color": ORANGE, "size": 5}, name="Tip"),
        ]
    return styled(
        go.Figure(traces),
        xaxis_title=f"Towards the mole, azimuth {geometry.azimuth_deg:g}° (m)",
        yaxis={"title": "Depth below the sensor (m)", "autorange": "reversed", "scaleanchor": "x"},
    )
