"""Scenarios for the planner's tests."""

import warnings

import numpy as np

import fleetsim


def load(scenario, overrides=None):
    with warnings.catch_warnings(action="ignore", category=fleetsim.InputWarning):
        return fleetsim.load(scenario, overrides)


def schaefer(**overrides):
    """r 0.5 and K 10,000 t. A vessel takes 0.1% of the stock, at 2 a kg, and costs 6,000: c/pq is 3,000 t."""
    keys = {
        "format": 1,
        "years": 120,
        "discount_rate": 0.1,
        "stocks": {
            "cod": {
                "growth": "logistic",
                "growth_rate": 0.5,
                "carrying_capacity_t": 10_000,
                "biomass_t": 4000,
                "price_per_kg": 2,
            }
        },
        "gears": {"net": {"catchability": {"cod": 1e-5}}},
        "fleets": {"boats": boats()},
    }
    return load(keys, {key.replace("__", "."): value for key, value in overrides.items()})


def boats(**changes):
    entry = {"rule": "proportional", "vessels_per_profit": 0.004}
    return {"gear": "net", "vessels": 300, "max_days": 100, "fixed_cost": 6000, "entry_exit": entry} | changes


def random_fishery(seed):
    """One stock on one patch, with about 1,000 equal vessels, and every kind of growth and cost."""
    rng = np.random.default_rng(seed)
    between, price, days = rng.uniform, rng.uniform(1, 8), 200
    growth = ["logistic", "fox", "pella-tomlinson", "cohorts"][seed % 4]
    gear = {"days_exponent": float(rng.choice([0.8, 1, 1.2])), "tonnage_exponent": between(0, 0.6)}
    if growth == "cohorts":
        stock = {"weight_kg": [0.2, 0.7, 1.3, 1.8, 2.2], "maturity": [0, 0.5, 1, 1, 1], "plus_group": True}
        stock |= {"natural_mortality": [between(0.25, 0.5)] * 5, "recruits_per_t": between(1500, 3000)}
        stock |= {"half_saturation_t": 5000}
        gear["selectivity"] = {"fish": [0.1, 0.6, 1, 1, 1]}
    else:
        capacity = 10 ** between(3, 6)
        stock = {"growth_rate": between(0.3, 1.0), "carrying_capacity_t": capacity}
        stock |= {"biomass_t": capacity * between(0.3, 0.9)} | (
            {"shape": between(0.3, 2)} if growth == "pella-tomlinson" else {}
        )
        gear["stock_exponent"] = float(rng.choice([0.85, 1]))
    keys = {"format": 1, "years": 200, "steps_per_year": int(rng.choice([1, 2])), "discount_rate": between(0.02, 0.12)}
    keys["stocks"] = {"fish": stock | {"growth": growth, "price_per_kg": price}}
    keys["gears"] = {"net": gear | {"catchability": {"fish": 1e-12}}}
    keys["fleets"] = {"boats": {"gear": "net", "vessels": 1000, "tonnage": 20, "max_days": days}}

    # Scale catch and cost from a year of the agents on the unfished stock, so that the fishery pays.
    unfished = {} if growth == "cohorts" else {"stocks.fish.biomass_t": None}
    first = fleetsim.run(load(keys, unfished), years=1).fishery.iloc[0]
    boost = stock.get("growth_rate", 0.6) * 0.55 * first["biomass_t"] / first["catch_t"]
    crew, landing = rng.choice([0, 0.3]), rng.choice([0, 0.1])
    cost = first["revenue"] * boost / 1000 * (1 - crew - landing) * between(0.4, 0.6)
    fixed, rising = between(0.3, 0.7), rng.choice([0, 0.9])
    fleet = {
        "fixed_cost": cost * fixed,
        "cost_per_day": cost * (1 - fixed) * (1 - rising) / days,
        "cost_per_day_squared": cost * (1 - fixed) * rising / days**2,
        "crew_share": crew,
        "cost_per_kg": landing * price,
        "entry_exit": {"rule": "proportional", "vessels_per_profit": between(60, 120) / cost},
    }
    changes = {"fleets.boats": fleet, "gears.net.catchability.fish": 1e-12 * boost}
    return load(keys, changes | {"shared_cost": cost * rng.choice([0, 30])})
