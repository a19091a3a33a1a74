// The matrix of loadings or of regressions. The server owns the model: this file draws `matrix` and `estimates`, and
// reports what the visitor does. A stroke is painted ahead of the answer, so that it feels instant.
// Names come from users' files, so they only ever reach the page as text.

const TOOLS = {
  paint: ["Paint", "Click or drag to free a cell or set it to zero. Key: Space."],
  shrink: ["Near zero", "Click or drag: free, but held near zero by a narrow prior. Key: N."],
  fix: ["Fix", "Click a cell and type the value to fix it at. Or just start typing."],
  marker: ["Marker", "Click the item that sets its factor's direction; again to flip it. Key: M."],
  ordinal: ["Ordinal", "Click or drag over rows to mark items as ordinal, or unmark. Key: O."],
  plot: ["Plot", "Click or drag over free cells to plot their chains. Shift-click, or P."],
};
// The tools that draw a theory: label, hint, and the mark that they leave on a cell.
const PENS = {
  dominant: ["▲ Dominant", "Click or drag: positive, and the largest in size in its row.", "▲"],
  dominant_negative: ["▼ Dominant", "Click or drag: negative, and the largest in size in its row.", "▼"],
  positive: ["> 0", "Click or drag: positive.", ">0"],
  negative: ["< 0", "Click or drag: negative.", "<0"],
  near_zero: ["≈ 0", "Click or drag: near zero. Drag its boundary in Geometry.", "≈0"],
  greater: ["a > b", "Drag from the greater cell to the smaller, or click each."],
  erase: ["Erase", "Click or drag to remove the constraints that name a cell."],
};
const LOADS = "=~";
const SHEETS = { [LOADS]: "Loadings", "~": "Regressions" };
const LOADING_TOOLS = ["marker", "ordinal"];
const ARROWS = { ArrowUp: [-1, 0], ArrowDown: [1, 0], ArrowLeft: [0, -1], ArrowRight: [0, 1] };
const LETTERS = { m: "marker", p: "plot", f: "free", n: "shrink", o: "ordinal", Delete: "clear", Backspace: "clear" };

const SVG = "http://www.w3.org/2000/svg";

function element(tag, parent, attributes = {}, text = "") {
  const made = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  made.textContent = text;
  return parent.appendChild(made);
}

// Two decimals, unless the posterior sd shows that the data's unit calls for something else.
function number(value, sd) {
  const size = Math.abs(value);
  const extreme = size >= 1e5 || Math.max(size, sd) < 0.001;
  const digits = size >= 100 ? 0 : Math.max(size, sd) < 0.005 ? 3 : 2;
  return (extreme ? value.toExponential(0) : value.toFixed(digits)).replace(/^-(?=0\.0+$)/, "").replaceAll("-", "−");
}

// The cells from just after `from` up to `to`. A fast drag reports only some that it crosses.
function between(from, to) {
  const steps = Math.max(Math.abs(to[0] - from[0]), Math.abs(to[1] - from[1]));
  return Array.from({ length: steps }, (_, step) =>
    [0, 1].map((axis) => Math.round(from[axis] + ((to[axis] - from[axis]) * (step + 1)) / steps)),
  );
}

class Grid {
  constructor(model, el) {
    this.model = model;
    this.cursor = [0, 0];
    this.stroke = null;
    this.sent = model.matrix.answered; // messages are numbered, and `matrix` says which it answers
    this.ahead = new Map(); // states painted, and not yet confirmed by the server
    el.classList.add("grid");
    this.el = el;
    this.tools = [];
    this.buildToolbar(element("div", el, { class: "toolbar" }));
    this.buildTools(element("div", el, { class: "toolbar brushes" }), TOOLS, "Tool");
    this.buildTools(element("div", el, { class: "toolbar pens" }), PENS, "Theory tool");
    this.hint = element("div", el, { class: "hint" });
    this.table = element("table", element("div", el, { class: "scroller" }), { role: "grid" });
    this.arrows = this.table.parentNode.appendChild(document.createElementNS(SVG, "svg"));
    this.arrows.classList.add("arrows");
    new ResizeObserver(() => this.cells && this.showArrows()).observe(this.table);
    this.chooseTool("paint");
    this.table.addEventListener("pointerdown", (event) => this.press(event));
    this.table.addEventListener("pointermove", (event) => this.drag(event));
    this.table.addEventListener("lostpointercapture", () => this.release());
    this.table.addEventListener("keydown", (event) => this.key(event));
    this.table.addEventListener("keyup", (event) => event.key === "Shift" && this.finishStroke());
    this.table.addEventListener("focusout", (event) => {
      if (!this.table.contains(event.relatedTarget)) this.finishStroke();
    });
  }

  send(action, details = {}) {
    this.model.send_msg({ action, number: ++this.sent, ...details });
  }

  buildTools(bar, tools, name) {
    const group = element("div", bar, { class: "tools", role: "group", "aria-label": name });
    for (const [tool, [label, title]] of Object.entries(tools)) {
      const button = element("button", group, { title, "data-tool": tool }, label);
      button.onclick = () => this.chooseTool(tool);
      this.tools.push(button);
    }
  }

  buildToolbar(bar) {
    const group = element("div", bar, { class: "sheets", role: "group", "aria-label": "Matrix" });
    this.sheets = Object.keys(SHEETS).map((op) => {
      const button = element("button", group, { "data-op": op });
      button.onclick = () => this.send("sheet", { op });
      return button;
    });
    const command = (action, text, label, title) => {
      const button = element("button", bar, { "aria-label": label, title }, text);
      button.onclick = () => this.send(action);
      return button;
    };
    command("add_factor", "+ Factor", "Add factor", "Add a factor");
    this.undo = command("undo", "Undo", "Undo", "Undo (Ctrl+Z)");
    this.redo = command("redo", "Redo", "Redo", "Redo (Ctrl+Y)");
  }

  chooseTool(tool) {
    this.tool = tool;
    this.greater = null; // the first cell of an arrow
    for (const button of this.tools) button.setAttribute("aria-pressed", button.dataset.tool === tool);
    this.chooseHint();
  }

  chooseHint() {
    const regressing = this.model.matrix.op !== LOADS && this.tool === "paint";
    const hint = (TOOLS[this.tool] ?? PENS[this.tool])[1];
    this.hint.textContent = regressing ? "Click a cell to let its column predict its row. Key: Space." : hint;
  }

  // Drawing

  build(rows, columns) {
    const hadFocus = this.table.matches(":focus-within");
    const { op } = this.model.matrix;
    const grew = op === this.op && this.cells.length === rows && columns > this.names.length;
    this.op = op;
    this.table.ariaLabel = op === LOADS ? "Loading matrix" : "Regression matrix";
    this.table.classList.toggle("regressions", op !== LOADS);
    this.table.replaceChildren();
    this.table.classList.toggle("dense", rows > 14);
    const head = element("tr", element("thead", this.table));
    const corner = op === LOADS ? ["Item", ""] : ["Outcome, by predictor", "↓ on →"];
    element("th", head, { "aria-label": corner[0], title: corner[0], class: "corner" }, corner[1]);
    this.names = Array.from({ length: columns }, (_, column) => this.buildHeader(head, column));
    const body = element("tbody", this.table);
    this.cells = Array.from({ length: rows }, (_, row) => {
      const line = element("tr", body);
      element("th", line, { scope: "row" });
      return this.names.map((_, column) => {
        const cell = element("td", line, { role: "gridcell", tabindex: -1 });
        cell.place = [row, column];
        element("span", cell);
        element("mark", cell);
        return cell;
      });
    });
    this.moveTo(this.cursor, hadFocus);
    if (grew) this.names.at(-1).scrollIntoView({ block: "nearest", inline: "nearest" });
  }

  buildHeader(head, column) {
    const header = element("th", head, { scope: "col" });
    const name = element("input", header, { spellcheck: false });
    if (this.op !== LOADS) return Object.assign(name, { readOnly: true, tabIndex: -1 });
    name.onchange = () => this.send("rename_factor", { column, text: name.value });
    name.oninput = () => (name.dataset.typing = true);
    name.onblur = () => delete name.dataset.typing;
    name.onkeydown = (event) => {
      if (event.key === "Escape") name.value = this.model.matrix.columns[column][0];
      if (event.key === "Enter" || event.key === "Escape") this.moveTo([0, column]);
    };
    element("button", header, {}, "×").onclick = () => this.send("remove_factor", { column });
    return name;
  }

  showMatrix() {
    const { op, rows, columns, regressions, undo, redo, theory, anchors } = this.model.matrix;
    for (const button of this.sheets) {
      const count = button.dataset.op !== LOADS && regressions ? ` (${regressions})` : "";
      button.textContent = SHEETS[button.dataset.op] + count;
      button.setAttribute("aria-pressed", button.dataset.op === op);
    }
    for (const button of this.tools) button.hidden = op !== LOADS && LOADING_TOOLS.includes(button.dataset.tool);
    if (op !== LOADS && LOADING_TOOLS.includes(this.tool)) this.chooseTool("paint");
    if (this.el.classList.contains("theorizing") !== Boolean(theory)) {
      this.el.classList.toggle("theorizing");
      this.chooseTool(theory ? "dominant" : "paint");
    }
    this.el.style.setProperty("--theory", theory?.colour ?? "");
    this.tools.find((button) => button.dataset.tool === "marker").textContent = anchors ? "Anchor" : "Marker";
    if (!this.stroke && this.model.matrix.answered >= this.sent) this.ahead.clear();
    if (op !== this.op || this.cells.length !== rows.length || this.names.length !== columns.length) {
      this.build(rows.length, columns.length);
    }
    this.chooseHint();
    columns.forEach(([name, flag, title], column) => {
      const input = this.names[column];
      if (!input.dataset.typing) input.value = name;
      input.setAttribute("aria-label", op === LOADS ? `Name of factor ${name}` : `Predictor ${name}`);
      Object.assign(input.parentNode, { className: `is-${flag}`, title, ariaLabel: name });
      Object.assign(input.nextSibling ?? {}, { title: `Remove ${name}`, ariaLabel: `Remove ${name}` });
    });
    rows.forEach(([, flag, title, name, ordinal], row) => {
      const header = this.table.tBodies[0].rows[row].cells[0];
      Object.assign(header, { textContent: name, className: `is-${flag}`, title: ordinal ? `${title} (ordinal)` : title });
      header.classList.toggle("ordinal", ordinal);
    });
    // Not `disabled`, which would drop the keyboard's focus at the last undo.
    this.undo.setAttribute("aria-disabled", !undo);
    this.redo.setAttribute("aria-disabled", !redo);
    this.showCells();
    this.showArrows();
  }

  // An arrow runs from the greater cell to the smaller. `arrowPath` comes from arrow.js.
  showArrows() {
    const arrows = (this.model.matrix.theory?.arrows ?? []).map((ends) => ends.map((end) => end.split(",")));
    if (this.greater) arrows.push([this.greater, this.cursor]);
    const origin = this.arrows.getBoundingClientRect();
    const paths = arrows.map((ends) => {
      const boxes = ends.map((end) => this.cellAt(end)?.getBoundingClientRect());
      if (boxes.length < 2 || !boxes.every(Boolean) || `${ends[0]}` === `${ends[1]}`) return "";
      return arrowPath(boxes, origin);
    });
    this.arrows.replaceChildren(document.createElementNS(SVG, "path"));
    this.arrows.firstChild.setAttribute("d", paths.join(""));
  }

  showCells() {
    this.table.classList.toggle("stale", this.model.stale);
    for (const cell of this.cells.flat()) this.showCell(cell);
  }

  stateAt(place) {
    return this.ahead.get(`${place}`) ?? this.model.matrix.cells[place]?.state ?? "zero";
  }

  showCell(cell) {
    const { op, rows, columns, cells, standardized, theory } = this.model.matrix;
    const [row, column] = cell.place;
    if (op !== this.op || !rows[row] || !columns[column]) return; // the table is about to be rebuilt
    const [effect, cause] = [rows[row][0], columns[column][0]];
    if (effect === cause) {
      cell.firstChild.textContent = cell.children[1].textContent = "";
      return Object.assign(cell, { className: "itself", title: "", ariaLabel: `${cause} cannot point at itself` });
    }
    const state = this.stateAt(cell.place);
    const { value, plotted, sign, faulty, prior } = cells[cell.place] ?? {};
    const [mean, sd, strength] = (state !== "zero" && this.model.estimates[cell.place]) || [];
    const estimated = mean !== undefined && (["free", "anchor", "small"].includes(state) || standardized);
    const fixed = state === "marker" || state === "fixed";
    const kind = fixed ? `${state === "marker" ? "marker, " : ""}fixed at ${value}` : state === "small" ? "near zero" : state;
    const own = prior?.length ? `, prior mean ${prior[0]} and sd ${prior[1]}` : "";
    const marks = (theory?.marks[cell.place] ?? []).map((mark) => PENS[mark]?.[2] ?? "•").join("");
    const estimate = estimated ? `, estimate ${number(mean, sd)} (sd ${number(sd, sd)})` : "";
    const plain = fixed ? `${Number(value.toPrecision(3))}`.replaceAll("-", "−") : state === "small" ? "0" : "free";
    cell.firstChild.textContent = estimated ? number(mean, sd) : state === "zero" ? "0" : plain;
    cell.children[1].textContent = marks;
    const swept = this.stroke?.cells.has(`${cell.place}`) || `${this.greater}` === `${cell.place}`;
    const looks = { negative: strength < 0, downward: sign < 0, marked: marks, faulty, swept };
    cell.className = [state, ...Object.keys(looks).filter((look) => looks[look])].join(" ");
    cell.style.setProperty("--strength", Math.min(1, Math.abs(strength ?? 0)));
    const name = op === LOADS ? `${cause}=~${effect}` : `${effect}~${cause}`;
    cell.title = cell.ariaLabel = `${name}: ${kind}${own}${estimate} ${marks}`.trim();
    cell.setAttribute("aria-selected", Boolean(plotted) || (swept && this.stroke?.action === "plot"));
  }

  // Editing

  cellAt([row, column]) {
    return this.cells[row]?.[column];
  }

  moveTo([row, column], focus = true) {
    this.cellAt(this.cursor)?.setAttribute("tabindex", -1);
    const within = (value, size) => Math.max(0, Math.min(value, size - 1));
    this.cursor = [within(row, this.cells.length), within(column, this.names.length)];
    this.cellAt(this.cursor)?.setAttribute("tabindex", 0);
    if (focus) this.cellAt(this.cursor)?.focus();
    if (this.greater) this.showArrows();
  }

  // Painting over a cell that already has the tool's state sets it to zero.
  actionOf(tool, place) {
    if (tool === "paint") return ["zero", "small"].includes(this.stateAt(place)) ? "free" : "clear";
    return tool === "shrink" && this.stateAt(place) === "small" ? "clear" : tool;
  }

  beginStroke(action, places) {
    this.stroke = { action, cells: new Map() };
    this.extendStroke(places);
  }

  extendStroke(places) {
    const { action, cells } = this.stroke;
    for (const place of places) {
      cells.set(`${place}`, place);
      if (action === "clear") this.ahead.set(`${place}`, "zero");
      if (action === "shrink") this.ahead.set(`${place}`, "small");
      if (action === "free" && !["marker", "anchor"].includes(this.stateAt(place))) this.ahead.set(`${place}`, "free");
      this.showCell(this.cellAt(place));
    }
  }

  finishStroke() {
    if (!this.stroke) return;
    const { action, cells } = this.stroke;
    this.stroke = null;
    this.send(action, { cells: [...cells.values()] });
  }

  act(action, place) {
    this.beginStroke(action, [place]);
    this.finishStroke();
  }

  useTool(tool, place) {
    if (tool === "fix") this.typeValue(place, `${this.model.matrix.cells[place]?.value ?? ""}`, true);
    else if (tool === "greater") this.pointArrow(place);
    else this.act(this.actionOf(tool, place), place);
  }

  // The first cell starts an arrow, another ends it, and the same one again drops it.
  pointArrow(place) {
    const from = this.greater;
    this.greater = from ? null : place;
    if (from && `${from}` !== `${place}`) this.send("greater", { cells: [from, place] });
    this.showCells();
    this.showArrows();
  }

  release() {
    if (this.greater && `${this.greater}` !== `${this.cursor}`) this.pointArrow(this.cursor);
    this.finishStroke();
  }

  typeValue(place, text, selected = false) {
    const input = element("input", this.cellAt(place), { "aria-label": "Fixed value" });
    input.value = text;
    input.focus();
    if (selected) input.select();
    input.onblur = () => {
      input.onblur = null;
      if (input.value.trim()) this.send("fix", { cells: [place], text: input.value });
      input.remove();
    };
    input.onkeydown = (event) => {
      if (event.key === "Escape") input.value = "";
      if (event.key === "Enter" || event.key === "Escape") this.moveTo(place);
    };
  }

  press(event) {
    const place = event.target.closest("td")?.place;
    if (!place || event.button !== 0 || event.target.matches("input")) return;
    event.preventDefault();
    this.finishStroke();
    this.moveTo(place);
    const tool = event.shiftKey ? "plot" : this.tool;
    if (tool === "fix" || tool === "marker") return this.useTool(tool, place);
    if (tool === "greater") this.pointArrow(place);
    else this.beginStroke(this.actionOf(tool, place), [place]);
    this.table.setPointerCapture(event.pointerId);
  }

  drag(event) {
    if (!(this.stroke || this.greater) || !event.buttons) return;
    const under = this.table.getRootNode().elementFromPoint(event.clientX, event.clientY);
    const place = under?.closest("td")?.place;
    if (!place) return;
    if (this.stroke) this.extendStroke(between(this.cursor, place));
    this.moveTo(place);
  }

  key(event) {
    const { place } = event.target;
    if (!place || event.ctrlKey || event.metaKey || event.altKey) return;
    const { key } = event;
    const letter = LETTERS[key.length === 1 ? key.toLowerCase() : key];
    if (ARROWS[key]) {
      // With Shift, the cell that is left is copied to those that are entered.
      const copies = this.stateAt(place) === "zero" ? "clear" : "free";
      if (event.shiftKey && !this.stroke) this.beginStroke(copies, []);
      this.moveTo([place[0] + ARROWS[key][0], place[1] + ARROWS[key][1]]);
      if (this.stroke) this.extendStroke([this.cursor]);
    } else if (key === "Home" || key === "End") this.moveTo([key === "Home" ? 0 : Infinity, place[1]]);
    else if (key === " ") this.useTool(this.tool in PENS ? this.tool : "paint", place);
    else if (key === "Enter") this.useTool(this.tool, place);
    else if (letter) this.act(letter, place);
    else if (/^[-0-9.]$/.test(key)) this.typeValue(place, key);
    else return;
    event.preventDefault();
  }

  // Undo and redo work anywhere but in a text field, which has its own. A notebook has its own
  // too, so there they need the focus to be in the grid.
  shortcut(event, el) {
    const path = event.composedPath();
    const inPage = document.querySelector(".jp-Notebook") === null || path.includes(el);
    const typing = path[0].matches?.("textarea, input:not([type=checkbox], [type=radio])");
    if (!(event.ctrlKey || event.metaKey) || typing || !inPage) return;
    const action = { z: event.shiftKey ? "redo" : "undo", y: "redo" }[event.key.toLowerCase()];
    if (!action) return;
    event.preventDefault();
    this.send(action);
  }
}

export function render({ model, el }) {
  const grid = new Grid(model, el);
  const shortcut = (event) => grid.shortcut(event, el);
  document.addEventListener("keydown", shortcut);
  model.on("remove", () => document.removeEventListener("keydown", shortcut));
  model.on("matrix", () => grid.showMatrix());
  model.on(["estimates", "stale"], () => grid.showCells());
  grid.showMatrix();
}
