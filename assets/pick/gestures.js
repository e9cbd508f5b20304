// The mouse. A gesture is made at the press, from where that was, and has `move` and `end`.
{
  const pick = ((window.seisapp ??= {}).pick ??= {});

  const DRAG_PX = 4;
  const ZOOM_PER_WHEEL_PX = 0.0022;
  const WINDOW_UPDATE_MS = 150;
  // The keys follow the pointer onto the gather, unless a field is being typed in or a list is open.
  const IN_USE =
    "input:not([readonly], [type=radio], [type=checkbox], [type=file]), [data-expanded], [role=menu], [role=menuitem]";

  const moved = (from, to) => Math.hypot(to.rawX - from.rawX, to.rawY - from.rawY) >= DRAG_PX;

  // On one trace the pick follows the pointer; across many it lies on the straight line.
  const pointsAlong = (app, view, from, to) => {
    if (from.trace === to.trace || !moved(from, to)) return [{ trace: from.trace, time_s: to.time_s }];
    const [start, end] = [from.trace, to.trace].map((trace) => view.lineup.positions[trace]);
    const unused = new Set(app.scene.unused);
    const traces = view.lineup.between(from.trace, to.trace).filter((trace) => !unused.has(trace));
    return traces.map((trace) => {
      const share = (view.lineup.positions[trace] - start) / (end - start);
      return { trace, time_s: from.time_s + share * (to.time_s - from.time_s) };
    });
  };

  const GESTURES = {
    pick: (app, { view }, from) => ({
      move(to, event) {
        const points = pointsAlong(app, view, from, to);
        const stride = Math.ceil(points.length / view.box.width);
        const some = points.filter((_, index) => index % stride === 0);
        return { picks: some.map(({ trace, time_s }) => app.editor.snapped(trace, time_s, snapMode(app, event))) };
      },
      async end(to, event) {
        const points = pointsAlong(app, view, from, to);
        await app.editor.putAlong(points, snapMode(app, event));
        const last = points.length > 1 ? to.trace : from.trace;
        app.select(app.advance ? app.lineup.beside(last, 1) : last);
      },
    }),

    erase: (app, { view }, from) => ({
      move: (to) => ({ erased: [from.trace, to.trace] }),
      end(to) {
        app.editor.erase(view.lineup.between(from.trace, to.trace));
        app.select(to.trace);
      },
    }),

    // The pointer marks the edge of the uncertainty: of the pick that is there, or of a new one at the press.
    uncertainty(app, _, from) {
      const earlier = app.editor.at(from.trace);
      const centre = earlier ?? app.editor.snapped(from.trace, from.time_s);
      const widened = (to) =>
        earlier || moved(from, to) ? app.editor.widened(centre, Math.abs(to.time_s - centre.time_s)) : centre;
      return {
        move: (to) => ({ picks: [widened(to)] }),
        end(to) {
          app.editor.put([widened(to)], "uncertainty");
          app.select(from.trace);
        },
      };
    },

    zoom: (app, { view }, from) => ({
      move: (to) => ({ box: { view, corners: [from, to] } }),
      end(to) {
        if (!moved(from, to)) return app.select(from.trace);
        const range = (key, pixel) =>
          Math.abs(to[pixel] - from[pixel]) < 2 * DRAG_PX ? undefined : [from[key], to[key]].sort((a, b) => a - b);
        app.zoom(view, { x: range("x", "px"), t: range("time_s", "py") });
      },
    }),

    pan(app, { view }, from) {
      const { x, t, box } = view;
      const shifted = ([start, end], share) => [start - share * (end - start), end - share * (end - start)];
      return {
        move(to) {
          app.zoom(view, {
            x: from.region === "timeAxis" ? x : shifted(x, (to.rawX - from.rawX) / box.width),
            t: from.region === "traceAxis" ? t : shifted(t, (to.rawY - from.rawY) / box.height),
          });
          return {};
        },
        end: (to) => moved(from, to) || from.region === "timeAxis" || app.select(from.trace),
      };
    },

    window(app, _, from) {
      const start_s = app.windowShift_s;
      let toldAt = 0;
      const move = (to, tell) => {
        if (tell) toldAt = Date.now();
        app.moveWindow(start_s + to.time_s - from.time_s, tell);
        return {};
      };
      return {
        move: (to) => (moved(from, to) ? move(to, Date.now() - toldAt > WINDOW_UPDATE_MS) : {}),
        end: (to) => (moved(from, to) ? move(to, true) : app.select(from.trace)),
      };
    },
  };

  const snapMode = (app, event) => (event.altKey ? "off" : app.snap);

  const toolFor = (app, event, at) => {
    if (event.button === 1 || app.spaceHeld || at.region !== "traces") return "pan";
    if (event.button === 2) return "erase";
    if (event.ctrlKey || event.metaKey) return "zoom";
    return event.shiftKey ? "uncertainty" : app.tool;
  };

  const hover = (app, pane, event) => {
    const at = pane.locate(event);
    const tool = toolFor(app, event, at);
    pane.element.dataset.tool = tool;
    const ghost = tool === "pick" && app.editor.snapped(at.trace, at.time_s, snapMode(app, event));
    app.showPreview({ ghost, pointer: at.region === "traces" ? ghost || at : null });
  };

  const wheel = (app, pane, event) => {
    event.preventDefault();
    const [at, { view }] = [pane.locate(event), pane];
    const linePx = event.deltaMode ? 30 : 1;
    const sideways = !event.shiftKey && Math.abs(event.deltaX) > Math.abs(event.deltaY);
    const factor = Math.exp(ZOOM_PER_WHEEL_PX * linePx * (event.deltaY || event.deltaX));
    const about = (centre, range) => range.map((end) => centre + (end - centre) * factor);
    const across = event.shiftKey || at.region === "traceAxis";
    if (sideways) {
      app.zoom(view, { x: view.x.map((end) => end + view.positionAt(linePx * event.deltaX) - view.positionAt(0)) });
    } else {
      const x = across || event.ctrlKey ? about(at.x, view.x) : undefined;
      app.zoom(view, { x, t: across ? undefined : about(at.time_s, view.t) });
    }
    hover(app, pane, event);
  };

  pick.listenToMouse = (app, pane) => {
    const on = (name, listener) => pane.element.addEventListener(name, listener, { passive: false });
    on("contextmenu", (event) => event.preventDefault());
    on("wheel", (event) => wheel(app, pane, event));
    on("pointerenter", () => document.activeElement.matches(IN_USE) || pane.element.focus({ preventScroll: true }));
    on("pointerleave", () => app.gesture || app.showPreview({}));
    on("pointercancel", () => app.cancelGesture());
    on("pointerdown", (event) => {
      if (app.gesture || event.button > 2) return;
      event.preventDefault();
      pane.element.focus({ preventScroll: true });
      pane.element.setPointerCapture(event.pointerId);
      const at = pane.locate(event);
      app.gesture = GESTURES[toolFor(app, event, at)](app, pane, at);
      app.showPreview(app.gesture.move(at, event));
    });
    on("pointermove", (event) => {
      if (app.gesture) app.showPreview(app.gesture.move(pane.locate(event), event));
      else hover(app, pane, event);
    });
    on("pointerup", (event) => {
      const { gesture } = app;
      app.cancelGesture();
      if (gesture) app.attempt(() => gesture.end(pane.locate(event), event));
    });
  };
}
