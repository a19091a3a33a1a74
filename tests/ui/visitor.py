"""The window without a browser: tests send its components' messages and tick the clock."""

import html
import time

from semlab.ui.workbench import Workbench


class Visitor:
    def __init__(self):
        self.bench = Workbench()
        self.workspace, self.sampling = self.bench.workspace, self.bench.sampling
        self.grid = self.bench.model_pane.matrix.grid
        self.downloads = []
        self.bench.desk.buttons._send_msg = lambda file: self.downloads.append((*file.values(),))

    def do(self, action, **details):
        self.grid.message = {
            "action": action,
            "number": self.grid.matrix["answered"] + 1,
            **details,
        }

    def type(self, text):
        self.workspace.edit(self.workspace.draft.with_text(text))

    def settle(self):
        deadline = time.monotonic() + 200
        while not self.sampling.clock.idle:
            assert time.monotonic() < deadline
            self.sampling.clock.tick()
            time.sleep(0.02)
        return self.sampling.status.text

    def open(self, name, content):
        self.bench.desk.open(name, content)
        return self.settle()

    def press(self, tab, action, **details):
        """Press a button of a tab's form, and return what the form then shows."""
        self.bench.show_tab(tab)
        form = self.bench.tabs[tab].form
        form.message = {"action": action, **details}
        self.settle()
        return html.unescape(form.content)

    def saved(self):
        self.bench.desk.save()
        self.settle()
        return self.downloads[-1][1]
