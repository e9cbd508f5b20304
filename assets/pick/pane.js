// Three canvases, one above the other, so that a pick or a move of the pointer never redraws the traces.
{
  const pick = ((window.seisapp ??= {}).pick ??= {});

  const LAYERS = ["traces", "picks", "cursor"];

  pick.clipTo = (context, { left, top, width, height }) => {
    context.beginPath();
    context.rect(left, top, width, height);
    context.clip();
  };

  pick.Pane = class {
    #dirty = new Set();
    #canvases;
    #observer;

    // `painters` holds a function of the drawing context for each layer.
    constructor(element, view, margin, painters) {
      Object.assign(this, { element, view, margin, painters });
      this.#canvases = Object.fromEntries(LAYERS.map((name) => [name, document.createElement("canvas")]));
      element.replaceChildren(...Object.values(this.#canvases));
      this.#observer = new ResizeObserver(() => this.redraw());
      this.#observer.observe(element);
    }

    close() {
      this.#observer.disconnect();
      this.painters = null;
    }

    redraw(layers = LAYERS) {
      if (!this.#dirty.size && layers.length) requestAnimationFrame(() => this.#paint());
      for (const layer of layers) this.#dirty.add(layer);
    }

    // Where a pointer event is: in pixels, in the data, and whether it is on the traces or on an axis.
    locate(event) {
      const { view, element } = this;
      const corner = element.getBoundingClientRect();
      const [rawX, rawY] = [event.clientX - corner.left, event.clientY - corner.top];
      const { left, top, width, height } = view.box;
      const [px, py] = [pick.clamp(rawX, left, left + width), pick.clamp(rawY, top, top + height)];
      const region = rawY < top ? "traceAxis" : rawX < left ? "timeAxis" : "traces";
      const x = view.positionAt(px);
      return { px, py, rawX, rawY, x, region, time_s: view.timeAt(py), trace: view.lineup.nearest(x) };
    }

    #paint() {
      const layers = [...this.#dirty];
      this.#dirty.clear();
      const { clientWidth, clientHeight } = this.element;
      const { left, top, right, bottom } = this.margin;
      const box = { left, top, width: clientWidth - left - right, height: clientHeight - top - bottom };
      if (!this.painters || box.width < 1 || box.height < 1) return;
      this.view.box = box;
      const ratio = window.devicePixelRatio;
      const [width, height] = [Math.round(clientWidth * ratio), Math.round(clientHeight * ratio)];
      for (const layer of layers) {
        const canvas = this.#canvases[layer];
        if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
        const context = canvas.getContext("2d");
        context.clearRect(0, 0, width, height);
        context.save();
        context.scale(ratio, ratio);
        if (layer !== "traces") pick.clipTo(context, box);
        this.painters[layer](context);
        context.restore();
      }
    }
  };
}
