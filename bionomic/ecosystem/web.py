"""Food webs: one equation that holds both Berryman's and Gause's, its step and its steady states.

dx_i/dt = x_i (a_i − F_i − Σ_j A_ij x_j) − x_i² / Σ_j c_ij x_j − Σ_k d_ik x_k
"""

import inspect
import math
from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Annotated, Any, Self

import numpy as np
from pydantic import Field, model_validator

from bionomic.base import limits
from bionomic.base.arrays import Bools, Floats
from bionomic.base.errors import Fault, InputError, NoSteadyState
from bionomic.base.settings import NonNegative, Settings
from bionomic.base.table import Table
from bionomic.ecosystem import web_step
from bionomic.ecosystem.base import TOO_HEAVY, Ecosystem, EcosystemSettings
from bionomic.ecosystem.conditions import Conditions, StateAndCatch
from bionomic.ecosystem.forecast import SchaeferForecast, StepRule, StockForecast
from bionomic.ecosystem.web_step import COMPETITION, PREDATION, SUPPORT, UNBOUNDED

if TYPE_CHECKING:
    import networkx as nx


class WebSpecies(Settings):
    """What the species of all webs share."""

    initial: NonNegative | None = None
    """Biomass in year 0. Default: the unfished equilibrium."""
    depletion: NonNegative | None = None
    """Biomass in year 0 as a share of the unfished equilibrium, in place of `initial`."""

    @model_validator(mode="after")
    def _one_start(self) -> Self:
        if self.initial is not None and self.depletion is not None:
            raise ValueError("give `initial` or `depletion`, not both")
        return self


class WebSettings(EcosystemSettings):
    """What the settings of all webs share. Subclasses add `species` and their links."""

    steps_per_year: Annotated[int, Field(ge=1, le=limits.STEPS_PER_YEAR)] = 1
    """Euler steps in a year. If it is not given, the year is cut into as many as are needed."""

    @classmethod
    def stock_names(cls, table: Mapping[str, Any]) -> Sequence[str] | None:
        species = table.get("species")
        if isinstance(species, Table):
            return species.names("species", "name", "")
        return list(species) if isinstance(species, dict) else None

    @classmethod
    def links_of(cls, graph: "nx.DiGraph") -> dict[str, Any]:
        """The key and entries that stand for a graph's edges in a scenario."""
        raise NotImplementedError


class FoodWeb(Ecosystem):
    """The state is each species' biomass. Productivity scales a; habitat divides A's diagonal."""

    has_capacity = True
    fished_evenly = True
    euler_step = True

    def __init__(self, graph: "nx.DiGraph", steps_per_year: int = 1) -> None:
        """Nodes have `growth` (a) and `crowding` (A_ii), and may have `initial` or `depletion`.

        An edge from j to i may have `harm` (A_ij), `support` (c_ij) and `predation` (d_ji).
        """
        size = len(graph)
        super().__init__(list(graph), np.zeros(size), steps_per_year)
        self.graph = graph
        self._growth = np.array([growth for _, growth in graph.nodes(data="growth")], dtype=float)
        self._links = np.zeros((3, size, size))
        np.fill_diagonal(self._links[COMPETITION], [b for _, b in graph.nodes(data="crowding")])
        index = {name: i for i, name in enumerate(graph)}
        for source, sink, link in graph.edges(data=True):
            j, i = index[source], index[sink]
            self._links[COMPETITION, i, j] += link.get("harm", 0)
            self._links[SUPPORT, i, j] = link.get("support", 0)
            self._links[PREDATION, j, i] = link.get("predation", 0)
        self._consumer: Bools = self._links[SUPPORT].sum(axis=1) > 0
        self._alone = np.abs(self._growth) / np.diag(self._links[COMPETITION])
        self._alone[self._alone == 0] = 1
        self._reference = self._alone
        # A small web finds its start sooner in plain Python than numba can load.
        self._compiled = size > 10
        self.state = self._start()
        self._fastest = np.abs(self._growth)
        for state in (self._reference, self.state):
            crowding = self._links[COMPETITION].diagonal() * state
            self._fastest = np.maximum(self._fastest, crowding)
        self._compiled = True

    def _start(self) -> Floats:
        nodes = [node for _, node in self.graph.nodes(data=True)]
        given = np.array([node.get("initial") for node in nodes], dtype=float)
        try:
            unfished = self.steady_state(np.zeros(len(nodes)), conditions=self.average_conditions)
        except NoSteadyState:
            if np.isnan(given).any():
                problem = "the unfished web has no steady state, so every species needs `initial`"
                raise InputError([Fault("ecosystem.species", problem)]) from None
            return given
        # A species that cannot live in the unfished web may still invade a fished one.
        self._reference = np.where(unfished > 0, unfished, 1e-3 * self._alone)
        return np.where(np.isnan(given), unfished * self.depletion(), given)

    def step(self, state: Floats, mortality: Floats, conditions: Conditions) -> StateAndCatch:
        if self.thins_within_step:
            arrays = state[None], mortality[None], conditions.habitat[None]
            after, catch = self.step_each(*arrays, conditions.discarding, conditions)
            return after[0], catch[0]
        if self.guarded and (heaviest := max(mortality.tolist()) * self.dt) >= TOO_HEAVY:
            parts, catch = math.ceil(min(4 * heaviest, 1000)), np.zeros(len(state))
            for _ in range(parts):
                state, caught = self._run(state, mortality, conditions, self.dt / parts, 1)
                catch += caught
            return state, catch
        halfway = conditions.midpoint
        if self.midpoint_rule and halfway is None:
            halfway = self.midpoint(state, mortality, conditions)
        return self._run(state, mortality, conditions, self.dt, 1, halfway)

    def midpoint(self, state: Floats, mortality: Floats, conditions: Conditions) -> Floats:
        """It is at least half of `state`, or else a stock that collapses would stand still."""
        return self._run(state, mortality, conditions, self.dt / 2, 1, least=0.5)[0]

    def follow_dates(self, start: float) -> None:
        """Euler's step would make a derby of a few days 6% too short."""
        self.thins_within_step, self.euler_step = True, False

    @property
    def growth_rates(self) -> Floats:
        return self._fastest

    def step_each(
        self,
        states: Floats,
        mortality: Floats,
        habitat: Floats,
        discarding: Floats,
        conditions: Conditions,
    ) -> StateAndCatch:
        growth = self._growth * conditions.productivity
        after, catch = np.array(states, float, order="C"), np.zeros(states.shape)
        step = web_step.exponential_each if self.thins_within_step else web_step.euler_each
        step(after, mortality, growth, self._links, habitat, self._consumer, self.dt, catch)
        return after, catch

    def forecast(self, stock: str) -> StockForecast | None:
        """A species with no link to any other is a Schaefer stock."""
        k = self.stocks.index(stock)
        growth = self._growth.item(k) * self.average_conditions.productivity.item(k)
        crowding = self._links.item(COMPETITION, k, k)
        links = np.count_nonzero(self._links[:, k]) + np.count_nonzero(self._links[:, :, k])
        if growth <= 0 or crowding <= 0 or links > 2:  # its own crowding is in both counts
            return None
        rule: StepRule = "midpoint" if self.midpoint_rule else "euler"
        rule = "exponential" if self.thins_within_step else rule
        return SchaeferForecast(k, growth, growth / crowding, self.steps_per_year, rule)

    def depletion(self) -> Floats:
        nodes = [node for _, node in self.graph.nodes(data=True)]
        shares = np.nan_to_num(np.array([node.get("depletion") for node in nodes], float), nan=1)
        return np.where([node.get("initial") is None for node in nodes], shares, np.nan)

    def rates(self, state: Floats, mortality: Floats, conditions: Conditions) -> Floats:
        """dx/dt."""
        growth = self._growth * conditions.productivity - mortality
        fill = web_step.natural_change
        fill = fill if self._compiled else inspect.unwrap(fill)
        change = np.empty(len(state))
        fill(state, growth, self._links, conditions.habitat, self._consumer, change)
        return change

    def jacobian(self, state: Floats, mortality: Floats, conditions: Conditions) -> Floats:
        """The derivatives of `rates` by the state."""
        competition = self._links[COMPETITION].copy()
        competition.flat[:: len(state) + 1] /= conditions.habitat
        food = self._links[SUPPORT] @ state
        ratio = np.divide(state, food, out=np.zeros(len(state)), where=food > 0)
        jacobian = self._links[SUPPORT] * (ratio**2)[:, None] - competition * state[:, None]
        jacobian -= self._links[PREDATION]
        own = self._growth * conditions.productivity - mortality - competition @ state - 2 * ratio
        jacobian.flat[:: len(state) + 1] += own
        return jacobian

    def eigenvalues(self, state: Floats, mortality: Floats, conditions: Conditions) -> np.ndarray:
        # A lost species cannot come back while it has a predator, or has no prey.
        held_down = (self._links[PREDATION] @ state > 0) | self._starving(state)
        free = (state > 0) | ~held_down
        jacobian = self.jacobian(state, mortality, conditions)[np.ix_(free, free)]
        return np.linalg.eigvals(jacobian).astype(complex)

    def step_jacobian(self, state: Floats, mortality: Floats, conditions: Conditions) -> Floats:
        alive = state > 0
        jacobian = self.jacobian(state, mortality, conditions)[np.ix_(alive, alive)]
        return np.eye(len(jacobian)) + self.dt * jacobian * state[alive] / state[alive, None]

    def steady_state(
        self, mortality: Floats, guess: Floats | None = None, *, conditions: Conditions
    ) -> Floats:
        """The stable state that the web reaches from `guess`, by default from unfished.

        Newton's method (`root`) is tried after ever longer simulations. Species that die out on
        the way are at zero. If the web never settles, the answer is the unstable state that it
        circles; if there is none, or the web grows without bound, this raises NoSteadyState.
        """
        state = self._reference if guess is None else guess
        circled = None
        speed = max(np.abs(self._growth * conditions.productivity).max(), mortality.max(), 1e-9)
        with np.errstate(all="ignore"):
            for steps in (100, 400, 2000, 10_000, 100_000, 0):
                root = self.root(state, mortality, conditions)
                if root is not None:
                    rates = self.eigenvalues(root, mortality, conditions)
                    if rates.real.max(initial=-1) < 1e-10 * speed:
                        return root
                    circled = root
                state = self._run(state, mortality, conditions, 0.1 / speed, steps)[0]
                state[state < 1e-12 * self._alone] = 0
                if not state.max() < UNBOUNDED:
                    raise NoSteadyState("the web grows without bound, so it has no steady state")
        if circled is None:
            raise NoSteadyState("the web does not settle, and no steady state was found")
        return circled

    def other_steady_states(
        self, state: Floats, mortality: Floats, conditions: Conditions
    ) -> list[Floats]:
        return list(self.seek_steady_states(state, mortality, conditions))

    def seek_steady_states(
        self, state: Floats, mortality: Floats, conditions: Conditions
    ) -> Iterator[Floats]:
        """Those with all species, and stable ones with some, that a spread of guesses leads to."""
        found = [state]
        tries = 40 if len(state) <= 30 else 4
        shares = 10 ** np.random.default_rng(0).uniform(-2, 0, (tries, len(state)))
        for guess in self._reference * shares:
            with np.errstate(all="ignore"):
                root = self.root(guess, mortality, conditions)
            if root is None or not root.any():
                continue
            if (np.abs(root - found) <= 1e-5 * np.abs(found)).all(axis=1).any():
                continue
            if root.all() or self.eigenvalues(root, mortality, conditions).real.max() < 0:
                found.append(root)
                yield root

    def root(self, guess: Floats, mortality: Floats, conditions: Conditions) -> Floats | None:
        """Solve (dx/dt) / x = 0 by Newton's method from `guess`; all arrays are by species.

        The answer may be unstable. Species at zero stay there, and one that an iteration would
        make negative is dropped. Gives None if the Jacobian is singular or the iterations run out.
        """
        state = guess.copy()
        for _ in range(25 + 5 * len(state)):
            state[self._starving(state)] = 0
            alive = np.flatnonzero(state)
            x = state[alive]
            # Growth per head is linear in a Gause web, which so needs a single iteration.
            per_head = self.rates(state, mortality, conditions)[alive] / x
            jacobian = self.jacobian(state, mortality, conditions)[alive][:, alive]
            jacobian.flat[:: len(x) + 1] -= per_head
            try:
                move = np.linalg.solve(jacobian * x / x[:, None], -per_head)
            except np.linalg.LinAlgError:
                return None
            if not np.isfinite(move).all():
                return None
            if move.min(initial=0) > -1:
                state[alive] *= 1 + move
                if np.abs(move).max(initial=0) < 1e-8:
                    return state
            elif self._links[PREDATION, alive[move.argmin()]] @ state > 0:
                return None  # only a run can tell whether predators finish it off
            else:
                state[alive[move.argmin()]] = 0
        return None

    def _starving(self, state: Floats) -> Bools:
        return self._consumer & (self._links[SUPPORT] @ state <= 0)

    def _run(
        self,
        state: Floats,
        mortality: Floats,
        conditions: Conditions,
        dt: float,
        steps: int,
        halfway: Floats | None = None,
        least: float = 0.0,
    ) -> StateAndCatch:
        x, catch = np.array(state, float), np.empty(len(state))
        at, growth = x if halfway is None else halfway, self._growth * conditions.productivity
        web = growth, self._links, conditions.habitat, self._consumer
        web_step.euler(x, at, mortality, *web, dt, steps, least, catch)
        return x, catch
