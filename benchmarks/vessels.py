"""Fleets of many vessels, against plain Mesa with one `step()` for each agent."""

import resource
import time
from functools import partial

import mesa
import numpy as np

import bionomic
from bionomic.agents.quota.market import clear
from bionomic.scenarios.running import run_once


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


def seconds(work, repeats=3):
    """The least processor time of a few tries, so that compiling does not count."""
    times = []
    for _ in range(repeats):
        start = time.process_time()
        work()
        times.append(time.process_time() - start)
    return min(times)


def ours(vessels, years):
    counts = {f"fleets.{name}.vessels.count": vessels // 2 for name in ("passive", "trawl")}
    study = bionomic.load("baltic-recovery", counts | {"years": years})._study
    return seconds(lambda: run_once(study, "open-access")) / years


def main():
    plain = PlainFishery(10_000)
    theirs, mine = seconds(lambda: [plain.step() for _ in range(10)]) / 10, ours(10_000, 50)
    print(f"10,000 vessels: {mine * 1e6:.0f} µs; plain {theirs * 1e6:.0f}; {theirs / mine:.0f}×")
    step = ours(1_000_000, 10)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    print(f"a million vessels: {step * 1e3:.0f} ms a step; the process peaks at {peak:.0f} MB")
    rng = np.random.default_rng(1)
    for limits in (1, 2, 4):
        use = rng.lognormal(0, 0.3, (100_000, limits))
        table = (
            np.ones(len(use)),
            use,
            rng.lognormal(0, 0.3, len(use)),
            use * np.inf,
            use.sum(0) / 2,
        )
        print(f"100,000 bids, {limits} limits: {seconds(partial(clear, *table)) * 1e3:.1f} ms")


if __name__ == "__main__":
    main()
