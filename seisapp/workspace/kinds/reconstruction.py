"""Reconstruction as a job."""

from typing import Any

from seisapp.model.gather import Gather
from seisapp.model.reconstruction import Reconstruction
from seisapp.reconstruct.parameters import ReconstructionParameters
from seisapp.workspace.jobs import JobContext
from seisapp.workspace.kinds.sessions import GATHER, HAMMER
from seisapp.workspace.runs import JobKind, RunState
from seisapp.workspace.store import Workspace


def _reconstruct(context: JobContext, parameters: ReconstructionParameters) -> Reconstruction:
    from seisapp.reconstruct.pipeline import reconstruct

    session = context.workspace.datasets.load(HAMMER, context.run.dataset_id)
    return reconstruct(session, parameters, runner=context.runner)


def _summarise(result: Reconstruction) -> dict[str, Any]:
    return {
        "strokes_used": int(result.gather.usable.sum()),
        "misfit_over_noise": result.quality.misfit_over_noise,
        "sigma_reached": result.sigma_reached,
    }


RECONSTRUCT = JobKind("reconstruct", 1, ReconstructionParameters, Reconstruction, _reconstruct, _summarise)


def load_gather(workspace: Workspace, dataset_id: str, run_id: str | None = None) -> Gather | None:
    """A stored gather, or a session's reconstruction (by default its newest); None if it has none yet."""
    if workspace.datasets.get(dataset_id).kind == GATHER.name:
        return workspace.datasets.load(GATHER, dataset_id)
    finished = [run.id for run in workspace.runs.listed(RECONSTRUCT, dataset_id, RunState.DONE)]
    if not finished:
        return None
    return workspace.runs.load(RECONSTRUCT, run_id if run_id in finished else finished[0]).gather
