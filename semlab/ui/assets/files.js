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

  async function upload(file) {
    if (!file) return;
    const upload = ++latest;
    model.send_msg({ action: "begin", name: file.name, size: file.size });
    if (file.size > (/\.semlab$/i.test(file.name) ? model.largest_project : model.largest_file)) return;
    for (let start = 0; start < file.size; start += CHUNK) {
      const part = await file.slice(start, start + CHUNK).arrayBuffer().catch(() => null);
      if (upload !== latest) return;
      if (part === null) break; // as for a folder; the server will find the file short
      model.send_msg({ action: "part", part });
    }
    model.send_msg({ action: "end" });
  }

  open.onclick = () => input.click();
  save.onclick = () => model.send_msg({ action: "save" });
  input.onchange = () => {
    upload(input.files[0]);
    input.value = ""; // so that the same file can be chosen again
  };
  if (model.whole_page) {
    const hasFiles = (event) => event.dataTransfer?.types.includes("Files");
    window.addEventListener("dragover", (event) => hasFiles(event) && event.preventDefault());
    window.addEventListener("drop", (event) => {
      if (!hasFiles(event)) return;
      event.preventDefault();
      upload(event.dataTransfer.files[0]);
    });

    const [reload, stay] = lost.querySelectorAll("button");
    reload.onclick = () => location.reload();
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
