"""Workers on a Dask cluster."""

from collections.abc import Callable
from typing import Any

from seisapp.model.errors import WorkerError
from seisapp.workspace.workers import Ticket

_CONNECT_TIMEOUT_S = 5


class ClusterWorkers:
    def __init__(self, address: str) -> None:
        try:
            from distributed import Client
        except ImportError:
            raise WorkerError("--scheduler needs Dask: install seisapp with its cluster extra.") from None
        try:
            self._client = Client(address, timeout=_CONNECT_TIMEOUT_S, set_as_default=False)
        except (OSError, ValueError) as error:
            raise WorkerError(f"No Dask scheduler answers at {address}.") from error
        self._executor = self._client.get_executor(pure=False)

    @property
    def size(self) -> int:
        return max(1, sum(self._client.nthreads().values()))

    def submit(self, task: Callable[[Any], Any], item: Any) -> Ticket:
        return Ticket(self._executor.submit(task, item))

    def close(self) -> None:
        self._client.close()
