"""How one server stays quick for a whole class.

One thread serves all pages. Building a page holds it for about half a second, and drawing a frame
for a twentieth. Such work can wait and a click cannot, so in a crowd each piece of it is followed
by a breather, in which only clicks are served.
"""

import asyncio
import contextlib
import math
import threading
import time
import weakref
from collections import deque
from collections.abc import Callable
from concurrent.futures import CancelledError
from typing import Any, ClassVar, TypeVar

from bokeh.application.handlers import Handler

from semlab.sampler.cores import QUEUE

Result = TypeVar("Result")

_CROWD = 3  # pages at work, from which the server needs a core to itself
_IN_THE_DOORWAY = 2  # pages that are built, and whose browsers are still fetching their scripts
_ROUNDS = 30  # of the event loop; a click needs several, from its first byte to its answer
# In seconds:
_LONGEST_BREATHER = 0.2
_LONGEST_FRAME = 1.0
_LONGEST_ENTRY = 4.0  # a browser may never connect
_FRAMES_BETWEEN = 0.2  # one new page and the next, so that the open ones move too
_BEGINNING = 1.5
_GONE = 3.0  # after which a silent page, or a loop that has stopped, holds up nobody


class Breather:
    """Lasts until the clicks that waited are answered, however slow the machine, and a bit more."""

    def __init__(self) -> None:
        self.ends = 0.0
        self._answering: asyncio.Task[None] | None = None

    @property
    def is_over(self) -> bool:
        answered = self._answering is None or self._answering.done()
        return time.monotonic() >= self.ends + (0 if answered else _GONE)

    def follow(self, began: float) -> float:
        """After work that `began` then. Returns how long that took."""
        now = time.monotonic()
        self.ends = now + min((now - began) / 2, _LONGEST_BREATHER)
        with contextlib.suppress(RuntimeError):  # outside a server there is no loop
            self._answering = asyncio.get_running_loop().create_task(self._go_round())
        return now - began

    @staticmethod
    async def _go_round() -> None:
        for _ in range(_ROUNDS):
            await asyncio.sleep(0)


_breather = Breather()


class Pacer:
    """Decides when one page may draw a frame."""

    _at_work: ClassVar[weakref.WeakSet["Pacer"]] = weakref.WeakSet()

    def __init__(self) -> None:
        self._next_frame = self._asked = 0.0
        self._hurried = False

    def hurry(self) -> None:
        self._next_frame, self._hurried = min(self._next_frame, time.monotonic()), True

    def rest(self) -> None:
        self._at_work.discard(self)

    def draw(self, frame: Callable[[], None]) -> None:
        """Or skip it. The more pages draw, and the longer this one takes, the fewer it gets."""
        self._at_work.add(self)
        began, pages = time.monotonic(), len(self._at_work)
        self._asked = began
        if began < self._next_frame or not _breather.is_over or self._would_push_in:
            return
        self._next_frame, self._hurried = began, False
        frame()
        if pages >= _CROWD:
            QUEUE.spare_a_core(2 * _LONGEST_FRAME)
            seconds = _breather.follow(began)
            if not self._hurried:  # by this very frame
                self._next_frame += min(2 * pages * seconds, _LONGEST_FRAME)

    @property
    def _would_push_in(self) -> bool:
        """Pages ask in much the same order each time, so without this the last would starve."""
        asking = (each for each in self._at_work if self._asked - each._asked < _GONE)
        return any(each._next_frame + _LONGEST_FRAME < self._next_frame for each in asking)


class Door(Handler):
    """Lets new pages in one by one."""

    def __init__(self) -> None:
        super().__init__()
        self._lock, self._let_in, self._shut_until = asyncio.Lock(), -math.inf, -math.inf
        self._entering: deque[Any] = deque(maxlen=_IN_THE_DOORWAY)

    async def on_session_created(self, session_context: Any) -> None:
        """Bokeh builds the page as soon as this returns."""
        async with self._lock:
            while time.monotonic() < self._opens or not _breather.is_over:
                QUEUE.spare_a_core(_LONGEST_ENTRY)
                await asyncio.sleep(0.02)
            self._entering.append(weakref.ref(session_context))
            self._let_in = time.monotonic()

    def modify_document(self, doc: Any) -> None:
        """Bokeh calls this once the page's own script has run."""
        _breather.follow(self._let_in)
        self._shut_until = _breather.ends + _FRAMES_BETWEEN * bool(Pacer._at_work)

    @property
    def _opens(self) -> float:
        sessions = [getattr(context(), "session", None) for context in self._entering]
        full = sum(not (s is None or s.connection_count) for s in sessions) == _IN_THE_DOORWAY
        return max(self._shut_until, self._let_in + _LONGEST_ENTRY * full)


def install_door(document: Any) -> None:
    """Before the application that this served page belongs to, if that has none yet."""
    if document is None or document.session_context is None:
        return
    application = document.session_context.server_context.application_context.application
    if not any(isinstance(handler, Door) for handler in application.handlers):
        application.add(Door())


_beginning = threading.Semaphore(2)


def in_turn(work: Callable[[], Result], unwanted: threading.Event) -> Result:
    """Much background work holds Python's lock, and thirty such threads would starve the server's.

    So few begin at a time. One that lasts, as when it waits for chains, lets the next begin.
    """
    _beginning.acquire()
    once = threading.Lock()

    def release() -> None:
        if once.acquire(blocking=False):
            _beginning.release()

    timer = threading.Timer(_BEGINNING, release)
    try:
        if unwanted.is_set():
            raise CancelledError
        timer.start()
        return work()
    finally:
        timer.cancel()
        release()
