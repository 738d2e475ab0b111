"""A one-stock fishery under open access, written the usual Mesa way: an object a vessel, and a DataCollector.

It is the yardstick for fleetsim's speed, and an independent check on its results. It takes a scenario's keys, and
has only what the Tanzanian and Nile perch fisheries need.
"""

import mesa


class Trawler(mesa.Agent):
    def __init__(self, model, fleet):
        super().__init__(model)
        self.fleet = fleet
        self.motorised = fleet.motorised
        self.fishing_power = fleet.fishing_power
        self.fixed_cost, self.daily_cost, self.max_days = fleet.fixed_cost, fleet.daily_cost, fleet.max_days
        self.days = self.pressure = self.catch = self.revenue = self.cost = self.profit = 0.0

    def choose_days(self):
        model = self.model
        pressure = self.fishing_power * self.max_days**model.days_exponent
        pays = model.price * model.catch_rate * pressure > self.daily_cost * self.max_days
        self.days, self.pressure = (self.max_days, pressure) if pays else (0.0, 0.0)

    def fish(self):
        model = self.model
        self.catch = self.pressure * model.catch_rate
        self.revenue = self.catch * model.price
        self.cost = self.fixed_cost + self.daily_cost * self.days + model.shared_cost_per_power * self.fishing_power
        self.profit = self.revenue - self.cost

    def consider_leaving(self):
        if self.profit < 0 and self.random.random() < -self.profit * self.fleet.pace / self.fleet.opening_size:
            self.fleet.size -= 1
            self.model.exits += 1
            self.remove()


class Fleet:
    def __init__(self, keys, gear):
        tonnage = keys.get("tonnage", 1)
        self.motorised = keys.get("power_kw", 0) > 0
        self.fishing_power = tonnage ** gear.get("tonnage_exponent", 0)
        self.fishing_power *= gear.get("motor_factor", 1) if self.motorised else 1
        self.fixed_cost, self.daily_cost = keys["fixed_cost"], keys.get("cost_per_tonnage_day", 0) * tonnage
        self.max_days, self.pace = keys["max_days"], keys["entry_exit"]["vessels_per_profit"]
        self.size = self.opening_size = keys["vessels"]


class Fishery(mesa.Model):
    def __init__(self, keys, rng=None):
        super().__init__(rng=rng)
        (stock,), (gear,) = keys["stocks"].values(), keys["gears"].values()
        (self.catchability,) = gear["catchability"].values()
        self.days_exponent, self.stock_exponent = gear.get("days_exponent", 1), gear.get("stock_exponent", 1)
        self.rate, self.capacity = stock["growth_rate"], stock["carrying_capacity_t"]
        self.biomass, self.price = stock["biomass_t"], 1000 * stock["price_per_kg"]
        self.shared_cost = keys.get("shared_cost", 0)
        self.catch_rate = self.catchability * self.biomass**self.stock_exponent
        self.entries = self.exits = 0
        self.fleets = [Fleet(fleet, gear) for fleet in keys["fleets"].values()]
        for fleet in self.fleets:
            for _ in range(fleet.size):
                Trawler(self, fleet)
        self.datacollector = mesa.DataCollector(
            {
                "vessels": lambda model: len(model.agents),
                "active_vessels": lambda model: sum(vessel.days > 0 for vessel in model.agents),
                "motorised_vessels": lambda model: sum(vessel.motorised for vessel in model.agents),
                "entries": "entries",
                "exits": "exits",
                "days": lambda model: sum(vessel.days for vessel in model.agents),
                "biomass_t": "biomass",
                "catch_t": "catch",
                "revenue": lambda model: model.catch * model.price,
                "cost": lambda model: sum(vessel.cost for vessel in model.agents),
                "rent": lambda model: sum(vessel.profit for vessel in model.agents),
            }
        )

    def step(self):
        self.agents.do("choose_days")
        pressure = sum(vessel.pressure for vessel in self.agents)
        available = max(self.biomass + self.rate * self.biomass * (1 - self.biomass / self.capacity), 0)
        self.catch_rate = self.catchability * self.biomass**self.stock_exponent
        if pressure * self.catch_rate > available:
            self.catch_rate = available / pressure
        self.catch = pressure * self.catch_rate
        power = sum(fleet.size * fleet.fishing_power for fleet in self.fleets)
        self.shared_cost_per_power = self.shared_cost / power if power else 0
        self.agents.do("fish")
        self.datacollector.collect(self)
        self.biomass = available - self.catch

        self.entries = self.exits = 0
        for fleet in self.fleets:
            fleet.opening_size = fleet.size
        self.agents.do("consider_leaving")
        for fleet in self.fleets:
            revenue = self.price * self.catch_rate * fleet.fishing_power * fleet.max_days**self.days_exponent
            cost = fleet.fixed_cost + fleet.daily_cost * fleet.max_days
            profit = revenue - cost - self.shared_cost_per_power * fleet.fishing_power
            for _ in range(int(fleet.pace * max(profit, 0) + self.random.random())):
                Trawler(self, fleet)
                fleet.size += 1
                self.entries += 1
