"""The engine's speed and memory, beside the same fisheries in plain Mesa. Exits with 1 if a target is missed.

python experiments/benchmarks/engine.py
"""

import json
import subprocess
import sys
import time

from plain_mesa import Fishery

import fleetsim

UNEQUAL = {"distribution": "lognormal", "mean": 1, "cv": 0.3}
rows = []


def report(what, measured, target="", met=True):
    rows.append(met)
    print(f"{what:<58}{measured:<46}{target:<14}{'met' * bool(target) if met else 'MISSED'}", flush=True)


def fastest(repeats, *jobs):
    """Each job's best time. They take turns, so that a busy moment falls on all alike."""
    times = [[] for _ in jobs]
    for _ in range(repeats):
        for job, own in zip(jobs, times, strict=True):
            start = time.perf_counter()
            job()
            own.append(time.perf_counter() - start)
    return [min(own) for own in times]


def in_mesa(scenario):
    """Both sides make the model, step it, and hand over the yearly table."""
    keys = scenario.to_dict()

    def plain():
        model = Fishery(keys, rng=1)
        for _ in range(scenario.years):
            model.step()
        return model.datacollector.get_model_vars_dataframe()

    def ours():
        model = fleetsim.FisheryModel(scenario, rng=1)
        for _ in range(scenario.years):
            model.step()
        return model.result().fishery

    catches = plain()["catch_t"].mean(), ours()["catch_t"].mean()
    assert abs(catches[0] / catches[1] - 1) < 0.02, f"not the same fishery: mean catches {catches}"
    return plain, ours


def perch(boats, years):
    """The Nile perch fishery cut into more or fewer boats, with the same total effort and cost."""
    base = fleetsim.load("victoria-nile-perch")
    times = boats / 69_160
    changes = {"years": years, "gears.gillnet.catchability.perch": base.gears["gillnet"].catchability["perch"] / times}
    for name, fleet in base.fleets.items():
        changes[f"fleets.{name}.vessels"] = round(fleet.vessels * times)
        changes[f"fleets.{name}.fixed_cost"] = fleet.fixed_cost / times
        changes[f"fleets.{name}.entry_exit.vessels_per_profit"] = fleet.entry_exit.vessels_per_profit * times**2
    return fleetsim.load(base, changes)


def gridded():
    changes = {"years": 10, "steps_per_year": 12, "grid": {"rows": 20, "columns": 20, "cell_km": 13}}
    changes |= {"ports": {f"port {i}": {"x_km": 65 + 130 * (i % 2), "y_km": 65 + 130 * (i // 2)} for i in range(4)}}
    changes |= {"stocks.perch.mixing_rate": 1, "fuel_price_per_l": 1.31, "fleets.paddled.travel.range_km": 70}
    return fleetsim.load("victoria-nile-perch", changes | {"fleets.motorised.travel.fuel_l_per_kw_km": 0.001})


ALONE = {
    "million": lambda: perch(1_000_000, 10),
    "lake": lambda: fleetsim.load("victoria-lake"),
    "grid": gridded,
}


def alone(name):
    """A run in a process of its own, so that its peak memory is its own."""
    done = subprocess.run([sys.executable, __file__, name], capture_output=True, text=True, check=True)
    return json.loads(done.stdout)


def measure_alone(name):
    import resource

    scenario = ALONE[name]()
    (seconds,) = fastest(1, lambda: fleetsim.run(scenario).fishery)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    print(json.dumps([1000 * seconds / scenario.years, peak / 1e6]))


def main():
    # These come first: a child process starts with its parent's peak memory as its own.
    for name, what in (
        ("million", "A million vessels"),
        ("lake", "victoria-lake"),
        ("grid", "69,160 boats, 400 patches, monthly steps"),
    ):
        milliseconds, megabytes = alone(name)
        report(what, f"{milliseconds:.0f} ms a year, {megabytes:.0f} MB", "within 1 GB", megabytes <= 1000)

    plain, ours = fastest(60, *in_mesa(fleetsim.load("tanzania-prawn")))
    measured = f"{1000 * ours:.1f} ms against {1000 * plain:.1f}: {ours / plain:.1f} times as long"
    report("26 vessels, 60 years, against plain Mesa", measured, "at most 4", ours <= 4 * plain)

    plain, ours = fastest(2, *in_mesa(fleetsim.load("victoria-nile-perch", {"years": 30})))
    measured = f"{ours:.3f} s against {plain:.2f}: {plain / ours:.0f} times as fast"
    report("69,160 boats, 30 years, against plain Mesa", measured, "at least 20", plain >= 20 * ours)

    sizes = [perch(69_160, 20), perch(691_600, 20), perch(69_160, 200)]
    base, wide, long = fastest(3, *(lambda each=each: fleetsim.run(each) for each in sizes))
    for what, seconds in (("vessels", wide), ("years", long)):
        report(f"Ten times the {what}", f"{seconds / base:.1f} times the time", "at most 20", seconds <= 20 * base)

    skills = {f"fleets.{name}.skill": UNEQUAL for name in ("paddled", "motorised")}
    unequal = fleetsim.load("victoria-nile-perch", skills | {"years": 10})
    free, traded = fastest(
        5, *(lambda policy=policy: fleetsim.run(unequal, policy) for policy in ("open-access", "itq"))
    )
    measured = f"{100 * traded:.1f} ms against {100 * free:.1f}: {traded / free:.1f} times"
    report("A year of ITQ against open access, 69,160 unequal boats", measured, "at most 5", traded <= 5 * free)

    sys.exit(not all(rows))


if __name__ == "__main__":
    measure_alone(sys.argv[1]) if len(sys.argv) > 1 else main()
