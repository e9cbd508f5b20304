"""Working out in advance what the start page's tour shows, so that no step of it waits."""

from functools import partial

from seisapp.model.errors import WorkspaceError
from seisapp.model.parameters import Parameters
from seisapp.noise.parameters import NoiseParameters
from seisapp.workspace.demo_builder import BUILD_DEMOS, all_demos
from seisapp.workspace.jobs import JobContext, Jobs
from seisapp.workspace.kinds.autocorrelation import submit_autocorrelation
from seisapp.workspace.kinds.velocities import prepare_sessions
from seisapp.workspace.runs import JobKind, Run, RunState

HAMMER_DEMO, NOISE_DEMO = "demo-stuck", "demo-noise"
CAMPAIGN_PREFIX = "demo-campaign-"
_POLL_S = 0.2


class _Nothing(Parameters):
    pass


def campaign_ids() -> list[str]:
    return [demo.id for demo in all_demos() if demo.id.startswith(CAMPAIGN_PREFIX)]


def prepare_tour(jobs: Jobs) -> Run:
    return jobs.submit(JobKind("tour", 1, _Nothing, _Nothing, partial(_prepare, jobs)), None, _Nothing())


def _prepare(jobs: Jobs, context: JobContext, nothing: _Nothing) -> _Nothing:
    def follow(run: Run, done: float, stage: str) -> None:
        while (run := jobs.wait(run.id, _POLL_S)).state is RunState.RUNNING:
            context.report((done + run.progress) / 3, stage)
        if run.state is not RunState.DONE:
            raise WorkspaceError(run.message or "A job that the tour needs was stopped.")

    for run in jobs.workspace.runs.listed(BUILD_DEMOS, state=RunState.RUNNING):
        follow(run, 0, "Simulating the demos")
    stored = {dataset.id for dataset in jobs.workspace.datasets.listed()}
    if not stored >= {HAMMER_DEMO, NOISE_DEMO}:
        raise WorkspaceError("The tour needs the demos. Restore them on the Workspace page.")
    noise = submit_autocorrelation(jobs, NOISE_DEMO, NoiseParameters())
    sessions = [dataset_id for dataset_id in (HAMMER_DEMO, *campaign_ids()) if dataset_id in stored]
    follow(prepare_sessions(jobs, sessions), 1, "Reconstructing and picking the demos")
    follow(noise, 2, "Autocorrelating the noise demo")
    return nothing
