export function render({ model, el }) {
  el.innerHTML = `
    <div class="line"><span class="light"></span><span role="status"></span></div>
    <progress max="1" aria-label="Progress"></progress>`;
  const words = el.querySelector("[role=status]");
  const show = () => {
    el.dataset.tone = model.tone;
    // A screen reader waits for the verdict, and is spared ten sweep counts a second.
    words.setAttribute("aria-busy", model.tone === "busy");
    words.innerHTML = model.content; // escaped by the server
    el.querySelector("progress").value = model.progress;
  };
  model.on(["content", "tone", "progress"], show);
  show();
}
