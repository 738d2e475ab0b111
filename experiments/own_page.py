"""A SolaraViz page of your own, with a Vessel subclass: owners who stop fishing at a target of days.

Run as: python experiments/own_page.py
"""

import solara

import fleetsim
from fleetsim.view import Accounts, FleetMap, Headlines, chart, serve

# isort: split
from mesa.visualization import Slider, SolaraViz  # after fleetsim.view, which quiets a long warning of Solara's


class PartTimer(fleetsim.Vessel):
    """Every other owner fishes no more than the model's target."""

    def choose_days(self):
        days = super().choose_days()
        return min(days, self.model.target_days) if self.unique_id % 2 else days


class Prawns(fleetsim.FisheryModel):
    """Mesa's Reset makes a new one of these from the page's parameters."""

    def __init__(self, policy="open-access", price=9.0, target_days=100):
        self.target_days = target_days
        overrides = {"stocks.prawn.price_per_kg": price}
        super().__init__("tanzania-prawn", policy, rng=1, overrides=overrides, vessel_types={"trawlers": PartTimer})


PARAMETERS = {
    "policy": {"type": "Select", "label": "Policy", "value": "open-access", "values": ["open-access", "tax", "itq"]},
    "price": Slider("Price, USD a kg", 9.0, 4.0, 14.0, 0.5),
    "target_days": Slider("Part-timers' days", 100, 20, 148, 1),
}


@solara.component
def Page():
    model = solara.use_memo(Prawns, [])  # one for each browser tab
    components = [FleetMap, Headlines, chart("stock"), chart("profit"), chart("fleet"), Accounts]
    SolaraViz(model, components=components, model_params=PARAMETERS, name="Part-time trawlers")


if __name__ == "__main__":
    serve(Page)
