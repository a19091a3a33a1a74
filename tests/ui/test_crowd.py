"""Who goes first on a busy server, under a clock that the test moves."""

import asyncio
import weakref
from collections import Counter
from types import SimpleNamespace

import pytest
from loops import run

from semlab.sampler.cores import Queue
from semlab.ui import crowd


@pytest.fixture
def clock(monkeypatch):
    clock = SimpleNamespace(now=100.0)
    monkeypatch.setattr(crowd, "time", SimpleNamespace(monotonic=lambda: clock.now))
    monkeypatch.setattr(crowd, "QUEUE", Queue(2))
    monkeypatch.setattr(crowd, "_breather", crowd.Breather())
    monkeypatch.setattr(crowd.Pacer, "_at_work", weakref.WeakSet())
    return clock


async def go_round(times):
    for _ in range(times):
        await asyncio.sleep(0)


def test_a_breather_outlasts_its_time_until_the_waiting_clicks_are_answered(clock):
    async def click_after_slow_work():
        breather = crowd.Breather()
        breather.follow(clock.now - 1)
        clock.now += 1
        await go_round(10)
        during = breather.is_over
        await go_round(100)
        return during, breather.is_over

    assert run(click_after_slow_work()) == (False, True)


def test_a_page_that_always_asks_last_waits_for_each_other_page_only_once(clock):
    pacers, frames = [crowd.Pacer() for _ in range(30)], Counter()

    def frame(number):
        frames[number] += 1
        clock.now += 0.1

    async def serve_for_a_minute():
        for _ in range(300):
            clock.now += 0.1
            for number, pacer in enumerate(pacers):
                pacer.draw(lambda number=number: frame(number))
            await go_round(100)

    run(serve_for_a_minute())
    longest_wait = 1 + 30 * 0.2  # its own pause, and then a frame and a breather for each page
    assert min(frames[number] for number in range(30)) >= 60 // longest_wait


def test_pages_that_stopped_asking_hold_up_nobody(clock):
    gone, pacer, drawn = [crowd.Pacer() for _ in range(10)], crowd.Pacer(), []

    async def serve():
        for each in gone:
            each.draw(lambda: None)
        for _ in range(2):
            clock.now += 10
            pacer.draw(lambda: drawn.append(clock.now))

    run(serve())
    assert drawn == [110, 120]
