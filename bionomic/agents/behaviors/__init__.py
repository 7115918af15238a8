"""How fleets decide. Each behavior is one file, registered here."""

from bionomic.agents.behaviors.adaptive import Adaptive
from bionomic.agents.behaviors.base import Behavior
from bionomic.agents.behaviors.fixed import Fixed
from bionomic.agents.behaviors.investment import Investment
from bionomic.agents.behaviors.nash import Nash
from bionomic.base.registry import Registry

BEHAVIORS = Registry("behavior", Behavior, Fixed, Investment, Adaptive, Nash)
