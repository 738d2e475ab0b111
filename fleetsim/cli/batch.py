"""`fleetsim batch`."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from fleetsim.cli import common
from fleetsim.cli.common import number, print_table, say
from fleetsim.errors import RunError

if TYPE_CHECKING:
    from fleetsim.batch.plan import Plan
    from fleetsim.batch.report import Batch

MOST_LINES = 30


def batch(
    experiment: Annotated[str, typer.Argument(metavar="EXPERIMENT", help="An experiment's TOML file.")],
    jobs: Annotated[int | None, typer.Option(help="How many cores to use. All if left out.")] = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Run on the Dask cluster there, as tcp://HOST:8786.")
    ] = None,
    replicates: Annotated[int | None, typer.Option(help="Runs of each policy at each point.")] = None,
    years: common.Years = None,
    seed: Annotated[int | None, typer.Option(help="The random seed. The experiment's if left out.")] = None,
    settings: common.Settings = None,
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Check the design, and estimate time and disk.")] = False,
    no_plot: common.NoPlot = False,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="The folder to write or go on with. In results/ if left out.")
    ] = None,
) -> None:
    """Run an experiment: policies by parameters by replicates. The same command resumes one that was stopped."""
    from fleetsim.batch import running
    from fleetsim.batch.plan import Plan
    from fleetsim.batch.store import count_finished
    from fleetsim.scenario.overrides import parse_settings

    jobs = running.check_jobs(jobs, scheduler)
    plan = Plan(experiment, parse_settings(settings or []), seed=seed, years=years, replicates=replicates)
    folder = running.choose_folder(plan, out)
    done = count_finished(folder, plan.fingerprint)
    parts = map(_count, plan.shape, ("point", "policy", "replicate"))
    say(f"{plan.name}\n{_count(plan.size, 'run')}: {' by '.join(parts)}, seed {plan.seed}")
    if done:
        say(f"{done:,} of them are already in {folder}, and {plan.size - done:,} are left.")
    sys.stdout.flush()
    if dry_run:
        seconds, size = running.estimate(plan)
        cores = 1 if scheduler else max(min(jobs, plan.size - done), 1)
        where = "one core; divide by the cluster's cores" if scheduler else _count(cores, "core")
        say(f"Time: about {_duration(seconds * (1 - done / plan.size) / cores)} on {where}")
        say(f"Disk: about {f'{size / 1e9:.1f} GB' if size > 1e9 else f'{max(size / 1e6, 1):.0f} MB'} in {folder}")
        say("The design is sound. Nothing was written.")
        return
    try:
        with common.progress_bar("Runs") as progress:
            result = running.carry_out(plan, folder, jobs, scheduler, not no_plot, progress)
    except KeyboardInterrupt:
        print("Stopped. The runs done so far are kept: give the same command to go on.", file=sys.stderr)
        raise typer.Exit(130) from None
    _print_summary(plan, result)
    say(f"Saved in {folder}")
    if message := running.failures(result):
        raise RunError(message)


def _count(count: int, thing: str) -> str:
    return f"{count:,} {thing if count == 1 else 'policies' if thing == 'policy' else f'{thing}s'}"


def _duration(seconds: float) -> str:
    unit, size = ("hour", 3600) if seconds > 7200 else ("minute", 60) if seconds > 120 else ("second", 1)
    return _count(max(round(seconds / size), 1), unit)


def _print_summary(plan: "Plan", result: "Batch") -> None:
    grid = plan.design.kind == "grid"
    table = result.summary if grid else result.summary.head(len(plan.policies))
    names = ["policy", *(plan.design.axes if grid else ())]
    outputs = ["collapse_risk" if name == "collapsed" else name for name in plan.outputs]
    rows = [
        [*(f"{row[name]!s:.40}" for name in names), *(number(row[name]) for name in outputs)]
        for row in table.head(MOST_LINES).to_dict("records")
    ]
    say()
    print_table([names + outputs, *rows], len(names))
    more = f" {len(table) - MOST_LINES:,} more rows are in summary.csv." * (len(table) > MOST_LINES)
    say(f"\nThese are means over {'replicates' if grid else 'the whole sample'}, in {plan.scenario.currency}.{more}")
    if result.sensitivity is not None:
        first = result.sensitivity.head(len(plan.design.axes))
        indices = ["first_order", "total"] if plan.design.kind == "sobol" else ["mu_star", "mu", "sigma"]
        say(f"\nWhat drives {plan.outputs[0]} under {plan.policies[0]} (the rest is in sensitivity.csv):")
        ranked = first.sort_values("total" if "total" in indices else "mu_star", ascending=False).to_dict("records")
        print_table([["parameter", *indices], *([r["parameter"], *(number(r[i]) for i in indices)] for r in ranked)])
        say()
