const TYPING_PAUSE = 450; // milliseconds

export function render({ model, el }) {
  el.innerHTML = `<div class="field"><span class="label"></span><textarea spellcheck="false"></textarea></div>`;
  const [label, area] = el.firstChild.children;
  let sent = model.answered;
  let timer = null;

  const grow = () => (area.rows = Math.max(3, area.value.split("\n").length));

  function send() {
    if (timer === null) return;
    clearTimeout(timer);
    timer = null;
    model.send_msg({ action: "write", text: area.value, number: ++sent });
  }

  function show() {
    label.textContent = area.ariaLabel = model.label;
    area.placeholder = model.placeholder;
    area.ariaInvalid = model.faulty;
    // The server's text must not overwrite typing that it has not yet seen.
    if (timer === null && model.answered >= sent && area.value !== model.text) area.value = model.text;
    grow();
  }

  area.oninput = () => {
    clearTimeout(timer);
    timer = setTimeout(send, TYPING_PAUSE);
    grow();
  };
  area.onblur = send;
  model.on(["label", "text", "faulty", "answered"], show);
  show();
}
