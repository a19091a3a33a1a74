"""The page's heartbeat, through which work done on other threads comes back to the page."""

import threading
from collections.abc import Callable, Hashable
from concurrent.futures import ThreadPoolExecutor
from typing import Any, TypeVar

import panel as pn
from panel.io.callbacks import PeriodicCallback

from semlab.ui.crowd import Pacer, in_turn

Result = TypeVar("Result")

_FRAME_MILLISECONDS = 100


class Clock:
    """Ticks ten times a second while anything is waiting on it, and is silent otherwise.

    Each kind of task has a key. A new task replaces the one that had its key, so a result that
    has been overtaken never arrives.
    """

    def __init__(self, on_error: Callable[[Exception], None]) -> None:
        self._on_error = on_error
        self._tasks: dict[Hashable, Callable[[], bool]] = {}
        self._unwanted: dict[Hashable, threading.Event] = {}
        self._pool = ThreadPoolExecutor(4, thread_name_prefix="semlab-page")
        self._closers: list[Callable[[], None]] = []
        self._callback: Any = None
        self._pacer = Pacer()
        self.is_held: Callable[[], bool] = lambda: False
        self._after_tick: Callable[[], None] = lambda: None

    @property
    def idle(self) -> bool:
        return not self._tasks

    def start(self, after_tick: Callable[[], None] = lambda: None) -> None:
        """Tick from the page's event loop. Without this, whoever owns the clock calls `tick`."""
        self._after_tick = after_tick
        self._callback = PeriodicCallback(
            callback=self._beat, period=_FRAME_MILLISECONDS, background=True
        )
        self._callback.start()

    def on_close(self, action: Callable[[], None]) -> None:
        """Have `close` call this, to end work that would not end soon by itself.

        The page is gone by then, so the action must not touch it.
        """
        self._closers.append(action)

    def close(self) -> None:
        for action in self._closers:
            action()
        for key in list(self._tasks):
            self.cancel(key)
        self._pacer.rest()
        self._pool.shutdown(wait=False, cancel_futures=True)

    def repeat(self, key: Hashable, task: Callable[[], bool]) -> None:
        """Call `task` at every tick until it returns false."""
        self.cancel(key)
        self._tasks[key] = task
        self._pacer.hurry()
        if self._callback is not None and not self._callback.running:
            self._callback.start()

    def compute(
        self,
        key: Hashable,
        work: Callable[[], Result],
        then: Callable[[Result], None],
        at_once: bool = False,
    ) -> None:
        """Do `work` on another thread, and hand its result to `then` on the page's.

        Unless it is to begin `at_once`, it waits its turn with other pages' work.
        """
        unwanted = threading.Event()
        future = self._pool.submit(work) if at_once else self._pool.submit(in_turn, work, unwanted)

        def task() -> bool:
            if not future.done():
                return True
            then(future.result())
            return False

        self.repeat(key, task)
        self._unwanted[key] = unwanted

    def cancel(self, key: Hashable) -> None:
        self._tasks.pop(key, None)
        if key in self._unwanted:
            self._unwanted.pop(key).set()

    def tick(self) -> None:
        if self.is_held():
            return
        with pn.io.hold():
            for key, task in list(self._tasks.items()):
                if self._tasks.get(key) is not task:
                    continue  # replaced by a task before it
                try:
                    again = task()
                except Exception as error:
                    again = False
                    self._on_error(error)
                if not again and self._tasks.get(key) is task:
                    self.cancel(key)
        self._after_tick()

    def _beat(self) -> None:
        self._pacer.draw(self.tick)
        if self.idle:
            self._pacer.rest()
            self._callback.stop()
