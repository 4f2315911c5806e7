"""Work shared among processes, with its results so far and the time left shown as it goes."""

from __future__ import annotations

import os
import signal
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from contextlib import ExitStack, suppress
from multiprocessing import active_children, get_context
from typing import TypeVar

from tqdm import tqdm

_Work = TypeVar("_Work")
_Done = TypeVar("_Done")
_LINE_EVERY = 10.0  # seconds between lines of progress, where there is no terminal for a bar


def work_through(
    job: Callable[[_Work], _Done],
    work: Sequence[_Work],
    jobs: int | None = None,
    news: Callable[[list[_Done]], str] | None = None,
) -> list[_Done]:
    """Return the results in order. After Ctrl-C, they are only those that were finished.

    ``news`` turns the results so far into a few words.
    """
    done: list[_Done] = []
    began = told_at = time.monotonic()
    with ExitStack() as stack, suppress(KeyboardInterrupt):
        form = "{l_bar}{bar:10}| {n}/{total}, {remaining} left{postfix}"
        bar = stack.enter_context(tqdm(total=len(work), bar_format=form, disable=None, leave=False))
        for result in _results(stack, job, work, min(jobs or _cores(), len(work))):
            done.append(result)
            now, left = time.monotonic(), len(work) - len(done)
            if news and not bar.disable:
                bar.set_postfix_str(news(done), refresh=False)
            elif news and left and now >= told_at + _LINE_EVERY:
                told_at, wait = now, tqdm.format_interval((now - began) * left / len(done))
                print(f"{len(done)}/{len(work)}, {wait} left, {news(done)}", file=sys.stderr)
            bar.update()
    return done


def _results(
    stack: ExitStack, job: Callable[[_Work], _Done], work: Sequence[_Work], jobs: int
) -> Iterator[_Done]:
    if jobs <= 1:
        return map(job, work)
    others = set(active_children())

    def end_workers() -> None:
        for worker in set(active_children()) - others:
            worker.terminate()

    # Spawning is safe beside threads, which forking is not. Ctrl-C is for this process alone.
    deaf = (signal.SIGINT, signal.SIG_IGN)
    pool = stack.enter_context(ProcessPoolExecutor(jobs, get_context("spawn"), signal.signal, deaf))
    stack.callback(end_workers)
    futures = [pool.submit(job, each) for each in work]
    return (future.result() for future in futures)


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
