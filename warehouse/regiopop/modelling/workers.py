"""Run a simulation's draws: in this process, on the local cores, or on a Dask cluster."""

import math
import pickle
import uuid
import warnings
from collections import deque
from collections.abc import Callable, Iterator
from typing import Any, cast

from loky import ProcessPoolExecutor, cpu_count

from regiopop.config.settings import Limits
from regiopop.database.resources import ONE_THREAD, keep_freed_memory
from regiopop.support.errors import RegiopopError
from regiopop_engine.core.grid import Floats
from regiopop_engine.uncertainty.draws import Simulation

_MOST_IN_A_BATCH = 25
# A batch holds each draw's population, shocks and totals: at most about this many numbers.
_BATCH_NUMBERS = 10_000_000
# Starting processes takes a second or two.
_WORTH_SECONDS = 4.0

# In a worker: the last simulation, which keeps its rates from batch to batch.
_loaded: dict[str, Simulation] = {}


def _load(key: str, pickled: bytes) -> Simulation:
    _loaded.clear()
    simulation = _loaded[key] = pickle.loads(pickled)
    return cast(Simulation, simulation)


def _start(key: str, pickled: bytes) -> None:
    keep_freed_memory()
    _load(key, pickled)


def _batch(key: str, draws: range, pickled: bytes = b"") -> Floats:
    """A local worker has loaded the simulation at its start, and is not sent it again."""
    return (_loaded.get(key) or _load(key, pickled)).deviations(draws)


def _in_order(submit: Callable[[range], Any], batches: list[range], ahead: int) -> Iterator[Floats]:
    """The batches' results in order. Only `ahead` are under way, so that they do not pile up."""
    coming: deque[Any] = deque()
    for batch in batches:
        coming.append(submit(batch))
        if len(coming) > ahead:
            yield coming.popleft().result()
    while coming:
        yield coming.popleft().result()


def _on_cores(pickled: bytes, batches: list[range], workers: int) -> Iterator[Floats]:
    key, environment = uuid.uuid4().hex, ONE_THREAD | {"POLARS_MAX_THREADS": "1"}
    pool = ProcessPoolExecutor(
        workers, initializer=_start, initargs=(key, pickled), env=environment
    )
    try:
        yield from _in_order(lambda batch: pool.submit(_batch, key, batch), batches, 2 * workers)
    finally:
        pool.shutdown(kill_workers=True)


def _on_cluster(pickled: bytes, batches: list[range], limits: Limits) -> Iterator[Floats]:
    try:
        from distributed import Client
    except ImportError:
        raise RegiopopError(
            "limits.scheduler needs Dask. Install it with: pip install distributed"
        ) from None
    try:
        client: Any = Client(limits.scheduler, timeout=max(limits.wait, 1), set_as_default=False)  # type: ignore[no-untyped-call]
    except (OSError, ValueError):
        raise RegiopopError(
            f"No Dask scheduler answers at {limits.scheduler}. Start it, or remove "
            "limits.scheduler to use this machine's cores."
        ) from None
    with client, warnings.catch_warnings():
        try:
            client.wait_for_workers(1, max(limits.wait, 1))
        except TimeoutError:
            raise RegiopopError(
                f"The Dask scheduler at {limits.scheduler} has no workers."
            ) from None
        # The simulation is sent as a task, so that the scheduler can resend it if a worker dies.
        warnings.filterwarnings("ignore", "Sending large graph")
        key = uuid.uuid4().hex
        shared = client.submit(bytes, pickled, key=f"simulation-{key}")
        ahead = 3 * max(sum(client.nthreads().values()), 1)
        yield from _in_order(
            lambda batch: client.submit(_batch, key, batch, shared), batches, ahead
        )


def deviations(simulation: Simulation, draws: int, limits: Limits) -> Iterator[Floats]:
    """`Simulation.deviations` of all the draws, a batch at a time and in order."""
    grid, steps = simulation.grid, len(simulation.calendar.steps)
    numbers = len(grid.regions) * (2 * len(grid.ages) + 17 * steps)
    size = min(max(_BATCH_NUMBERS // numbers, 1), _MOST_IN_A_BATCH)
    batches = [range(first, min(first + size, draws)) for first in range(0, draws, size)]
    if limits.scheduler:
        yield from _on_cluster(pickle.dumps(simulation), batches, limits)
    elif _takes_long(simulation, draws):
        workers = min(limits.threads or cpu_count(), len(batches))
        yield from _on_cores(pickle.dumps(simulation), batches, workers)
    else:
        yield from map(simulation.deviations, batches)


def _takes_long(simulation: Simulation, draws: int) -> bool:
    # A step costs about a millisecond, and a quarter of a microsecond for each cell.
    cells = math.prod(simulation.grid.shape)
    return draws * len(simulation.calendar.steps) * (1e-3 + 2.5e-7 * cells) > _WORTH_SECONDS
