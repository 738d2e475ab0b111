"""What each output is called on a figure, and its unit. `{money}` is the scenario's currency."""

from fleetsim.batch.plan import Plan

WORDS = {
    "npv": ("Present value of rent", "{money}"),
    "npv_gain": ("Gain in present value over {first}", "{money}"),
    "rent_gain": ("Gain in rent over {first}", "{money} a year"),
    "vessels": ("Fleet", "vessels"),
    "active_vessels": ("Vessels that fish", "vessels"),
    "motorised_vessels": ("Motorised fleet", "vessels"),
    "entries": ("Entries", "vessels a year"),
    "exits": ("Exits", "vessels a year"),
    "mean_days": ("Days at sea", "days a vessel"),
    "effort": ("Effort", "share of the starting fleet's"),
    "biomass_t": ("Stock", "t"),
    "patch_biomass_t": ("Stock", "t"),
    "catch_t": ("Catch", "t a year"),
    "tac_t": ("TAC", "t a year"),
    "illegal_catch_t": ("Illegal catch", "t a year"),
    "quota_price_per_kg": ("Quota lease price", "{money} a kg"),
    "quota_hhi": ("Concentration of quota", "Herfindahl index"),
    "crew_jobs": ("Jobs", "crew"),
    "lowest_catch_t": ("Worst year's catch", "t"),
    "lowest_rent": ("Worst year's rent", "{money}"),
    "lowest_crew_jobs": ("Worst year's jobs", "crew"),
    "lowest_stock_share": ("Lowest stock", "share of unfished"),
    "biomass_cv": ("Swing of the stock", "standard deviation over mean"),
    "collapsed": ("Risk of collapse", "% of runs below {collapse} of unfished"),
}


def title_and_unit(output: str, plan: Plan) -> tuple[str, str]:
    name, _, part = output.removesuffix("]").partition("[")
    title, unit = WORDS.get(name, (name.replace("_", " ").capitalize(), "{money} a year"))  # the rest are all money
    words = {"money": plan.scenario.currency, "first": plan.policies[0]}
    words["collapse"] = f"{100 * plan.experiment.collapse_share:g}%"
    return title.format(**words) + f": {part}" * bool(part), unit.format(**words)
