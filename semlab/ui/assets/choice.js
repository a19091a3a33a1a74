export function render({ model, el }) {
  el.innerHTML = `<div class="field"><span class="label"></span><span class="chips"></span><select></select></div>`;
  const [label, chips, select] = el.firstChild.children;
  el.firstChild.classList.toggle("multiple", model.multiple);

  function chip(name) {
    const button = document.createElement("button");
    Object.assign(button, { textContent: name, title: `Remove ${name}`, ariaLabel: `Remove ${name}` });
    button.onclick = () => {
      model.values = model.values.filter((other) => other !== name);
      select.focus();
    };
    return button;
  }

  function show() {
    label.textContent = select.ariaLabel = model.label;
    const offered = model.options.filter((name) => !model.values.includes(name));
    const options = offered.map((name) => new Option(name, name));
    select.replaceChildren(...(model.multiple ? [new Option("Add…", "")] : []), ...options);
    select.value = model.multiple ? "" : model.value;
    chips.replaceChildren(...model.values.map(chip));
  }

  // On a closed list an arrow key picks at once. Opening it first lets the visitor browse.
  select.onkeydown = (event) => {
    if (!event.key.startsWith("Arrow") || !select.showPicker) return;
    event.preventDefault();
    select.showPicker();
  };
  select.onchange = () => {
    if (model.multiple) model.values = [...model.values, select.value];
    else model.value = select.value;
  };
  model.on(["label", "options", "value", "values"], show);
  show();
}
