"""The machine's cores, at which all chains of a process take turns.

Turns are given in the order of asking. One lasts as long as nobody waits, and otherwise for a
slice of time, after which its holder goes to the back. So a short run is never stuck behind a
long one, and a long one is never starved. A run that is slowed on purpose spends its slice in
bits, and the others make way for each bit.
"""

import os
import threading
import time
from collections import deque
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Self, TypeVar

Result = TypeVar("Result")

CORES = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class Queue:
    def __init__(self, cores: int, slice_seconds: float = 1.0) -> None:
        self.cores, self.slice_seconds = cores, slice_seconds
        self.clear()

    def clear(self) -> None:
        self.lock, self.busy, self._sparing_until = threading.Lock(), 0, 0.0
        self.waiting: deque[Turn] = deque()

    def spare_a_core(self, seconds: float) -> None:
        """For a server, whose pages must answer however many runs there are."""
        self._sparing_until = time.monotonic() + seconds

    @property
    def room(self) -> int:
        """In threads. Two to a core fill the gaps in which a run is checked or its chains wait."""
        return max(1, self.cores - 1) if time.monotonic() < self._sparing_until else 2 * self.cores


QUEUE = Queue(CORES)
if hasattr(os, "register_at_fork"):  # a forked child has none of the threads that held turns
    os.register_at_fork(after_in_child=QUEUE.clear)


class Turn:
    """One run's claim on the cores. Other threads than the run's leader may only read `place`."""

    def __init__(self, chains: int, queue: Queue = QUEUE) -> None:
        self._chains, self._queue = chains, queue
        self._pool = ThreadPoolExecutor(min(chains, queue.cores), "semlab-chain")
        self._given, self._threads = threading.Event(), 0
        self._since, self._left = 0.0, 0.0  # when it was given, and the seconds left of its slice
        self._returning = False  # to a slice that it left early of its own accord

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.leave()
        self._pool.shutdown()

    @property
    def place(self) -> int:
        """In the queue, from 1; or 0 if it is not waiting for a new slice."""
        with self._queue.lock:
            waiting = self._queue.waiting
            return waiting.index(self) + 1 if self in waiting and self._left <= 0 else 0

    def take(self, timeout: float) -> bool:
        """Call this before each batch of work. After False, it keeps its place until `leave`."""
        queue = self._queue
        with queue.lock:
            spent = time.monotonic() - self._since >= self._left
            wanted = queue.waiting and (spent or queue.waiting[0]._returning)
            if wanted or queue.busy > queue.room or self._threads != self._share:
                self._release()
            if not self._threads and self not in queue.waiting:
                returning = sum(each._returning for each in queue.waiting)
                queue.waiting.insert(returning if self._left > 0 else len(queue.waiting), self)
            self._admit()
        return self._given.wait(timeout)

    def leave(self) -> None:
        with self._queue.lock:
            self._release()
            self._returning = self._left > 0
            if self in self._queue.waiting:
                self._queue.waiting.remove(self)
            self._admit()

    def each_chain(self, work: Callable[[int], Result]) -> list[Result]:
        """Call `work` with each chain's number, on as many threads as this turn has."""
        chains, threads = range(self._chains), self._threads
        if threads <= 1:
            return list(map(work, chains))
        if threads == min(self._chains, self._queue.cores):  # no need to wait between groups
            return list(self._pool.map(work, chains))
        groups = [chains[first : first + threads] for first in chains[::threads]]
        return [result for group in groups for result in self._pool.map(work, group)]

    @property
    def _share(self) -> int:
        return min(self._chains, self._queue.cores, self._queue.room)

    def _release(self) -> None:
        if self._threads:
            self._given.clear()
            self._left -= time.monotonic() - self._since
            self._queue.busy, self._threads = self._queue.busy - self._threads, 0

    def _admit(self) -> None:
        queue = self._queue
        while queue.waiting and queue.busy + (share := queue.waiting[0]._share) <= queue.room:
            turn = queue.waiting.popleft()
            queue.busy, turn._threads, turn._since = queue.busy + share, share, time.monotonic()
            turn._left = turn._left if turn._left > 0 else queue.slice_seconds
            turn._returning = False
            turn._given.set()
