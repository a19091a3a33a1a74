// Shows an SVG that the server made, in which all text is escaped, and saves it as a file.

const SMALLEST = 0.62; // below this scale its text is hard to read, so it scrolls instead
const BUTTON = { width: 130, height: 34 };
const LARGEST = 1.35;

export function render({ model, el }) {
  el.className = "picture";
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
    const within = (across, down) => Math.min((el.offsetWidth - across) / width, (el.offsetHeight - down) / height);
    const [beside, below] = [within(2 * BUTTON.width, 4), within(20, BUTTON.height + 4)];
    frame.style.top = below > beside ? `${BUTTON.height}px` : "0";
    const scale = Math.max(SMALLEST, Math.min(LARGEST, Math.max(beside, below)));
    Object.assign(svg.style, { width: `${width * scale}px`, height: `${height * scale}px` });
  }

  function show() {
    frame.innerHTML = model.svg;
    save.hidden = !model.svg;
    fit();
  }

  new ResizeObserver(fit).observe(el);
  model.on("svg", show);
  show();
}
