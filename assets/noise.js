// The hour-long traces of the cleaning view are thinned, so a zoom asks the server for the samples in view.
window.seisapp = window.seisapp || {};

window.seisapp.noiseZoom = (change) => {
  const layout = document.querySelector("#noise-plot .js-plotly-plot")?.layout;
  const thinned = /-cleaning-.*-(glitches|motion)-/.test(layout?.uirevision ?? "");
  if (!thinned || !Object.keys(change ?? {}).some((key) => key.startsWith("xaxis"))) {
    return window.dash_clientside.no_update;
  }
  const [from, to] = layout.xaxis.range;
  return { key: layout.uirevision, from, to };
};
