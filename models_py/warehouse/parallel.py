"""Where per-location work runs: this process, local processes or a Dask cluster."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import BrokenExecutor, Executor, Future
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache, partial
from itertools import chain, islice
from typing import Any

from joblib.externals.loky import get_reusable_executor
from threadpoolctl import ThreadpoolController

from models_py.errors import LexisError, import_extra
from models_py.warehouse.reuse import StoredResult

TASKS_AHEAD = 3  # for each worker: enough to keep it busy, few enough to bound memory
WORKER_IDLE_SECONDS = 300
CONNECT_SECONDS = 20
# A handful of items is done sooner here than by starting workers.
FEWEST_FOR_PROCESSES = 24
ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "POLARS_MAX_THREADS"), "1")


@dataclass(frozen=True)
class ParallelMap:
    """An ordered, lazy map whose results do not depend on where it runs."""

    jobs: int = 1
    scheduler: str | None = None

    def __call__(
        self, function: Callable[[Any], Any], items: Iterable[Any], reuse: bool
    ) -> Iterator[Any]:
        remaining = iter(items)
        first = list(islice(remaining, FEWEST_FOR_PROCESSES if self.jobs > 1 else 0))
        with self._executor(many=len(first) == FEWEST_FOR_PROCESSES) as (executor, workers):
            waiting: deque[tuple[Future[Any], StoredResult | None]] = deque()
            for item in chain(_handed_over(first), remaining):
                stored = StoredResult(function, item) if reuse else None
                if stored and stored.load():
                    waiting.append((_finished(stored.value), None))
                else:
                    waiting.append((executor.submit(partial(_run, function), item), stored))
                if len(waiting) > workers * TASKS_AHEAD:
                    yield _collect(*waiting.popleft())
            while waiting:
                yield _collect(*waiting.popleft())

    @contextmanager
    def _executor(self, many: bool) -> Iterator[tuple[Executor, int]]:
        if self.scheduler:
            with connect(self.scheduler) as client:
                threads = max(1, sum(client.nthreads().values()))
                yield client.get_executor(pure=False), threads
        elif many:
            pool = get_reusable_executor(self.jobs, timeout=WORKER_IDLE_SECONDS, env=ONE_THREAD)
            yield pool, self.jobs
        else:
            yield _ThisProcess(), 0


def connect(scheduler: str) -> Any:
    """A client of the Dask scheduler at this address."""
    distributed = import_extra("distributed", "dask")
    try:
        return distributed.Client(scheduler, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise LexisError(f"No Dask scheduler answers at {scheduler}: {error}") from error


class _ThisProcess(Executor):
    def submit(self, fn: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Future[Any]:
        return _finished(fn(*args, **kwargs))


@cache
def _thread_pools() -> ThreadpoolController:
    return ThreadpoolController()


def _run(function: Callable[[Any], Any], item: Any) -> Any:
    # BLAS sums in another order with more threads, which would make results depend on --jobs.
    with _thread_pools().limit(limits=1):
        return function(item)


def _handed_over(items: list[Any]) -> Iterator[Any]:
    """Empty the list as it is read, so that it keeps no item alive."""
    while items:
        yield items.pop(0)


def _finished(value: Any) -> Future[Any]:
    future: Future[Any] = Future()
    future.set_result(value)
    return future


def _collect(future: Future[Any], stored: StoredResult | None) -> Any:
    try:
        value = future.result()
    except BrokenExecutor as error:
        raise LexisError(
            "A worker process died, most likely for lack of memory. Try fewer --jobs or --draws."
        ) from error
    if stored:
        stored.save(value)
    return value
