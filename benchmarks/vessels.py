"""Fleets of many vessels, against plain Mesa with one `step()` for each agent."""

import resource
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context

from timing import seconds

# isort: split
import mesa
import numpy as np

import bionomic
from bionomic.agents.rationing.market import clear
from bionomic.agents.rationing.responses import Bidders
from bionomic.scenarios.running import run_once

YEARLY = "ecosystem.steps_per_year"


class Boat(mesa.Agent):
    def __init__(self, model):
        super().__init__(model)
        self.cost, self.skill = model.rng.lognormal(0, 0.05, 2).tolist()
        self.cash = self.profit = 0.0

    def step(self):
        catch = self.model.catchability * self.skill * self.model.stock
        self.profit = 1.1 * catch - self.model.cost * self.cost
        self.cash += self.profit
        self.model.catch += catch


class PlainFishery(mesa.Model):
    """One stock and one fleet, with the same entry rule and a yearly record of each vessel."""

    def __init__(self, vessels):
        super().__init__(rng=1)
        self.stock, self.catchability, self.cost = 318_182, 0.3 / vessels, 105_000 / vessels
        Boat.create_agents(self, vessels)
        self.record = mesa.DataCollector(agent_reporters={"profit": "profit", "cash": "cash"})

    def step(self):
        self.catch = 0.0
        self.agents.do("step")
        self.stock += 0.66 * self.stock * (1 - self.stock / 583_000) - self.catch
        self.record.collect(self)
        ranked = sorted(self.agents, key=lambda boat: boat.profit)
        change = round(0.0525 * len(ranked) * ranked[0].profit / self.cost)
        for boat in ranked[: max(-change, 0)]:
            boat.remove()
        Boat.create_agents(self, max(change, 0))


def fleet_of(vessels, years):
    """With one step a year, as plain Mesa has."""
    counts = {f"fleets.{name}.vessels.count": vessels // 2 for name in ("passive", "trawl")}
    return bionomic.load("baltic-recovery", counts | {"years": years, YEARLY: 1})._study


def against_plain_mesa(vessels=10_000, years=50):
    """Vessels come and go, so each time is scaled to a step of exactly this many."""
    study, stepped = fleet_of(vessels, years), []

    def plain():
        model = PlainFishery(vessels)
        stepped.clear()
        for _ in range(years):
            stepped.append(len(model.agents))
            model.step()

    ours, theirs = seconds(partial(run_once, study, "open-access"), plain, repeats=15)
    ours *= 1e6 * vessels / run_once(study, "open-access")["fleets"]["vessels"].sum()
    theirs *= 1e6 * vessels / sum(stepped)
    print(f"{vessels:,} vessels: {ours:.0f} µs; plain Mesa {theirs:.0f} ({theirs / ours:.0f}×)")


def a_million(regime, years=10):
    """In a process of its own, whose peak memory before the run is that of the libraries."""
    run_once(fleet_of(10_000, 2), regime)
    before = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    (time,) = seconds(partial(run_once, fleet_of(1_000_000, years), regime), repeats=2)
    each = (resource.getrusage(resource.RUSAGE_SELF).ru_maxrss - before) * 1024 / 1e6
    return f"a million vessels, {regime}: {time / years * 1e3:.0f} ms; {each:.0f} bytes each"


def markets(vessels=100_000):
    rng = np.random.default_rng(1)
    for limits in (1, 2, 4, 8):
        use, margin = rng.lognormal(0, 0.3, (limits, vessels)), rng.lognormal(0, 0.3, vessels)
        bids = Bidders(np.ones(vessels), margin, use, use + np.inf), use.sum(axis=1) / 2
        (time,) = seconds(partial(clear, *bids))
        print(f"{vessels:,} bids, {limits} binding limits: {time * 1e3:.1f} ms")


if __name__ == "__main__":
    for regime in ("open-access", "itq"):  # first, as a child inherits its parent's peak
        with ProcessPoolExecutor(1, get_context("spawn")) as fresh:
            print(fresh.submit(a_million, regime).result())
    against_plain_mesa()
    markets()
