"""The benefit indicator of Ravn-Jonsen, Andersen and Vestergaard (2015)."""

from collections.abc import Callable
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from bionomic.agents.economics import welfare
from bionomic.agents.economics.location_choice import LocationChoice
from bionomic.agents.economics.steady import Deployment, Outcome, with_footprints
from bionomic.agents.setup import Setup
from bionomic.base.arrays import Floats
from bionomic.base.errors import NoSteadyState

HORIZON = 50
"""Years that a change is followed. Its last flows then go on for ever."""
_STEP, _STATE_STEP = 1e-6, 1e-5
_EMPTY = 1e-250
_FLAT = 1e-3
"""A lasting change in catch under this share of the first step's counts as none."""
_RUNAWAY = 1e3
_SMALL_SEA = 300


class Margins(NamedTuple):
    """Discounted means of the yearly change per unit of the acting fleet's effort."""

    rent: Floats
    """By acting fleet and affected fleet."""
    catch: Floats
    """Of the acting fleet itself."""
    first_catch: Floats
    """The same before the sea responds."""

    @property
    def benefit(self) -> Floats:
        """B, by acting and affected fleet; NaN where more effort changes no catch."""
        defined = (self.first_catch > 0) & (np.abs(self.catch) > _FLAT * self.first_catch)
        return self.rent / np.where(defined, self.catch, np.nan)[:, None]


class Indicator:
    """Changes one fleet's effort slightly in a steady state, and follows all fleets' flows."""

    def __init__(self, setup: Setup) -> None:
        setup.refuse_calendar("the benefit indicator")
        self._setup, self.fishery, self.names = setup, setup.fishery(), list(setup.fleets)
        self.efforts = np.array([setup.first_capacity(name) for name in self.names])
        self.units = setup.deployments(efforts=dict.fromkeys(self.names, 1.0))
        self.unit_effort = np.array([1 / (one.mortality.max() or 1) for one in self.units])
        """The effort at which each fleet causes a fishing mortality of 1 a year."""
        sea = self.fishery.sea
        # Interest compounds with the sea's own step, so that Euler's error in the one cancels
        # that in the other, and yearly steps discount as every other command does.
        spans = np.arange(HORIZON * sea.steps_per_year // sea.cycle)
        left = (1 + setup.discount_rate * sea.dt * sea.cycle) ** -spans
        self._weights = left - np.append(left[1:], 0)
        self._margins: dict[bytes, Margins] = {}

    @cached_property
    def without_zones(self) -> "Indicator":
        """That of the same sea as one zone, at the same step."""
        changes = {"space": None, "substeps": self._setup.substep_count}
        return Indicator(self._setup.model_copy(update=changes))

    def deployments(self, efforts: Floats) -> list[Deployment]:
        pairs = zip(self.units, efforts, strict=True)
        return [one._replace(capacity=one.capacity * effort) for one, effort in pairs]

    def settle(self, efforts: Floats) -> Outcome:
        return self.fishery.settle(self.deployments(efforts))

    def flows(self, efforts: Floats, state: Floats) -> Floats:
        """Rows of each fleet's yearly catch and rent, while the sea is in `state`."""
        deployments = self.deployments(efforts)
        if self.fishery.sea.zoned:  # fleets choose zones at the steady state's prices
            deployments = list(self.fishery.settle(deployments, state).deployments)
        return _flows(self.fishery.outcome(deployments, state))

    def response(self, efforts: Floats, state: Floats, acting: int) -> Floats:
        """The change in `flows` at the start of each step, per unit of one fleet's effort."""
        return self._derivative(self._follow, efforts, state, acting)

    def _derivative(
        self, of: Callable[[Floats, Floats], Floats], efforts: Floats, state: Floats, acting: int
    ) -> Floats:
        """A central difference by one fleet's effort, which is one-sided at no effort."""
        more, less = efforts.copy(), efforts.copy()
        step = _STEP * max(efforts[acting], 0.1 * self.unit_effort[acting])
        more[acting] += step
        less[acting] = max(efforts[acting] - step, 0)
        return (of(more, state) - of(less, state)) / (more - less)[acting]

    def margins(self, efforts: Floats) -> Margins:
        """From the steady state under `efforts`; NoSteadyState if the sea would not stay there."""
        if (key := efforts.tobytes()) not in self._margins:
            self._margins[key] = self._steady_margins(efforts)
        return self._margins[key]

    def _steady_margins(self, efforts: Floats) -> Margins:
        steady, sea = self.settle(efforts), self.fishery.sea
        # A large sea's eigenvalues cost too much. There, a response that explodes shows it.
        unstable = False
        if len(steady.state) <= _SMALL_SEA:
            eigenvalues = sea.eigenvalues(steady.state, steady.mortality, steady.conditions)
            unstable = eigenvalues.real.max(initial=-1) > 1e-9
        fleets = np.arange(len(efforts))
        if sea.zoned and len(_joint_state(steady)) < len(fleets) * len(self._weights):
            responses = self._linear_summaries(efforts, steady)
        else:
            summary = partial(self._derivative, self._summary, efforts, steady.state)
            responses = np.array([summary(acting) for acting in fleets.tolist()])
        catch = responses[fleets, :, 0, fleets]
        runs_away = (catch[:, 0] > 0) & (np.abs(catch).max(axis=1) > _RUNAWAY * catch[:, 0])
        if unstable or runs_away.any():
            raise NoSteadyState(
                "the sea does not settle under this effort, so the benefit indicator is undefined"
            )
        return Margins(responses[:, 1, 1], catch[:, 1], catch[:, 0])

    def _summary(self, efforts: Floats, state: Floats) -> Floats:
        """The first flows of `_follow`, their discounted mean, and the last.

        So near a steady state flows are linear, and their mean is that of the mean state.
        """
        if (sea := self.fishery.sea).zoned:  # there, fishing follows the fish
            path = self._follow(efforts, state)
            return np.array([path[0], np.tensordot(self._weights, path, 1), path[-1]])
        deployments = self.deployments(efforts)
        mortality = self.fishery.fishing_mortality(deployments)
        conditions = self.fishery.conditions(deployments, mortality)
        now, shift = state, np.zeros(len(state))
        for weight in self._weights[1:].tolist():
            now = sea.step_repeatedly(now, mortality, sea.cycle, conditions)[0]
            shift += weight * (now - state)
        return np.array([self.flows(efforts, at) for at in (state, state + shift, now)])

    def _linear_summaries(self, efforts: Floats, steady: Outcome) -> Floats:
        """The derivatives of `_summary` by each fleet's effort, from the Jacobian of one step of
        the fish and the fleets' footprints. On few zones that takes far fewer steps of the sea.
        """
        assert self.fishery.sea.zoned
        choice = LocationChoice(self.fishery.sea.zoned, [one.economics for one in self.units])
        joint = _joint_state(steady)
        filled = np.flatnonzero(joint > _EMPTY)

        def step(efforts: Floats, factors: Floats) -> Floats:
            """From factors on the steady entries to those a step later, and that step's flows."""
            now = joint.copy()
            now[filled] *= factors
            state, footprints = np.split(now, [len(steady.state)])
            placed = with_footprints(self.deployments(efforts), choice, footprints)
            outcome, after = self._step(placed, state)
            later = _joint_state(outcome._replace(state=after))
            return np.append(later[filled] / joint[filled], _flows(outcome))

        same, nudges = np.ones(len(filled)), _STATE_STEP * np.eye(len(filled))
        by_state = [step(efforts, same + nudge) - step(efforts, same - nudge) for nudge in nudges]
        carried, seen = np.hsplit(np.array(by_state) / (2 * _STATE_STEP), [len(filled)])
        by_effort = [self._derivative(step, efforts, same, i) for i in range(len(efforts))]
        pushed, direct = np.hsplit(np.array(by_effort), [len(filled)])
        path = np.zeros((len(self._weights), *pushed.shape))
        for n in range(1, len(path)):
            path[n] = path[n - 1] @ carried + pushed
        shifts = np.stack([path[0], np.tensordot(self._weights, path, 1), path[-1]], axis=1)
        return (shifts @ seen + direct[:, None]).reshape(len(efforts), 3, 2, len(efforts))

    def _follow(self, efforts: Floats, state: Floats) -> Floats:
        deployments, path = self.deployments(efforts), []
        for _ in self._weights:
            outcome, state = self._step(deployments, state)
            deployments = list(outcome.deployments)
            path.append(_flows(outcome))
        return np.array(path)

    def _step(self, deployments: list[Deployment], state: Floats) -> tuple[Outcome, Floats]:
        """The fishing of one step from this state, and the state that it leaves."""
        sea = self.fishery.sea
        now = self.fishery.outcome(self.fishery.moved(deployments, state), state)
        return now, sea.step_repeatedly(state, now.mortality, sea.cycle, now.conditions)[0]


def _joint_state(outcome: Outcome) -> Floats:
    """The state of a sea with zones, and then each fleet's footprints."""
    footprints = (one.economics.distribution.footprint.ravel() for one in outcome.deployments)
    return np.concatenate([outcome.state, *footprints])


def _flows(outcome: Outcome) -> Floats:
    totals = [outcome.total(i, "catch", "revenue", "cost") for i in range(len(outcome.deployments))]
    catch, revenue, cost = np.array(totals).T
    return np.array([catch, welfare.rent(revenue, cost)])
