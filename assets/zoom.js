// The ranges a plot shows. A relayout event names only the axes that moved, so the plot itself is asked.
window.seisapp = window.seisapp || {};

window.seisapp.visibleRanges = (id, change) => {
  const layout = document.querySelector(`#${id} .js-plotly-plot`)?.layout;
  const moved = Object.keys(change || {}).some((key) => key.includes("axis"));
  if (!moved || !layout?.meta?.thinned) return window.dash_clientside.no_update;
  const range = (axis) => (axis.autorange ? null : [...axis.range]);
  return { figure: layout.uirevision, x: range(layout.xaxis), y: range(layout.yaxis) };
};
