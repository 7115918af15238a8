"""How fleets would answer a step's profits at any lease price, within licenses and quota."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from bionomic.agents.fleets.fleet import Fleet
from bionomic.agents.fleets.turnover import Room, Takings, Turnover
from bionomic.agents.rationing.limits import lease_charge
from bionomic.agents.regulation import licenses
from bionomic.agents.regulation.office import QuotaOffice
from bionomic.agents.regulation.outing import Outing
from bionomic.base.arrays import Floats


@dataclass(slots=True)
class _Party:
    """All that one fleet's decisions go by, but the prices."""

    fleet: Fleet
    takings: Takings
    room: Room | None
    counted: Floats
    """Against the tradable limits."""
    way_out: Floats | None
    """Its cost, likewise."""


_Answers = tuple[list[Floats | None], list[Turnover | None]]
"""Each fleet's lease charges, and its turnover."""


class Renewal:
    """The lease market tries many prices of the tradable limits, and then one is carried out."""

    def __init__(self, outings: Sequence[Outing], office: QuotaOffice, dt: float) -> None:
        self._rules, self._dt, limits = office.rules, dt, office.limits
        self._tried: tuple[bytes, _Answers] | None = None
        self._parties, self._units = [], 0
        for outing in outings:
            fleet, counted, way_out = outing.fleet, outing.counted, None
            room = office.room(outing, dt) if len(limits.owned) else None
            if len(limits.traded):
                counted = counted[limits.traded]
                if way := limits.way_out(fleet.economy, outing.earnings):
                    way_out = way.cost[:, limits.traded]
            takings = fleet.takings(outing.trip, outing.earnings)
            self._parties.append(_Party(fleet, takings, room, counted, way_out))
            self._units += len(takings.income)

    def _answers(self, prices: Floats | None) -> _Answers:
        leases, turnovers, lease = [], [], None
        for party in self._parties:
            fleet, turnover = party.fleet, None
            if prices is not None:
                lease = lease_charge(party.counted, prices, party.way_out, fleet.units.rows)
            if fleet.invests:
                turnover = fleet.turnover(party.takings, lease, party.room, self._dt)
            leases.append(lease)
            turnovers.append(turnover)
        if self._rules.licenses:
            fleets = [party.fleet for party in self._parties]
            turnovers = licenses.admit(fleets, turnovers, self._rules)
        return leases, turnovers

    def capacities(self, prices: Floats) -> Floats:
        """Every unit's capacity in the next step, if these were the lease prices of this one."""
        _, turnovers = answers = self._answers(prices)
        self._tried = prices.tobytes(), answers
        capacities, end = np.empty(self._units), 0
        for n, party in enumerate(self._parties):
            first, end = end, end + len(party.takings.income)
            party.fleet.expect(turnovers[n], capacities[first:end])
        return capacities

    def carry_out(self, prices: Floats | None) -> None:
        if prices is not None and self._tried and self._tried[0] == prices.tobytes():
            leases, turnovers = self._tried[1]
        else:
            leases, turnovers = self._answers(prices)
        for n, party in enumerate(self._parties):
            party.fleet.renew(party.takings, leases[n], turnovers[n])
