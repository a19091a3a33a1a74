// Shows an SVG that the server made, in which all text is escaped, and saves it as a file.

const SMALLEST = 0.72; // below this scale its text is hard to read, so it scrolls instead
const LARGEST = 1.35;

export function render({ model, el }) {
  const frame = el.appendChild(document.createElement("div"));
  frame.className = "frame";
  const save = el.appendChild(document.createElement("button"));
  save.textContent = "Save as SVG";
  save.onclick = () => {
    const address = URL.createObjectURL(new Blob([model.svg], { type: "image/svg+xml" }));
    Object.assign(document.createElement("a"), { href: address, download: "diagram.svg" }).click();
    setTimeout(() => URL.revokeObjectURL(address), 10_000);
  };

  function fit() {
    const svg = frame.firstElementChild;
    if (!svg) return;
    const { width, height } = svg.viewBox.baseVal;
    const room = Math.min((frame.offsetWidth - 20) / width, (frame.offsetHeight - 4) / height);
    const scale = Math.max(SMALLEST, Math.min(LARGEST, room));
    Object.assign(svg.style, { width: `${width * scale}px`, height: `${height * scale}px` });
  }

  function show() {
    frame.innerHTML = model.svg;
    save.hidden = !model.svg;
    fit();
  }

  new ResizeObserver(fit).observe(frame);
  model.on("svg", show);
  show();
}
