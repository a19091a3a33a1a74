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
  const submit = (form) => model.send_msg({ ...form.dataset, fields: Object.fromEntries(new FormData(form)) });

  el.onclick = ({ target }) => {
    const button = target.closest("button");
    if (button?.dataset.copy) copy(el.querySelector(`#${button.dataset.copy}`), button);
    else if (button?.dataset.action) model.send_msg({ ...button.dataset });
  };
  el.onsubmit = (event) => {
    event.preventDefault();
    submit(event.target);
  };
  el.onchange = ({ target }) => "live" in target.dataset && submit(target.form);

  function show() {
    const focused = controls().find((each) => each === el.getRootNode().activeElement);
    const scrolled = el.scrollTop;
    el.innerHTML = model.content;
    el.scrollTop = scrolled;
    if (focused) controls().find((each) => key(each) === key(focused))?.focus({ preventScroll: true });
    el.querySelector("[data-reveal]")?.scrollIntoView({ block: "nearest" });
  }

  model.on("content", show);
  show();
}
