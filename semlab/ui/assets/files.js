// Open and Save; the files that the server sends; and the work that this tab keeps across a reload.

const CHUNK = 4_000_000; // bytes, well under a WebSocket message's limit
const KEY = `semlab work ${location.pathname}${location.search}`;

function stored(action) {
  try {
    return action(sessionStorage);
  } catch {
    return null; // storage is full or forbidden, and Save still works
  }
}

export function render({ model, el, view }) {
  el.className = "files";
  el.innerHTML = `
    <button title="Open a data file or a saved project, or drop one on the page">Open…</button>
    <button title="Save the data, model, theories and draws as one file">Save</button>
    <input type="file" hidden>
    <dialog>
      <p>The connection to semlab was lost. Your model and theories are kept in this tab.
      Start semlab again if it has stopped, and reload the page.</p>
      <button>Reload</button> <button>Look at the page</button>
    </dialog>`;
  const [open, save, input, lost] = el.children;
  let latest = 0;

  // Jupyter joins messages that wait, and closes the connection if the whole is too large.
  let partsSent = model.parts_received;
  const waiting = [];
  model.on("parts_received", () => {
    if (model.parts_received >= partsSent) waiting.splice(0).forEach((resolve) => resolve());
  });

  function delivered(part) {
    partsSent += 1;
    model.send_msg({ action: "part", part });
    return new Promise((resolve) => waiting.push(resolve));
  }

  async function upload(file) {
    if (!file) return;
    const upload = ++latest;
    model.send_msg({ action: "begin", name: file.name, size: file.size });
    if (file.size > (/\.semlab$/i.test(file.name) ? model.largest_project : model.largest_file)) return;
    for (let start = 0; start < file.size; start += CHUNK) {
      const part = await file.slice(start, start + CHUNK).arrayBuffer().catch(() => null);
      if (upload !== latest) return;
      if (part === null) break; // as for a folder; the server will find the file short
      await delivered(part);
    }
    if (upload === latest) model.send_msg({ action: "end" });
  }

  open.onclick = () => input.click();
  save.onclick = () => model.send_msg({ action: "save" });
  input.onchange = () => {
    upload(input.files[0]);
    input.value = ""; // so that the same file can be chosen again
  };
  for (const type of ["dragover", "drop"]) {
    (model.whole_page ? window : view.root.el).addEventListener(type, (event) => {
      if (!event.dataTransfer?.types.includes("Files")) return;
      event.preventDefault();
      event.stopPropagation(); // Jupyter would refuse it
      if (type === "drop") upload(event.dataTransfer.files[0]);
    });
  }
  if (model.whole_page) {
    let reloading = false;
    window.addEventListener("beforeunload", (event) => model.unsaved && !reloading && event.preventDefault());

    const [reload, stay] = lost.querySelectorAll("button");
    reload.onclick = () => {
      reloading = true;
      location.reload();
    };
    stay.onclick = () => lost.close();
    view.model.document.on_event("connection_lost", () => lost.open || lost.showModal());
    model.on("work", () => stored((storage) => storage.setItem(KEY, model.work)));
    model.send_msg({ action: "restore", work: stored((storage) => storage.getItem(KEY)) ?? "" });
  }

  model.on("msg:custom", ({ name, content }) => {
    const address = URL.createObjectURL(new Blob([content]));
    Object.assign(document.createElement("a"), { href: address, download: name }).click();
    setTimeout(() => URL.revokeObjectURL(address), 60_000);
  });
}
