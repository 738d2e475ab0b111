"""Handing runs to workers and saving what comes back, the same way wherever the workers are."""

import math
import queue
from collections import Counter, deque
from collections.abc import Callable, Iterable
from concurrent.futures import Future
from typing import Any

from fleetsim.batch.plan import Plan
from fleetsim.batch.work import Record, Run, work

MOST_AT_ONCE = 100  # runs handed to a worker
MOST_DEATHS = 3


class WorkerDied(Exception):
    pass


class Runner:
    """Runs in this process. The runners that use other processes build on it."""

    def __init__(self, job: bytes) -> None:
        self.job = job

    def slots(self) -> int:
        """How many lots of runs to have out at once."""
        return 1

    def submit(self, runs: list[Run]) -> Any:
        future: Future[list[Record]] = Future()
        future.set_result(work(self.job, runs))
        return future

    def result(self, future: Any) -> list[Record]:
        return future.result()

    def close(self) -> None:
        pass


def run_all(plan: Plan, numbers: Iterable[int], runner: Runner, save: Callable[[list[Record]], None]) -> None:
    """Runs that a worker hands back undone, or that it held when it died, go to the head of the queue."""
    waiting, deaths = deque(numbers), Counter[int]()
    out: dict[Any, list[int]] = {}
    back: queue.SimpleQueue[Any] = queue.SimpleQueue()
    while waiting or out:
        slots = runner.slots()
        while waiting and len(out) < slots:
            # After a death each run goes alone, so that the one which kills its worker is found.
            size = 1 if waiting[0] in deaths else min(math.ceil(len(waiting) / slots), MOST_AT_ONCE)
            lot = [waiting.popleft() for _ in range(size)]
            future = runner.submit(plan.runs(lot))
            out[future] = lot
            future.add_done_callback(back.put)
        try:
            future = back.get(timeout=1)
        except queue.Empty:
            continue
        lot = out.pop(future)
        try:
            records = runner.result(future)
        except WorkerDied:
            deaths.update(lot)
            reason = f"Its worker died {MOST_DEATHS} times. It may have run out of memory."
            records = [Record(lot[0], reason)] if len(lot) == 1 and deaths[lot[0]] >= MOST_DEATHS else []
        save(records)
        waiting.extendleft(reversed(lot[len(records) :]))
