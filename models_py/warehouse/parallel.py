"""Where per-location work runs: this process, local processes or a Dask cluster."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import BrokenExecutor, Executor, Future
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache, partial
from typing import Any

from threadpoolctl import ThreadpoolController

from models_py.cache import StoredValue
from models_py.errors import LexisError, import_extra
from models_py.warehouse.reuse import stored_result
from models_py.warehouse.workers import local_workers

TASKS_AHEAD = 3  # for each worker: enough to keep it busy, few enough to bound memory
CONNECT_SECONDS = 20


@dataclass(frozen=True)
class ParallelMap:
    """An ordered, lazy map whose results do not depend on where it runs."""

    jobs: int = 1
    scheduler: str | None = None

    def __call__(
        self, function: Callable[[Any], Any], items: Iterable[Any], reuse: bool
    ) -> Iterator[Any]:
        with self._executor() as (executor, workers):
            waiting: deque[tuple[Future[Any], StoredValue | None]] = deque()
            try:
                for item in items:
                    stored = stored_result(function, item) if reuse else None
                    if stored and stored.load():
                        waiting.append((_finished(stored.value), None))
                    else:
                        waiting.append((executor.submit(partial(_run, function), item), stored))
                    if len(waiting) > workers * TASKS_AHEAD:
                        yield _collect(*waiting.popleft())
                while waiting:
                    yield _collect(*waiting.popleft())
            except BrokenExecutor as error:
                raise LexisError(
                    "A worker process died, most likely for lack of memory. Try fewer --jobs or "
                    "--draws."
                ) from error

    @contextmanager
    def _executor(self) -> Iterator[tuple[Executor, int]]:
        if self.scheduler:
            with connect(self.scheduler) as client:
                threads = max(1, sum(client.nthreads().values()))
                yield client.get_executor(pure=False), threads
        elif self.jobs > 1:
            yield local_workers(self.jobs), self.jobs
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


def _finished(value: Any) -> Future[Any]:
    future: Future[Any] = Future()
    future.set_result(value)
    return future


def _collect(future: Future[Any], stored: StoredValue | None) -> Any:
    value = future.result()
    if stored:
        stored.save(value)
    return value
