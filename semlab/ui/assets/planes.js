// Prior and posterior in the plane of two parameters, with the theories' regions shaded.
// Each square is drawn in units of 0 to 100, whatever the parameters' ranges.

function element(tag, parent, properties = {}) {
  return parent.appendChild(Object.assign(document.createElement(tag), properties));
}

function shape(tag, parent, attributes = {}, text = "") {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  made.textContent = text;
  return parent.appendChild(made);
}

function ticks([low, high]) {
  const rough = (high - low) / 4;
  const unit = 10 ** Math.floor(Math.log10(rough));
  const step = [1, 2, 5, 10].map((times) => times * unit).find((size) => size >= rough * 0.9);
  const first = Math.ceil(low / step);
  const count = Math.floor(high / step) - first + 1;
  return Array.from({ length: count }, (_, at) => Number(((first + at) * step).toPrecision(10)));
}

let clips = 0;

class Square {
  constructor(parent, plane, side, small) {
    this.plane = plane;
    this.svg = shape("svg", parent, {
      viewBox: small ? "-9 -2 111 112" : "-17 -3 121 119",
      role: "img",
      "aria-label": `${side} of ${plane.x.name} and ${plane.y.name}`,
    });
    shape("rect", this.svg, { class: "frame", width: 100, height: 100 });
    this.drawRegions(side === "prior");
    this.drawAxes(small);
    const points = plane[side];
    let dots = "";
    for (let at = 0; at < points.length; at += 2) {
      const [x, y] = this.place([points[at], points[at + 1]]);
      if (x >= 0 && x <= 100 && y >= 0 && y <= 100) dots += `M${x.toFixed(1)} ${y.toFixed(1)}h0`;
    }
    shape("path", this.svg, { class: `dots ${side}`, d: dots });
  }

  place([x, y]) {
    const share = (value, [low, high]) => (100 * (value - low)) / (high - low);
    return [share(x, this.plane.x.range), 100 - share(y, this.plane.y.range)];
  }

  path(points) {
    return `M${points.map((point) => this.place(point).join(" ")).join("L")}`;
  }

  clipped(parent, tag, attributes) {
    const id = `clip${clips++}`;
    shape(tag, shape("clipPath", this.svg, { id }), attributes);
    return shape("g", parent, { "clip-path": `url(#${id})` });
  }

  // The prior lives on the disc, so there the regions are cut to it. Correlated factors let the
  // posterior pass beyond it.
  drawRegions(cutToDisc) {
    const { disc, regions } = this.plane;
    let layer = this.svg;
    if (disc) {
      const [cx, cy] = this.place([0, 0]);
      const [x, y] = this.place([disc.radius, disc.radius]);
      const ellipse = { cx, cy, rx: x - cx, ry: cy - y };
      layer = this.clipped(layer, "path", { d: `${this.path(disc.within)}Z` });
      shape("ellipse", layer, { ...ellipse, class: cutToDisc ? "disc filled" : "disc" });
      if (cutToDisc) layer = this.clipped(layer, "ellipse", ellipse);
    }
    for (const region of regions.toSorted((a, b) => a.chosen - b.chosen)) {
      const d = region.polygons.map((polygon) => `${this.path(polygon)}Z`).join("");
      shape("path", layer, { d, fill: region.colour, "fill-opacity": region.chosen ? 0.42 : 0.2 });
    }
  }

  drawAxes(small) {
    const { x, y } = this.plane;
    const [zeroX, zeroY] = this.place([0, 0]);
    if (zeroX > 0 && zeroX < 100) shape("path", this.svg, { class: "zero", d: `M${zeroX} 0v100` });
    if (zeroY > 0 && zeroY < 100) shape("path", this.svg, { class: "zero", d: `M0 ${zeroY}h100` });
    const write = (text, attributes) => shape("text", this.svg, attributes, `${text}`);
    write(x.name, { class: "name", x: 50, y: small ? 108 : 113 });
    write(y.name, { class: "name", transform: `translate(${small ? -3 : -12.5} 50) rotate(-90)` });
    if (small) return;
    for (const tick of ticks(x.range)) write(tick, { x: this.place([tick, 0])[0], y: 105.5 });
    for (const tick of ticks(y.range)) write(tick, { class: "up", x: -1.5, y: this.place([0, tick])[1] + 1.4 });
  }

  // Drag a boundary, or move it with the arrow keys, to change the number in its constraint.
  addHandle({ constraint, segments }, send) {
    const { x, y } = this.plane;
    const value = (share, [low, high]) => low + (Math.max(0, Math.min(100, share)) / 100) * (high - low);
    const move = ([across, down]) => send({ constraint, to: [value(across, x.range), value(100 - down, y.range)] });
    const pointer = (event) => {
      const point = new DOMPoint(event.clientX, event.clientY).matrixTransform(this.svg.getScreenCTM().inverse());
      return [point.x, point.y];
    };
    segments.forEach((segment, at) => {
      const handle = shape("g", this.svg, { class: "handle", tabindex: 0, role: "button", "aria-label": "Boundary" });
      handle.dataset.key = `${this.svg.ariaLabel} ${constraint} ${at}`;
      shape("title", handle, {}, "Drag to change the number in this constraint");
      const [a, b] = segment.map((point) => this.place(point));
      const middle = [(a[0] + b[0]) / 2, (a[1] + b[1]) / 2];
      for (const name of ["reach", "line"]) shape("path", handle, { class: name, d: this.path(segment) });
      shape("circle", handle, { cx: middle[0], cy: middle[1], r: 1.8 });
      const normal = [b[1] - a[1], a[0] - b[0]].map((part) => part / Math.hypot(b[0] - a[0], b[1] - a[1]));
      let start = null;
      const shift = (event) => {
        const along = pointer(event).reduce((sum, part, axis) => sum + (part - start[axis]) * normal[axis], 0);
        return normal.map((part) => part * along);
      };
      handle.onpointerdown = (event) => {
        start = pointer(event);
        handle.setPointerCapture(event.pointerId);
        handle.classList.add("held");
      };
      handle.onpointermove = (event) => start && handle.setAttribute("transform", `translate(${shift(event)})`);
      handle.onlostpointercapture = () => handle.classList.remove("held");
      handle.onpointerup = (event) => {
        const moved = shift(event);
        start = null;
        if (Math.hypot(...moved) > 0.3) move(middle.map((part, axis) => part + moved[axis]));
      };
      handle.onkeydown = (event) => {
        const step = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] }[event.key];
        if (!step) return;
        event.preventDefault();
        move(middle.map((part, axis) => part + 2.5 * step[axis]));
      };
    });
  }
}

function showLarge(parent, plane, send) {
  const chosen = plane.regions.find((region) => region.chosen && region.bf);
  const squares = element("div", parent, { className: "squares" });
  for (const [side, title, mass] of [["prior", "Prior", "complexity"], ["posterior", "Posterior", "fit"]]) {
    const figure = element("figure", squares);
    const caption = element("figcaption", figure, { textContent: title });
    if (chosen) element("b", caption, { textContent: ` · mass inside ${chosen[mass]}` });
    const square = new Square(figure, plane, side, false);
    for (const handle of plane.handles) square.addHandle(handle, (details) => send("move", plane, details));
  }
  const sums = element("div", parent, { className: "sums" });
  for (const region of plane.regions.toSorted((a, b) => b.chosen - a.chosen)) {
    const sum = element("div", sums, { className: region.chosen ? "sum chosen" : "sum" });
    sum.style.setProperty("--colour", region.colour);
    element("b", sum, { textContent: region.name });
    if (region.bf) {
      const line = element("div", sum, { className: "equation" });
      for (const [sign, key, word] of [["", "fit", "fit"], ["÷", "complexity", "complexity"], ["=", "bf", "Bayes factor"]]) {
        if (sign) line.append(` ${sign} `);
        const term = element("span", line);
        element("small", term, { textContent: `${word} ` });
        term.append(region[key]);
      }
    }
    if (region.caveat) element("p", sum, { textContent: region.caveat });
  }
}

function showSmall(parent, plane, send) {
  const card = element("button", parent, { className: "card", title: "Show this plane large" });
  const region = plane.regions.find((each) => each.chosen && each.bf);
  element("b", card, { textContent: plane.title });
  card.append(region ? `: ${region.fit} ÷ ${region.complexity} = ${region.bf}` : "");
  new Square(card, plane, "posterior", true);
  card.onclick = () => send("open", plane);
}

export function render({ model, el }) {
  const body = element("div", el);
  const send = (action, { x, y }, details) => model.send_msg({ action, plane: [x.name, y.name], ...details });
  const show = () => {
    if (body.querySelector(".held")) return; // the drop will bring a new picture
    const focused = body.querySelector(".handle:focus")?.dataset.key;
    body.replaceChildren();
    body.className = model.small ? "small" : "large";
    const guide = "fit ÷ complexity = Bayes factor, for the constraints between the two loadings shown only.";
    if (model.small) element("p", body, { textContent: `Above each row's picture: ${guide}` });
    for (const plane of model.planes) (model.small ? showSmall : showLarge)(body, plane, send);
    [...body.querySelectorAll(".handle")].find((handle) => handle.dataset.key === focused)?.focus();
  };
  model.on(["planes", "small"], show);
  show();
}
