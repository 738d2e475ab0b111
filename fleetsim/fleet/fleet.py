"""A fleet: its vessels, what they expect, and who came and went."""

from collections import defaultdict
from typing import TYPE_CHECKING

import numpy as np

from fleetsim.arrays import Array, Values, is_number, pick, plus
from fleetsim.fleet.experience import Experience
from fleetsim.fleet.outlook import Outlook
from fleetsim.fleet.table import VesselTable
from fleetsim.fleet.terms import Terms
from fleetsim.stocks.stock import Stock

if TYPE_CHECKING:
    from fleetsim.fleet.agent import Roster
    from fleetsim.fleet.own_rules import OwnRules


class Fleet:
    vessels: VesselTable
    experience: Experience
    kinds: VesselTable  # a vessel of mean traits for each kind of newcomer: by gear, motor and port
    kind_weights: Array

    def __init__(
        self, name: str, index: int, terms: Terms, stocks: list[Stock], gear_weights: Array, full_effort: Array
    ) -> None:
        self.name, self.index = name, index
        self.terms, self.stocks = terms, stocks
        self.gear_weights = gear_weights
        self.full_pressure = gear_weights * full_effort  # by gear, for a unit of fishing power at full days
        self.levy_per_t: dict[int, float] = {}
        self.leased_stock: int | None = None
        self.shared_cost = self.total_capacity = 0.0  # of the whole fishery
        self.waiting: VesselTable | None = None  # would-be entrants, who come in only by winning quota
        self.own_rules: OwnRules | None = None
        self.days_habit = 1.0  # the days that a user's rule fishes, over the best; newcomers expect to do the same
        self.roster: Roster | None = None  # Mesa's agents, once someone has asked for them
        self.names: dict[int, str] = {}  # from a register, by id
        # Since the last year was recorded:
        self.entries = self.exits = 0
        self.leavers: list[
            tuple[str, int, list[float]]
        ] = []  # reason, number, and sums as `VesselTable.sums`, then motors
        self.flows: dict[str, float] = defaultdict(float)  # investment, refits, and what a buyback paid

    def __len__(self) -> int:
        return self.vessels.size

    def take_up(self, terms: Terms, stocks: list[Stock], rerig: bool) -> None:
        """Go over to a new year's terms. `rerig` where a policy has changed the scenario's own keys."""
        if terms.rules.policy is not self.terms.rules.policy:
            self.waiting = None
        self.terms, self.stocks = terms, stocks
        vessels = self.vessels
        if not terms.roams:
            vessels.patch[:] = terms.home
        if rerig:
            # Vessels whose gear the fleet no longer has go over to one that it has.
            vessels.gear[~np.isin(vessels.gear, terms.gears)] = terms.gears[0]
            self.rig(vessels)

    def rig(self, vessels: VesselTable) -> VesselTable:
        """Work out what follows from traits. Powers are slow, so this is done only when traits change."""
        vessels.motor[:] = vessels.power_kw > 0
        vessels.fishing_power[:] = self.terms.fishing_power(vessels)
        vessels.capacity[:] = vessels.fishing_power * self.full_pressure[vessels.gear]
        return vessels

    def add(self, entrants: VesselTable) -> None:
        self.vessels.append(entrants)
        self.entries += len(entrants)
        if self.roster is not None:
            self.roster.add(len(entrants))

    def remove(self, leaving: dict[str, Array]) -> None:
        """Take vessels out, as sorted rows by reason. No row may have two reasons."""
        for reason, rows in leaving.items():
            gone = self.vessels.take(rows)
            self.leavers.append((reason, len(rows), [*gone.sums(), int(np.count_nonzero(gone.motor))]))
            self.exits += len(rows)
            if self.roster is not None:
                self.roster.retire(rows, gone)
        if leaving:
            moves = self.vessels.remove(np.sort(np.concatenate(list(leaving.values()))) if len(leaving) > 1 else rows)
            if self.roster is not None:
                self.roster.move(*moves)

    def shared_cost_of(self, vessels: VesselTable) -> Values:
        if not (self.shared_cost and self.total_capacity):
            return 0.0
        return np.minimum(vessels.capacity * (self.shared_cost / self.total_capacity), self.shared_cost)

    def outlook(
        self, vessels: VesselTable, patch: Values = None, *, latest: bool = False, illegal: bool = False
    ) -> Outlook:
        """On the vessels' own grounds unless told, at the year's expected catch rates or the `latest` seen."""
        terms, rules = self.terms, self.terms.rules
        patch = terms.ground(vessels) if patch is None else patch
        known = self.experience.latest if latest else self.experience.expected
        tax, per_t = pick(rules.landing_tax, patch), 1000 * terms.cost(vessels, "cost_per_kg")
        lawful: Values = 1.0
        if illegal or not is_number(rules.poaching, 0):
            lawful = 0.0 if illegal else 1 - pick(rules.poaching, patch)
            tax, per_t = tax * lawful, per_t + terms.penalty_per_t(vessels) * (1 - lawful)
        kept, margin = 1 - terms.spec.crew_share - tax, 0.0
        for stock in terms.stocks:
            rates = self._rates(known[stock], vessels, patch)
            price = self.stocks[stock].price_per_t * self.experience.price_factor[stock]
            levy = self.levy_per_t[stock] * lawful if stock in self.levy_per_t else 0.0
            margin = margin + rates[-1] * (price * kept) - rates[0] * (per_t + levy)
        travel, fuel_tax, fee = terms.ground_costs(vessels, patch)
        return Outlook(
            terms.power_at(vessels, patch) * margin,
            pick(terms.days_exponent, vessels.gear),
            plus(terms.daily_cost(vessels), travel + fuel_tax),
            terms.cost(vessels, "cost_per_day_squared"),
            plus(plus(terms.fixed_cost(vessels), fee), self.shared_cost_of(vessels)),
            rules.max_days * terms.may_fish(vessels, patch),
        )

    def catch_rate(self, vessels: VesselTable, stock: int, patch: Values = None, *, latest: bool = False) -> Array:
        """The legal tonnes of a stock that each vessel expects for a unit of effort."""
        terms = self.terms
        patch = terms.ground(vessels) if patch is None else patch
        known = self.experience.latest if latest else self.experience.expected
        rate = self._rates(known[stock], vessels, patch)[0] * (1 - pick(terms.rules.poaching, patch))
        return terms.power_at(vessels, patch) * rate

    def _rates(self, known: Array, vessels: VesselTable, patch: Values) -> list[Values]:
        cell = (vessels.port if known.shape[1] > 1 else 0, self.terms.gear(vessels), patch)
        return [known[measure][cell] for measure in range(len(known))]
