// Telling the address and the Dash side of the page where the user is. It waits for a pause in the work,
// because redrawing a linked view takes longer than a pick may.
{
  const pick = ((window.seisapp ??= {}).pick ??= {});

  const PAUSE_MS = 300;

  pick.Link = class {
    #timer = null;
    #told = {};

    constructor(app) {
      this.app = app;
    }

    // What the address asks for, if it was written for this session.
    static requested(session) {
      const query = new URLSearchParams(window.location.search);
      if (query.get("at")?.split(" ")[0] !== session) return {};
      const [, trace, phase, component, ...zoom] = query.get("at").split(" ");
      const [x0, x1, t0, t1] = zoom.map(Number);
      const ranges = x0 < x1 && t0 < t1 ? { x: [x0, x1], t: [t0, t1] } : null;
      return { trace: Number(trace) - 1, phase, component, ranges };
    }

    update() {
      clearTimeout(this.#timer);
      this.#timer = setTimeout(() => this.tell(), PAUSE_MS);
    }

    tell() {
      const { app } = this;
      if (!app.isOpen()) return;
      if (app.gesture) return this.update();
      const { scene, settings, store, trace, phase } = app;
      const zoom = [...app.gather.view.x, ...app.gather.view.t].map((end) => Number(end.toPrecision(7)));
      const at = [scene.session, trace + 1, phase, app.component, ...zoom].join(" ");
      const overlay = settings.overlays.length ? JSON.stringify(settings.overlays) : "";
      window.seisapp.keepInAddress(["at", "overlay"], [at, overlay]);
      if (store.problem || !store.loaded) return;
      const place = { session: scene.session, set: settings.set, axis: app.axis, phase };
      const followed = settings.view === "gather" ? { trace: 0 } : { trace, revision: store.revision };
      this.#set("pick-place", { ...place, ...followed, view: settings.view });
      this.#set("pick-set-names", store.setNames);
    }

    #set(id, data) {
      const text = JSON.stringify(data);
      if (this.#told[id] !== text) window.dash_clientside.set_props(id, { data });
      this.#told[id] = text;
    }
  };
}
