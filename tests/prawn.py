"""The Tanzanian fishery as a test bench, and its closed forms from the paper's equations."""

import fleetsim

POWER = 9.35e-6 * 112**0.53  # a vessel's catch from a tonne of stock, for a unit of effort
COST = 163_326 + 14.66145 * 148 * 112
UNEQUAL = {"distribution": "lognormal", "mean": 1, "cv": 0.3}
LONG_SEASON = {"fleets.trawlers.max_days": 300}


def steady_profit(vessels, price=9):
    """A vessel's yearly profit once the stock has settled under that many."""
    mortality = POWER * 148**1.2
    return 1000 * price * mortality * 2000 * (1 - vessels * mortality / 2.4) - COST


def prawn(policy=None, seed=1, years=60, vessels=False, stock=None, fleet=None, **keys):
    """A run with changes to the stock, the fleet and other keys, under a bundled policy or a table of rules."""
    keys |= {f"stocks.prawn.{key}": value for key, value in (stock or {}).items()}
    keys |= {f"fleets.trawlers.{key}": value for key, value in (fleet or {}).items()}
    if isinstance(policy, dict):
        keys, policy = {"policies": None, "policies.own": policy} | keys, "own"
    return fleetsim.run(fleetsim.load("tanzania-prawn", keys | {"years": years}), policy, seed, vessels=vessels)


def long_run(result):
    return result.fishery.iloc[len(result.fishery) // 2 :].mean()
