"""A batch, from start to end."""

import numbers
import re
import time
import warnings
from collections.abc import Callable, Mapping
from contextlib import closing, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from fleetsim.batch.local import LocalRunner, count_cores
from fleetsim.batch.plan import Plan
from fleetsim.batch.runners import Runner, run_all
from fleetsim.batch.store import count_finished, open_store
from fleetsim.batch.work import Record, pack_job, unpack_series, work
from fleetsim.errors import InputError, RunError
from fleetsim.files import free_folder

if TYPE_CHECKING:
    from fleetsim.batch.report import Batch

MOST_JOBS = 512
ADDRESS = re.compile(r"((tcp|tls)://)?([\w.-]+|\[[\w:.%]+\]):(?P<port>[0-9]{1,5})")
Progress = Callable[[int, int], None]


def run_batch(
    experiment: str | Path | Mapping[str, Any],
    out: str | Path | None = None,
    *,
    jobs: int | None = None,
    scheduler: str | None = None,
    overrides: Mapping[str, Any] | None = None,
    seed: int | None = None,
    years: int | None = None,
    replicates: int | None = None,
    plot: bool = True,
    progress: Progress | None = None,
) -> "Batch":
    """Run an experiment, from a TOML file or a dictionary of its keys, or go on with it if `out` holds a part of it.

    It uses all cores, or `jobs` of them, or the Dask cluster at `scheduler`. Runs that fail are marked in the table
    `runs`, with a warning. `progress` is called with the runs that this call has done, and those it had to do.
    """
    jobs = check_jobs(jobs, scheduler)
    plan = Plan(experiment, overrides, seed=seed, years=years, replicates=replicates)
    batch = carry_out(plan, choose_folder(plan, out), jobs, scheduler, plot, progress)
    if message := failures(batch):
        warnings.warn(message, stacklevel=2)
    return batch


def check_jobs(jobs: Any, scheduler: str | None) -> int:
    address = ADDRESS.fullmatch(str(scheduler).strip())
    if scheduler is not None and not (address and 0 < int(address["port"]) < 2**16):
        raise InputError(f"{scheduler!r} is not a scheduler's address. Write it as tcp://HOST:8786.")
    if jobs is None:
        return count_cores()
    if scheduler is not None:
        raise InputError("--jobs is for this machine's cores, and --scheduler for a cluster's. Give one of them.")
    if isinstance(jobs, bool) or not isinstance(jobs, numbers.Integral) or not 1 <= int(jobs) <= MOST_JOBS:
        raise InputError(f"--jobs must be a whole number from 1 to {MOST_JOBS}, not {jobs!r}.")
    return int(jobs)


def choose_folder(plan: Plan, out: str | Path | None) -> Path:
    """Left to choose, take the folder in `results/` that holds this experiment, so that the same command resumes."""
    if out is not None:
        return Path(out).expanduser()
    free = free_folder(Path(plan.label).stem)
    stem = free.name.rstrip("0123456789").removesuffix("-")
    for store in sorted(free.parent.glob(f"{stem}*/store.sqlite")):
        with suppress(InputError):
            count_finished(store.parent, plan.fingerprint)
            return store.parent
    return free


def carry_out(
    plan: Plan, folder: Path, jobs: int, scheduler: str | None, plot: bool, progress: Progress | None
) -> "Batch":
    left, job = plan.size - count_finished(folder, plan.fingerprint), pack_job(plan.scenario)
    if scheduler is not None and left:
        from fleetsim.batch.cluster import ClusterRunner

        runner: Runner = ClusterRunner(job, scheduler.strip())
    else:
        runner = LocalRunner(job, min(jobs, left)) if min(jobs, left) > 1 else Runner(job)
    with closing(runner), open_store(folder, plan.fingerprint) as store:
        waiting, done = np.setdiff1d(np.arange(1, plan.size + 1), store.finished()).tolist(), 0

        def save(records: list[Record]) -> None:
            nonlocal done
            store.save(records)
            done += len(records)
            if progress is not None:
                progress(done, len(waiting))

        run_all(plan, waiting, runner, save)
        runner.close()
        from fleetsim.batch.report import write_report

        try:
            return write_report(plan, store, folder, plot)
        except OSError as error:
            raise RunError(
                f"The tables cannot be written in {folder}: {error.strerror or error}. All runs are kept. "
                "Make room on the disk or close the files, and give the same command again."
            ) from None


def failures(batch: "Batch") -> str | None:
    failed = batch.runs[batch.runs["status"] != "ok"]
    if failed.empty:
        return None
    return (
        f"{len(failed):,} of {len(batch.runs):,} runs failed, and are left out of the summary. Each has its reason in "
        f"{batch.folder / 'runs.csv'}. Run {failed['run'].iloc[0]}: {failed['reason'].iloc[0]}"
    )


def estimate(plan: Plan) -> tuple[float, float]:
    """Seconds on one core and bytes on disk for the whole batch, from a few trial runs of each policy."""
    job, rng = pack_job(plan.scenario), np.random.default_rng(0)
    first = plan.runs([1])[0]
    work(job, [first._replace(changes=first.changes | {"years": 1})])  # the first run of all pays for imports
    seconds, sizes, years, end = [], [], 0, time.monotonic() + 2
    for point in rng.permutation(plan.design.size)[:12].tolist():
        for policy in range(len(plan.policies)):
            started = time.perf_counter()
            (record,) = work(job, plan.runs([(point * len(plan.policies) + policy) * plan.replicates + 1]))
            seconds.append(time.perf_counter() - started)
            sizes.append(len(record.series))
            years += unpack_series(record.series).shape[1] if record.reason is None else 0
        if time.monotonic() > end:
            break
    trials = plan.total_years / years if years else plan.size / len(seconds)
    # The series are kept twice, in the store and as Parquet. Each output is in the store, and as text in two tables.
    return trials * sum(seconds), 2.2 * trials * sum(sizes) + 25 * len(plan.stored) * plan.size + 500_000
