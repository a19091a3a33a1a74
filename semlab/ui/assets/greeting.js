// Tells the kernel that the cell's output is on the page, and can take updates.
export function render({ model }) {
  setTimeout(() => model.send_msg({ action: "shown" }), 300);
}
