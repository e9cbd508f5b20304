// The state of the Pick page, and what must follow when it changes.
{
  const pick = ((window.seisapp ??= {}).pick ??= {});

  const GAIN_RANGE_DB = [-12, 60];
  const WINDOW_VIEWS = ["motion", "angles", "directions"];
  // These stay as they are from one session to the next.
  const habits = { tool: "pick", snap: "off", advance: false };

  const setControl = (id, value) => window.dash_clientside.set_props(id, { value });

  class App {
    gesture = null;
    preview = {};
    spaceHeld = false;
    closed = false;

    constructor(root, settings) {
      const { scene } = settings;
      const asked = pick.Link.requested(scene.session);
      Object.assign(this, habits, { root, scene, settings, theme: pick.readTheme(scene.colours) });
      if (this.tool === "window") this.tool = "pick";
      this.trace = asked.trace in scene.axes.number.values ? asked.trace : 0;
      this.phase = asked.phase === "S" ? "S" : "P";
      this.component = scene.components.includes(asked.component) ? asked.component : scene.components[0];
      this.store = pick.storeOf(scene.url, scene.session);
      this.traces = new pick.Traces(scene, () => this.#tracesArrived());
      this.editor = new pick.Editor(this);
      this.link = new pick.Link(this);
      this.toolbar = new pick.Toolbar(this, root);
      this.gather = pick.gatherPane(this, this.toolbar.gather);
      this.magnifier = pick.magnifierPane(this, this.toolbar.magnifier);
      this.panes = [this.gather, this.magnifier];
      for (const pane of this.panes) pick.listenToMouse(this, pane);
      this.configure(settings);
      this.gather.view.show(asked.ranges ?? { t: scene.window_s });
      this.store.listener = (news) => this.#picksChanged(news);
      this.store.sync();
    }

    get picks() {
      return this.store.set(this.settings.set);
    }

    // Read from the field itself, because Dash passes a value on only a moment after it is typed.
    get author() {
      return document.getElementById("pick-author")?.value.trim() || "anonymous";
    }

    get newUncertainty_s() {
      return this.settings.uncertainty_ms > 0 ? this.settings.uncertainty_ms / 1000 : this.scene.interval_s;
    }

    get nudge_s() {
      const automatic_s = 10 ** Math.floor(Math.log10(this.scene.period_s / 100));
      return this.settings.nudge_ms > 0 ? this.settings.nudge_ms / 1000 : automatic_s;
    }

    // The polarisation window about a P pick, while something on show depends on it.
    get window_s() {
      const { rotation_window_s, incidence_window_s } = this.settings.signal.polarisation;
      const angles = this.scene.rotated.length && (this.tool === "window" || WINDOW_VIEWS.includes(this.settings.view));
      const length_s = angles ? incidence_window_s : this.#rotated ? rotation_window_s : 0;
      return length_s ? [this.windowShift_s - length_s / 2, this.windowShift_s + length_s / 2] : null;
    }

    get #rotated() {
      return this.scene.rotated.includes(this.component);
    }

    isOpen() {
      if (!this.root.isConnected) this.close();
      return !this.closed;
    }

    close() {
      if (this.closed) return;
      this.closed = true;
      this.store.listener = null;
      for (const pane of this.panes) pane.close();
    }

    configure(settings) {
      const [otherSet, otherView] = ["set", "view"].map((key) => settings[key] !== this.settings[key]);
      this.settings = settings;
      if (!this.gesture) this.windowShift_s = settings.signal.polarisation.window_shift_s;
      const axis = Object.hasOwn(this.scene.axes, settings.axis) ? settings.axis : "number";
      const rearranged = axis !== this.axis;
      if (rearranged) {
        this.axis = axis;
        this.lineup = new pick.Lineup(this.scene.axes[axis].values);
        this.gather.view.arrange(this.lineup);
        this.magnifier.view.arrange(new pick.Lineup(this.lineup.rank));
      }
      this.#showSignal();
      if (rearranged || otherSet) pick.followCurrent(this, { recentre: true });
      this.refresh();
      if (otherView) this.link.tell();
    }

    choose(choices) {
      if (choices.phase) return this.select(this.trace, choices.phase);
      Object.assign(this, choices);
      for (const key of Object.keys(habits)) habits[key] = this[key];
      for (const pane of this.panes) pane.element.dataset.tool = this.tool;
      this.#showSignal();
      this.refresh(choices.component ? undefined : ["picks", "cursor"]);
    }

    // Make a trace the current one, and scroll to it if it is out of view.
    select(trace, phase = this.phase) {
      if (!(trace in this.lineup.rank)) return;
      const recentre = trace !== this.trace || phase !== this.phase;
      Object.assign(this, { trace, phase });
      const [{ view }, position] = [this.gather, this.lineup.positions[trace]];
      const [left, right] = view.x;
      const slack = this.lineup.spacing / 2;
      if (position < left - slack || position > right + slack) {
        const start = position - (right - left) * (position < left ? 0.8 : 0.2);
        this.zoom(view, { x: [start, start + right - left] });
      }
      pick.followCurrent(this, { recentre });
      this.refresh(["cursor"]);
    }

    zoom(view, ranges) {
      const pane = this.panes.find((one) => one.view === view);
      const { x } = view;
      view.show(ranges);
      if (pane === this.magnifier) view.x = x;
      pane.redraw();
      this.link.update();
    }

    fit() {
      const { view } = this.gather;
      const before = `${view.x} ${view.t}`;
      this.zoom(view, { x: this.lineup.extent, t: this.scene.window_s });
      if (before === `${view.x} ${view.t}`) this.zoom(view, { t: view.record_s });
    }

    changeGain(step_db) {
      this.settings.gain_db = pick.clamp(this.settings.gain_db + step_db, ...GAIN_RANGE_DB);
      setControl("pick-gain", this.settings.gain_db);
      this.refresh();
    }

    moveWindow(shift_s, tellServer) {
      this.windowShift_s = Math.round(shift_s * 1e5) / 1e5;
      if (tellServer) setControl("pick-window_shift_s", this.windowShift_s);
      this.refresh(["picks"]);
    }

    showPreview(preview) {
      this.preview = preview;
      this.toolbar.showPointer(preview.pointer ?? preview.picks?.at(-1));
      for (const pane of this.panes) pane.redraw(["cursor"]);
    }

    cancelGesture() {
      this.gesture = null;
      this.showPreview({});
    }

    say(text) {
      this.toolbar.say(text);
    }

    async attempt(action) {
      try {
        await action();
      } catch (error) {
        this.say(error.message);
      }
    }

    refresh(layers) {
      if (!this.isOpen()) return;
      for (const pane of this.panes) pane.redraw(layers);
      this.toolbar.refresh();
      this.link.update();
    }

    #showSignal() {
      if (this.#rotated && this.store.loaded && !this.picks.P.some(Boolean)) {
        this.component = this.scene.components[0];
        this.say("V1 lies along the P wave. Pick P first.");
      }
      const { signal, set } = this.settings;
      // Only rotated components depend on the picks and the windows.
      const polarisation = this.#rotated ? signal.polarisation : {};
      this.traces.show({ ...signal, polarisation, set, component: this.component });
    }

    #tracesArrived() {
      if (!this.isOpen()) return;
      if (!this.gesture && this.editor.expected_s() === null) pick.followCurrent(this, { recentre: true });
      this.refresh();
    }

    #picksChanged({ changes = [], dropped, refused = [], first, quiet }) {
      if (!this.isOpen()) return;
      const here = changes.filter((change) => change.set === this.settings.set);
      const lost = here.find(({ before, foreign }) => foreign && before?.author === this.author && !before.automatic);
      if (lost) this.say(`${lost.by} changed your ${lost.phase} pick on ${lost.trace + 1}. History keeps yours.`);
      if (dropped) this.say(`${dropped} of your changes gave way to someone's newer pick.`);
      if (refused.length) this.say(`Not saved: ${refused[0]}`);
      if (!this.gesture && !quiet) pick.followCurrent(this, { recentre: first });
      if (this.#rotated && (here.length || first)) {
        this.#showSignal();
        if (!first) this.traces.expire(here.map((change) => change.trace));
        this.refresh();
      } else {
        this.refresh(quiet ? [] : ["picks"]);
      }
    }
  }

  // Dash calls this with all the controls' values whenever one changes.
  pick.configure = (settings) => {
    const [root, { scene, signal }] = [document.getElementById("pick-editor"), settings];
    const ready = root && scene && signal?.session === scene.session && signal.run === scene.run;
    const same = pick.app?.root === root && JSON.stringify(pick.app.scene) === JSON.stringify(scene);
    if (same && pick.app.isOpen()) return void (ready && pick.app.configure(settings));
    pick.app?.close();
    root?.replaceChildren();
    pick.app = ready ? new App(root, settings) : null;
  };

  new MutationObserver(() => {
    if (!pick.app?.isOpen()) return;
    pick.app.theme = pick.readTheme(pick.app.scene.colours);
    pick.app.refresh();
  }).observe(document.documentElement, { attributeFilter: ["data-mantine-color-scheme", "data-presenting"] });
}
