"""What each unit would catch and earn in a step, lined up against the limits."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from bionomic.agents.dates import Opening
from bionomic.agents.economics import capacity as at
from bionomic.agents.economics.capacity import CapacityRows, run_end
from bionomic.agents.economics.catching import Yields
from bionomic.agents.economics.earnings import Earnings, margin, use_of
from bionomic.agents.economics.fleet_economics import FleetEconomics
from bionomic.agents.rationing.limits import Limits, OverQuota
from bionomic.base.arrays import Floats, Ints
from bionomic.base.jit import kernel

_SEASON, _DESIRED, _CAPACITY, _MARGIN, _USE = range(5)


@dataclass(slots=True)
class Offer:
    """Units of one fleet that are ready to fish."""

    economics: FleetEconomics
    rows: CapacityRows
    yields: Yields
    effort: float
    """The whole fleet's, on which a tax on damage depends."""
    lays_up: bool = False
    held: Floats | None = None
    """Its shares of the individual quotas (columns): one row, or a row for each unit."""
    room: Floats | None = None
    """The yearly rate at which each vessel may still use each of the limits that have a
    `max_share` (rows), if that is not its even share."""


class Bids:
    """All offers' units in one list. Amounts are per unit of capacity and year, at full time."""

    def __init__(self, offers: Sequence[Offer], limits: Limits, price_factor: Floats) -> None:
        self.earnings: list[Earnings] = []
        self.slices: list[slice] = []
        """Where each offer's units are."""
        self.over_quota: list[OverQuota | None] = []
        """What fishing on beyond the limits would cost each offer."""
        self.openings: list[Opening | None] = []
        self.laid_up = False
        """Whether any capacity stays in port since a day at sea would lose money."""
        first, count = 0, sum([offer.rows.count for offer in offers])
        sheet = np.empty((_USE + 2 * limits.count, count))
        self.season, self.desired = sheet[_SEASON], sheet[_DESIRED]
        """The share of the step that its plan and season leave it; the same, or 0 if laid up."""
        self.capacity, self.margin = sheet[_CAPACITY], sheet[_MARGIN]
        self.use = sheet[_USE : _USE + limits.count]
        self.over_quota_cost = sheet[_USE + limits.count :]
        """By limit and unit: how much it uses, and what it pays for each unit beyond the limit."""
        for offer in offers:
            economics, rows = offer.economics, offer.rows
            name, part = economics.name, slice(first, first + rows.count)
            earned = economics.earnings(offer.yields, price_factor, offer.effort)
            table, covers = limits.for_use_of(name, earned)
            time = economics.time_in_season(rows)
            entries = table, covers, limits.capped[name], time, offer.lays_up
            self.laid_up |= _bid(rows.cells, rows.metier, *entries, sheet, first) > 0
            if beyond := limits.over_quota(economics, earned):
                self.over_quota_cost[:, part] = beyond.cost.T[:, rows.metier]
            self.earnings.append(earned)
            self.slices.append(part)
            self.openings.append(economics.terms.opening)
            self.over_quota.append(beyond)
            first = part.stop

    def season_by(self, times: Floats) -> Floats:
        """The share of each unit's season that has passed at its own time within the step."""
        shares = times.copy()
        for part, opening in zip(self.slices, self.openings, strict=True):
            if opening and opening.parts:
                edges = np.ravel(opening.parts)
                shares[part] = np.interp(times[part], edges, [*map(opening.share_by, edges)])
        return shares


@kernel
def _bid(
    cells: Floats,
    metier: Ints,
    table: Floats,
    covers: Floats,
    capped: Floats,
    season: Floats,
    lays_up: bool,
    sheet: Floats,
    first: int,
) -> float:
    """Fill in one offer's part of the sheet, and give the effort that is laid up."""
    limits, start, offset, idle = len(capped), np.uint64(0), np.uint64(first), 0.0
    while start < len(metier):
        m, end = metier[start], run_end(metier, start, len(table))
        run, start = range(start, end), end
        for i in run:
            unit = offset + np.uint64(i)
            gain = margin(table, m, cells[at.SKILL, i], cells[at.COST_FACTOR, i])
            time = season[i]
            sheet[_SEASON, unit] = time
            sheet[_DESIRED, unit] = 0.0 if lays_up and gain < 0 else time
            idle += time * cells[at.CAPACITY, i] if lays_up and gain < 0 else 0.0
            sheet[_CAPACITY, unit], sheet[_MARGIN, unit] = cells[at.CAPACITY, i], gain
        for q in range(limits):
            per_skill, flat = use_of(table, m, covers, q), capped[q]
            for i in run:
                unit = offset + np.uint64(i)
                sheet[_USE + q, unit] = cells[at.SKILL, i] * per_skill + flat
                sheet[_USE + limits + q, unit] = np.inf
    return idle
