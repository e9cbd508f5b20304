// The address holds the zoom of the plot that was zoomed last, as zoom=["<plot's id>", {"xaxis": [from, to]}].
(() => {
  const read = (id) => {
    try {
      const [named, ranges] = JSON.parse(new URLSearchParams(window.location.search).get("zoom"));
      const valid = ([axis, ends]) => /^[xy]axis\d*$/.test(axis) && ends.length === 2 && ends.every(Number.isFinite);
      return named === id ? Object.fromEntries(Object.entries(ranges).filter(valid)) : {};
    } catch {
      return {};
    }
  };
  const write = (id, ranges) =>
    window.seisapp.keepInAddress(["zoom"], [Object.keys(ranges).length ? JSON.stringify([id, ranges]) : null]);
  const rounded = (ends) => ends.map((end) => Number(Number(end).toPrecision(7)));

  const watch = (graph) => {
    const id = graph.closest(".plot-graph").id;
    // Plotly keeps only a user's own zoom through a redraw, so a linked one is set again after each.
    let linked = true;
    let triesLeft = 20;
    let revision = null;
    graph.addEventListener("pointerdown", () => (linked = false), true);

    graph.on("plotly_relayout", (change) => {
      const moved = Object.keys(change).filter((key) => /^[xy]axis\d*\.(auto)?range/.test(key));
      if (!moved.length) return;
      const ranges = read(id);
      for (const axis of moved.map((key) => key.split(".")[0])) {
        if (graph.layout[axis].autorange) delete ranges[axis];
        else ranges[axis] = rounded(graph.layout[axis].range);
      }
      write(id, ranges);
    });

    const follow = () => {
      if (!graph.data?.length) return;
      const ranges = Object.entries(read(id));
      const anotherFigure = revision !== null && revision !== graph.layout.uirevision;
      revision = graph.layout.uirevision;
      if (anotherFigure && ranges.length) return write(id, {});
      const unset = ranges.filter(([axis, ends]) => graph.layout[axis]?.range && `${rounded(graph.layout[axis].range)}` !== `${rounded(ends)}`);
      // An axis that is tied to another may refuse its range, so the tries are few.
      if (linked && unset.length && triesLeft-- > 0) {
        window.Plotly.relayout(graph, Object.fromEntries(ranges.filter(([axis]) => graph.layout[axis]).map(([axis, ends]) => [`${axis}.range`, ends])));
      }
    };
    graph.on("plotly_afterplot", () => setTimeout(follow));
    follow();
  };

  const watched = new WeakSet();
  new MutationObserver(() => {
    for (const graph of document.getElementsByClassName("js-plotly-plot")) {
      if (watched.has(graph) || !graph.on || !graph.closest(".plot-graph")) continue;
      watched.add(graph);
      watch(graph);
    }
  }).observe(document.documentElement, { childList: true, subtree: true });
})();
