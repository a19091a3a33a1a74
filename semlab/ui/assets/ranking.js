// The list of theories. Rows keep their place in the document, so that typing is never interrupted,
// and CSS puts them in order of merit.

function element(tag, parent, properties = {}) {
  return parent.appendChild(Object.assign(document.createElement(tag), properties));
}

export function render({ model, el }) {
  const table = element("div", el, { className: "list", role: "table", ariaLabel: "Theories" });
  const head = element("div", table, { className: "row head", role: "row" });
  const add = element("button", element("span", head, { role: "columnheader" }), {
    textContent: "+ Theory",
    ariaLabel: "Add theory",
  });
  add.onclick = () => model.send_msg({ action: "add" });
  for (const [textContent, title] of model.headings) {
    element("abbr", element("span", head, { role: "columnheader" }), { textContent, title });
  }
  const rows = [];

  function build(place) {
    const send = (action, text = "") => model.send_msg({ action, place, text });
    const line = element("div", table, { className: "row", role: "row" });
    const cell = (className) => element("span", line, { className, role: "cell" });
    const first = cell("name");
    const row = {
      line,
      choose: element("input", first, { type: "radio", name: "theory" }),
      name: element("input", first, { spellcheck: false }),
      remark: cell("remark"),
      numbers: Array.from({ length: 5 }, () => cell("number")),
      weight: element("input", cell("weight")),
    };
    const buttons = cell("buttons");
    row.copy = element("button", buttons, { textContent: "Copy", onclick: () => send("copy") });
    row.remove = element("button", buttons, { textContent: "×", onclick: () => send("delete") });
    line.onclick = (event) => event.target.matches("button") || send("choose");
    for (const [input, action] of [[row.name, "rename"], [row.weight, "weigh"]]) {
      input.oninput = () => (input.typing = true);
      input.onchange = () => {
        input.typing = false;
        send(action, input.value);
      };
    }
    return row;
  }

  function show() {
    while (rows.length > model.rows.length) rows.pop().line.remove();
    while (rows.length < model.rows.length) rows.push(build(rows.length));
    model.rows.forEach((theory, place) => {
      const row = rows[place];
      row.line.style.cssText = `order: ${theory.order}; --colour: ${theory.colour}; --share: ${theory.share ?? 0}`;
      row.line.ariaLabel = theory.name;
      row.line.classList.toggle("chosen", theory.chosen);
      row.line.classList.toggle("stale", Boolean(theory.stale));
      Object.assign(row.choose, { checked: theory.chosen, ariaLabel: `Draw ${theory.name}` });
      for (const field of ["name", "weight"]) {
        if (!row[field].typing) row[field].value = theory[field];
        row[field].ariaLabel = `${field} of ${theory.name}`;
      }
      row.copy.ariaLabel = row.copy.title = `Copy ${theory.name}`;
      row.remove.ariaLabel = row.remove.title = `Delete ${theory.name}`;
      Object.assign(row.remark, { hidden: theory.numbers.length > 0, textContent: theory.remark, title: theory.remark });
      row.numbers.forEach((cell, at) => {
        const [textContent, error, title] = theory.numbers[at] ?? ["", "", ""];
        Object.assign(cell, { hidden: !textContent, textContent, title });
        if (error) element("small", cell, { textContent: error });
      });
    });
  }

  model.on(["rows", "answers"], show);
  show();
}
