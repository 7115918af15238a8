"""A first forecast of how far a step's fishing thins stocks with ages, under common quotas.

If fleets keep the last step's pattern of mortality, only its level is unknown, and Baranov's
equation gives the level that fills the first quota. The forecast is then exact, so that effort is
allotted once. Where the pattern changes, `allocate_effort` corrects it like any other.
"""

from collections.abc import Sequence

import numpy as np

from bionomic.agents.economics import discards
from bionomic.agents.fleets.fleet import Fleet
from bionomic.agents.regulation.fishing import Guess, StepResult
from bionomic.agents.regulation.office import QuotaOffice
from bionomic.base.arrays import Floats, Ints
from bionomic.base.jit import kernel
from bionomic.ecosystem.ages.kernels import mean_alive
from bionomic.ecosystem.base import Ecosystem

_HEAVIEST = 10.0
"""F·dt. A quota that would need more cannot be caught."""


def at_the_quota(
    fleets: Sequence[Fleet], sea: Ecosystem, office: QuotaOffice, last: StepResult
) -> Guess | None:
    """None unless common quotas are all that can cut fishing: one of any kind, or several derbies.

    Lay-up and a vessel's own limit go by the forecast even where the quota is slack, and this one
    is then too low.
    """
    limits, harvest = office.limits, last.harvest
    if sea.natural_mortality is None or not limits.stop_all_at_once:
        return None
    if any(fleet.weighs_its_days for fleet in fleets):
        return None
    counted = harvest.catch
    if limits.quotas[0].counts != "catch":
        counted = discards.landings(counted, harvest.conditions)
    share = np.empty(len(counted))
    found = _thin(
        sea.exploitable(sea.state),
        sea.natural_mortality,
        harvest.mortality,
        counted,
        harvest.exploitable,
        limits.covers[fleets[0].name],
        sea.stock_of,
        office.allowances.allotted,
        sea.dt,
        share,
    )
    return Guess(share, last.price_factor) if found else None


@kernel
def _thin(
    biomass: Floats,
    natural: Floats,
    mortality: Floats,
    counted: Floats,
    met: Floats,
    covers: Floats,
    stock_of: Ints,
    amounts: Floats,
    dt: float,
    share: Floats,
) -> bool:
    """Fill in the exploitable `share` of `biomass` at the level that fills the first of `amounts`.

    The last step's `mortality` `met` so much of each component, and `counted` is what it used of
    the quotas. Use is concave in the level, so secants from below rise to the answer.
    """
    heaviest, per_level = 0.0, np.zeros(len(share))
    for c in range(len(share)):
        heaviest = max(heaviest, mortality[c] * dt)
        if met[c] > 0:
            per_level[c] = counted[c] / met[c] * biomass[c] / dt
    level, last_level, last_filled = 1e-9, 0.0, 0.0
    for _ in range(30):
        for c in range(len(share)):
            dying = natural[c] + level * mortality[c]
            share[c] = mean_alive(dying * dt) / mean_alive(natural[c] * dt)
        filled = 0.0
        for q in range(len(amounts)):
            use = 0.0
            for c in range(len(share)):
                use += covers[stock_of[c], q] * per_level[c] * share[c]
            filled = max(filled, level * use / (amounts[q] or 1e-100))
        if abs(filled - 1) <= 1e-14:
            return True
        if filled == last_filled or level * heaviest > _HEAVIEST:
            break
        step = (1 - filled) * (level - last_level) / (filled - last_filled)
        last_level, last_filled, level = level, filled, level + step
    return False
