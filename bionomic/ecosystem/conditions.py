"""What acts on a step of the sea, beside fishing mortality."""

from typing import NamedTuple

from bionomic.base.arrays import Floats

StateAndCatch = tuple[Floats, Floats]
"""What a step gives: the next state, and the catch of each component."""


class Conditions(NamedTuple):
    """They hold for the whole of a step, or for ever in a steady state."""

    productivity: Floats
    """A factor on each stock's growth or recruitment. Process noise acts here."""
    habitat: Floats
    """A factor on each stock's carrying capacity. The damage done by fishing acts here. A sea
    with zones may get a row for each."""
    discarding: Floats
    """The share of each component's whole catch (columns) that each gear throws back (rows, in
    the order of `landed`). It has no rows unless the sea `has_discards`."""
    catch_weight: Floats | None = None
    """The weight that the gears at work really catch, over that which `step` gives; None unless
    the sea has `thrown_back`. It does nothing to the sea."""
    midpoint: Floats | None = None
    """For a single step by the midpoint rule, the biomass that was foreseen halfway through it.
    Catch is then in proportion to F. With None, the step foresees it from its own F."""
