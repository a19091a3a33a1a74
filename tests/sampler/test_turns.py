import threading
import time

import numpy as np
import pytest

import semlab
from semlab.sampler.cores import QUEUE, Queue, Turn


def test_turns_are_given_in_order_and_the_others_know_their_place():
    queue = Queue(cores=2)
    first, second, third, fourth = turns = [Turn(4, queue) for _ in range(4)]
    assert [turn.take(0) for turn in turns] == [True, True, False, False]
    assert [turn.place for turn in turns] == [0, 0, 1, 2]
    second.leave()
    assert (fourth.take(0), fourth.place, third.take(0), first.take(0)) == (False, 1, True, True)


def test_a_long_run_goes_to_the_back_once_its_slice_is_over():
    queue = Queue(cores=1, slice_seconds=1e-9)
    turns, order = [Turn(1, queue) for _ in range(5)], []
    for turn in turns:
        turn.take(0)
    for _ in range(10):
        oldest = min((t for t in turns if not t.place), key=lambda t: t._since)
        order.append(turns.index(oldest))
        assert not oldest.take(0) and oldest.place == 3
    assert order == [0, 1, 2, 3, 4] * 2


def test_a_slowed_run_gets_each_bit_of_its_slice_at_the_next_batch():
    queue = Queue(cores=1, slice_seconds=600)
    queue.spare_a_core(600)
    slowed, fast, last = (Turn(1, queue) for _ in range(3))
    assert [turn.take(0) for turn in (slowed, fast, last)] == [True, False, False]
    for _ in range(3):
        slowed.leave()
        assert fast.take(0) and not slowed.take(0)
        assert not fast.take(0) and slowed.take(0)
    assert (slowed.place, fast.place, last.place) == (0, 0, 2)


@pytest.mark.parametrize(("cores", "threads"), [(1, 1), (2, 1), (4, 3)])
def test_a_spared_core_is_left_alone(cores, threads):
    queue, lock, at_once = Queue(cores), threading.Lock(), [0]

    def work(chain):
        with lock:
            at_once.append(at_once[-1] + 1)
        time.sleep(0.02)
        with lock:
            at_once.append(at_once[-1] - 1)
        return chain

    with Turn(8, queue) as turn, Turn(8, queue) as other:
        assert turn.take(0)
        queue.spare_a_core(600)
        assert turn.take(0) and not other.take(0)
        assert turn.each_chain(work) == list(range(8))
    assert max(at_once) <= threads
    assert queue.busy == 0 and not queue.waiting


def test_a_run_says_its_place_can_be_stopped_there_and_gets_the_same_draws(model, scores, fitted):
    holders = [Turn(1) for _ in range(QUEUE.room)]
    try:
        while not all(holder.take(1) for holder in holders if not holder._threads):
            pass
        runs = []
        for place in (1, 2):
            runs.append(semlab.start(model, scores, seed=1))
            while f"number {place} in the queue" not in repr(runs[-1]):
                assert not runs[-1].done
                time.sleep(0.01)
        assert not runs[0].stop().converged
        assert "number 1 in the queue" in repr(runs[1])
    finally:
        for holder in holders:
            holder.leave()
    np.testing.assert_array_equal(runs[1].wait()._sample.draws, fitted._sample.draws)
