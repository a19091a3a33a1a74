"""A visitor without a browser: it sends a served window the messages that its page would."""

import asyncio
import json
import re
from collections.abc import Callable, Iterator
from typing import Any

from bokeh.core.serialization import Serializer
from tornado.httpclient import AsyncHTTPClient
from tornado.websocket import websocket_connect

PATIENCE = 600  # seconds
_CONNECTIONS = 6  # as in a browser


class Pupil:
    def __init__(self, port: int) -> None:
        self._origin = f"127.0.0.1:{port}"
        self.statuses: list[str] = []
        self.heard: list[str] = []  # all text that the server has sent
        self._models: dict[str, dict[str, Any]] = {}
        self._changed = asyncio.Event()
        self._clicks = 0

    async def open(self, query: str = "", files: bool = True) -> None:
        """Fetch the page and, with `files`, its scripts and styles, as on a first visit."""
        page = (await self._get(f"/{query}")).decode()
        paths = re.findall(r'(?:src|href)="/?(static/[^"]+)"', page) if files else []
        for first in range(0, len(paths), _CONNECTIONS):
            await asyncio.gather(*(self._get(f"/{path}") for path in paths[first:][:_CONNECTIONS]))
        token = re.findall(r'"token": ?"([^"]+)"', page)[0]
        self._socket = await websocket_connect(
            f"ws://{self._origin}/ws", subprotocols=["bokeh", token], max_message_size=10**8
        )
        self._listening = asyncio.create_task(self._listen())
        await self.until(lambda: bool(self.heard))
        self._send("PULL-DOC-REQ", {})
        await self.until(lambda: bool(self._models))
        self.tell("FileButtons", action="restore", work="")
        self._event("document_ready", [])

    async def close(self) -> None:
        self._socket.close()
        await self._listening

    async def until(self, holds: Callable[[], bool]) -> None:
        async with asyncio.timeout(PATIENCE):
            while not holds():
                self._changed.clear()
                await self._changed.wait()

    async def status_begins(self, words: str) -> None:
        await self.until(lambda: self.status.startswith(words))

    @property
    def status(self) -> str:
        return self.statuses[-1] if self.statuses else ""

    @property
    def kept_work(self) -> str:
        return self._of("FileButtons").get("work", "")

    async def click(self, action: str, **details: Any) -> None:
        """Act on the matrix, and wait until the server has answered."""
        self._clicks += 1
        self.tell("Grid", action=action, number=self._clicks, **details)
        await self.until(
            lambda: ["answered", self._clicks] in self._of("Grid")["matrix"]["entries"]
        )

    def press(self, label: str) -> None:
        buttons = (each for each in self._models.values() if each.get("class_name") == "Button")
        button = next(b for b in buttons if self._models[b["data"]["id"]].get("label") == label)
        click = {"type": "map", "entries": [["type", "click"]]}
        self._event(
            "dom_event", [["model", {"id": button["id"]}], ["node", "click"], ["data", click]]
        )

    def upload(self, name: str, content: bytes) -> None:
        self.tell("FileButtons", action="begin", name=name, size=len(content))
        self.tell("FileButtons", action="part", part=content)
        self.tell("FileButtons", action="end")

    def tell(self, component: str, **message: Any) -> None:
        data = Serializer(deferred=False).encode(message)
        self._event("data_event", [["model", {"id": self._find(component)["id"]}], ["data", data]])

    def _find(self, component: str) -> dict[str, Any]:
        return next(each for each in self._models.values() if each.get("class_name") == component)

    def _of(self, component: str) -> dict[str, Any]:
        return self._models[self._find(component)["data"]["id"]]

    async def _get(self, path: str) -> bytes:
        client = AsyncHTTPClient(force_instance=True)
        try:
            limits = {"connect_timeout": PATIENCE, "request_timeout": PATIENCE}
            return (await client.fetch(f"http://{self._origin}{path}", **limits)).body
        finally:
            client.close()

    def _event(self, name: str, entries: list[Any]) -> None:
        event = {"type": "event", "name": name, "values": {"type": "map", "entries": entries}}
        sent = {"kind": "MessageSent", "msg_type": "bokeh_event", "msg_data": event}
        self._send("PATCH-DOC", {"events": [sent]})

    def _send(self, kind: str, content: dict[str, Any]) -> None:
        for part in ({"msgid": "1", "msgtype": kind}, {}, content):
            self._socket.write_message(json.dumps(part))

    async def _listen(self) -> None:
        while (text := await self._socket.read_message()) is not None:
            if isinstance(text, str):
                self.heard.append(text)
                self._take_in(json.loads(text))
                self._changed.set()

    def _take_in(self, content: dict[str, Any]) -> None:
        if "doc" in content:
            self._models = {each["id"]: each for each in _models_in(content["doc"])}
            self._status_line = self._of("StatusLine")
        for event in content.get("events", ()):
            if event["kind"] == "ModelChanged" and (
                model := self._models.get(event["model"]["id"])
            ):
                model[event["attr"]] = event["new"]
                if model is self._status_line and event["attr"] == "content":
                    self.statuses.append(re.sub("<[^>]*>", "", event["new"]))


def _models_in(value: Any) -> Iterator[dict[str, Any]]:
    if isinstance(value, dict) and value.get("type") == "object" and "id" in value:
        yield value.get("attributes", {}) | {"id": value["id"], "name": value["name"]}
    for part in (
        value.values() if isinstance(value, dict) else value if isinstance(value, list) else ()
    ):
        yield from _models_in(part)
