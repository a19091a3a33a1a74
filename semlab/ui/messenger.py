"""Components in the browser that report what the visitor does as messages."""

from collections.abc import Callable
from typing import Any, ClassVar

import panel as pn
import param
from panel.custom import JSComponent


class Messenger(JSComponent):
    message = param.Dict({}, doc="What the visitor last did: an `action` and its details.")

    _rename: ClassVar = {"message": None}

    def on_message(self, receive: Callable[[dict[str, Any]], None]) -> None:
        self.param.watch(lambda event: receive(event.new), "message", onlychanged=False)

    def _handle_msg(self, data: Any) -> None:
        """A message waits until the page has loaded: Panel sends no changes to it before that."""
        if pn.state.loaded:
            self._deliver(data)
        else:
            pn.state.onload(lambda: self._deliver(data))

    def _deliver(self, data: Any) -> None:
        with pn.io.hold():  # Panel calls this without the lock that changing a figure needs
            self.message = data
