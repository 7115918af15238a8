"""What is recorded only where the sea has zones: the tables by zone and by port."""

from collections.abc import Sequence

import numpy as np

from bionomic.agents.economics.earnings import FISHED
from bionomic.agents.economics.welfare import rent
from bionomic.agents.fleets.fleet import Fleet
from bionomic.base.arrays import Columns, Floats, Ints
from bionomic.base.jit import kernel
from bionomic.ecosystem.base import Ecosystem
from bionomic.ecosystem.space.sea import ZonedSea

_ACCOUNTS = ("effort", "catch", "revenue", "cost", "tax", "profit", "crew_pay")
_PORT_ORDER = ("vessels", "effort", "catch", "revenue", "cost", "rent")
"""The first columns of the table of ports. The other accounts and `distance` follow them."""


class ZoneLog:
    """Ports are kept for every year, and zones from year `first` on."""

    def __init__(self, sea: ZonedSea, fleets: Sequence[Fleet], first: float) -> None:
        self._sea, self._fleets, self._first = sea, fleets, first
        self.closed_area: list[float] = []
        """The share of the sea that reserves close, by year and fleet."""
        self.effort = np.zeros((len(fleets), len(sea.zones)))
        """The latest year's, by fleet and zone."""
        self._zones: list[tuple[int, Floats, Floats, Floats, Floats]] = []
        self._ports: list[tuple[int, str, str, Floats]] = []

    def open_year(self, year: int, sea: Ecosystem) -> None:
        self._year, self._biomass = year, self._sea.by_zone(sea.biomass(sea.state))
        self.effort = np.zeros_like(self.effort)
        self._vessels = [
            _by_port(fleet, fleet.rows["metier"], fleet.rows["capacity"] / fleet.economics.size)
            for fleet in self._fleets
        ]
        self._travelled = [0.0 * vessels for vessels in self._vessels]

    def note_step(self, dt: float) -> None:
        for index, fleet in enumerate(self._fleets):
            assert fleet.last_booking is not None
            areas = fleet.economics.distribution
            effort = dt * fleet.last_booking.by_metier[FISHED]
            days = areas.footprint, areas.distance, areas.port
            _add_days(effort, *days, self.effort[index], self._travelled[index])

    def close_year(self, catch: Floats) -> None:
        """While the fleets' books are still open."""
        area, anywhere = self._sea.zones.area, np.zeros(len(self._sea.zones), bool)
        for fleet, *known in zip(self._fleets, self._vessels, self._travelled, strict=True):
            closed = fleet.economics.terms.closed
            self.closed_area.append(0.0 if closed is None else float(area @ closed))
            anywhere = anywhere if closed is None else anywhere | closed
            if (ports := fleet.economics.distribution.ports) != ("",):
                rows = np.vstack([*known, _accounts(fleet)]).T
                for port, row in zip(ports, rows, strict=True):
                    self._ports.append((self._year, port, fleet.name, row))
        if self._year >= self._first:
            caught = self._sea.by_zone(catch)
            self._zones.append((self._year, self._biomass, self.effort, caught, anywhere))

    def tables(self) -> dict[str, Columns]:
        tables = {"zones": self._zone_table()} if self._zones else {}
        return tables | ({"ports": self._port_table()} if self._ports else {})

    def _zone_table(self) -> Columns:
        """A row for each year and zone, so that no effort is counted twice."""
        zones, (years, *amounts, closed) = self._sea.zones, zip(*self._zones, strict=True)
        places = dict(zip(zones.grid.axes, zones.grid.given, strict=True)) if zones.grid else {}
        fixed = {"zone": zones.names, **places, "area": zones.area}
        table = {"year": np.repeat(years, len(zones))}
        table |= {name: np.tile(values, len(years)) for name, values in fixed.items()}
        stocks = self._sea.stocks
        parts: Columns = {}
        owners = {"biomass": stocks, "effort": [one.name for one in self._fleets], "catch": stocks}
        for (column, names), values in zip(owners.items(), map(np.array, amounts), strict=True):
            table[column] = values.sum(axis=1).ravel()
            if len(names) > 1:
                parts |= {f"{column}_{name}": values[:, n].ravel() for n, name in enumerate(names)}
        return table | {"closed": np.concatenate(closed)} | parts

    def _port_table(self) -> Columns:
        years, ports, fleets, rows = zip(*self._ports, strict=True)
        values = dict(zip(("vessels", "distance", *_ACCOUNTS), np.array(rows).T, strict=True))
        values["rent"] = rent(values["revenue"], values["cost"])
        values["distance"] /= np.where(values["effort"] > 0, values["effort"], np.nan)
        order = (*_PORT_ORDER, *_ACCOUNTS, "distance")
        table = {"year": np.array(years), "port": np.array(ports, object)}
        return table | {"fleet": np.array(fleets, object)} | {name: values[name] for name in order}


@kernel
def _add_days(
    effort: Floats, footprint: Floats, distance: Floats, port: Ints, by_zone: Floats, km: Floats
) -> None:
    """Add each métier's effort to its zones, and effort × distance to its port."""
    for m in range(len(effort)):
        mean = 0.0
        for z in range(len(by_zone)):
            mean += footprint[m, z] * distance[m, z]
        km[port[m]] += effort[m] * mean
        for z in range(len(by_zone)):
            by_zone[z] += effort[m] * footprint[m, z]


def _by_port(fleet: Fleet, metier: Floats, amounts: Floats) -> Floats:
    areas = fleet.economics.distribution
    return np.bincount(areas.port.take(metier, mode="clip"), amounts, len(areas.ports))


def _accounts(fleet: Fleet) -> Floats:
    """The `_ACCOUNTS` by port. What belongs to no vessel is shared out by capacity."""
    at_sea = [rows for rows in fleet.ledgers() if rows is not fleet.ashore]
    metier = np.concatenate([rows["metier"] for rows in at_sea])

    def summed(name: str) -> tuple[Floats, float]:
        ledgers = (*at_sea, fleet.ashore)
        *own, ashore = (rows.profit() if name == "profit" else rows[name] for rows in ledgers)
        return _by_port(fleet, metier, np.concatenate(own)), ashore.sum()

    weight = summed("capacity_years")[0] + 1e-300
    totals = map(summed, _ACCOUNTS)
    return np.array([own + ashore * weight / weight.sum() for own, ashore in totals])
