"""Work shared among processes, with a progress bar that says how long the rest will take."""

from __future__ import annotations

import os
import signal
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack, suppress
from multiprocessing import get_context
from typing import TypeVar

from tqdm import tqdm

_Work = TypeVar("_Work")
_Done = TypeVar("_Done")


def work_through(
    job: Callable[[_Work], _Done],
    work: Sequence[_Work],
    jobs: int | None = None,
    news: Callable[[list[_Done]], str] | None = None,
) -> list[_Done]:
    """Return the results in order. After Ctrl-C, they are only those that were finished.

    ``news`` turns the results so far into a few words for the progress bar.
    """
    done: list[_Done] = []
    with ExitStack() as stack, suppress(KeyboardInterrupt):
        bar = stack.enter_context(tqdm(total=len(work), unit="run", disable=None, leave=False))
        for result in _results(stack, job, work, min(jobs or _cores(), len(work))):
            done.append(result)
            if news and not bar.disable:
                bar.set_postfix_str(news(done), refresh=False)
            bar.update()
    return done


def _results(
    stack: ExitStack, job: Callable[[_Work], _Done], work: Iterable[_Work], jobs: int
) -> Iterator[_Done]:
    if jobs <= 1:
        return map(job, work)
    # Spawning is safe beside threads, which forking is not. Ctrl-C is for this process alone.
    deaf = (signal.SIGINT, signal.SIG_IGN)
    return stack.enter_context(get_context("spawn").Pool(jobs, signal.signal, deaf)).imap(job, work)


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
