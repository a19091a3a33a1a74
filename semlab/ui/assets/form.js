// Shows HTML that the server made, in which all text is escaped, and reports what is pressed in it.

function copy(source, button) {
  const label = button.textContent;
  const say = (words) => {
    button.textContent = words;
    setTimeout(() => (button.textContent = label), 2000);
  };
  if (navigator.clipboard) {
    navigator.clipboard.writeText(source.textContent).then(() => say("Copied"), () => say("Not allowed"));
    return;
  }
  // A page that is served to a class over plain HTTP has no clipboard interface.
  const area = document.body.appendChild(document.createElement("textarea"));
  area.value = source.textContent;
  area.select();
  say(document.execCommand("copy") ? "Copied" : "Not allowed");
  area.remove();
  button.focus();
}

export function render({ model, el }) {
  el.className = "form";
  const controls = () => [...el.querySelectorAll("button, input, select")];
  const key = (each) => each.dataset.key ?? `${each.name}|${each.dataset.action}|${each.dataset.column}|${each.dataset.value}`;
  const edited = (each) => each?.type === "text" && each.value !== each.defaultValue;
  let redrawing = false;

  function submit(form) {
    for (const input of form.querySelectorAll("input")) if (edited(input)) input.defaultValue = input.value;
    model.send_msg({ ...form.dataset, fields: Object.fromEntries(new FormData(form)) });
  }

  el.onclick = ({ target }) => {
    const button = target.closest("button");
    if (button?.dataset.copy) copy(el.querySelector(`#${button.dataset.copy}`), button);
    else if (button?.dataset.action) model.send_msg({ ...button.dataset });
  };
  el.onsubmit = (event) => {
    event.preventDefault();
    submit(event.target);
  };
  el.onchange = ({ target }) => "live" in target.dataset && target.type !== "text" && submit(target.form);
  el.addEventListener("focusout", ({ target }) => !redrawing && "live" in target.dataset && edited(target) && submit(target.form));

  // A button that is replaced while it is held down would never be clicked, nor a slider dragged.
  let held = false;
  let overdue = false;
  const release = () => setTimeout(() => {
    held = false;
    if (overdue) show();
  });
  el.onpointerdown = ({ target }) => {
    held = !target.matches("select, option");
    for (const end of ["pointerup", "pointercancel"]) window.addEventListener(end, release, { once: true });
  };

  function show() {
    overdue = held;
    if (held) return;
    const focused = controls().find((each) => each === el.getRootNode().activeElement);
    const scrolled = el.scrollTop;
    redrawing = true;
    el.innerHTML = model.content;
    el.scrollTop = scrolled;
    const again = focused && controls().find((each) => key(each) === key(focused));
    again?.focus({ preventScroll: true });
    if (again?.type === "text") {
      if (edited(focused)) again.value = focused.value; // typing that the server has not seen
      again.setSelectionRange(focused.selectionStart, focused.selectionEnd);
    }
    redrawing = false;
    el.querySelector("[data-reveal]")?.scrollIntoView({ block: "nearest" });
  }

  model.on("content", show);
  show();
}
