"""A text area that the server can rewrite at any time.

That of panel-material-ui can send a value back late, which looks like typing and undoes an edit.
"""

from collections.abc import Callable
from typing import Any, ClassVar

import param

from semlab.ui.markup import ASSETS, asset
from semlab.ui.messenger import Messenger


class TextEditor(Messenger):
    label = param.String()
    text = param.String()
    placeholder = param.String()
    faulty = param.Boolean(False)
    answered = param.Integer(0, doc="The number of the last message that `text` takes in.")

    _esm = ASSETS / "text_editor.js"
    _stylesheets: ClassVar = [asset("field.css")]

    def on_typed(self, write: Callable[[str], None]) -> None:
        """Call `write` with the text whenever the typing pauses, or the focus leaves."""

        def receive(message: dict[str, Any]) -> None:
            write(message["text"])
            self.answered = message["number"]

        self.on_message(receive)
