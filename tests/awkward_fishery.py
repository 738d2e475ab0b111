"""A scenario with what the bundled ones lack: markup in its names, a register, two stocks, a grid, and values that
are schedules, trends and distributions.
"""

MARKUP = "<img src=x onerror=alert(1)>{a|b}"
SCENARIO = f"""
format = 1
name = "{MARKUP} {{{{ 6 * 7 }}}}"
description = "<script>alert(1)</script>"
currency = "<b>Sh"
start_year = 2020
years = 200
grid = {{ rows = 6, columns = 8, cell_km = 10 }}
ports = {{ "<i>Kilwa</i>" = {{ x_km = 0, y_km = 20 }}, Mafia = {{ x_km = 80, y_km = 50 }} }}

[stocks."<u>cod</u>"]
growth = "logistic"
growth_rate = 0.8
carrying_capacity_t = 20000
price_per_kg = {{ 2020 = 2.0, 2025 = 3.0 }}
mixing_rate = 0.5

[stocks."st. peter's fish"]
growth = "fox"
growth_rate = 0.5
carrying_capacity_t = 5000
price_per_kg = {{ start = 4.0, change_per_year = 0.001 }}
mixing_rate = 0.5

[gears."<s>net</s>"]
catchability = {{ "<u>cod</u>" = 1e-5, "st. peter's fish" = 5e-6 }}
tonnage_exponent = 0.5

[fleets.listed]
gear = "<s>net</s>"
register = "boats.csv"
max_days = 150
fixed_cost = {{ distribution = "uniform", low = 40000, high = 80000 }}
cost_per_day = {{ distribution = "lognormal", mean = 100, cv = 0.2 }}
entry_exit = {{ rule = "proportional", vessels_per_profit = 2e-5 }}

[fleets.canoes]
gear = "<s>net</s>"
vessels = 20
max_days = 150
fixed_cost = 30000

[policies.open-access]

[policies."{MARKUP}"]
set = {{ "fleets.canoes.fixed_cost" = 20000 }}
quotas."<u>cod</u>" = {{ tac_t = 2000, allocation = "transferable" }}
"""


def write(folder):
    rows = [f"<b>Boat {number}</b>,{3 * number},{20 * number}" for number in range(1, 13)]
    (folder / "boats.csv").write_text("\n".join(["Name,Gross tonnage,Power (kW)", *rows]))
    (folder / "awkward.toml").write_text(SCENARIO)
    return folder / "awkward.toml"
