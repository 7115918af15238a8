"""The zoned sea, against closed forms and a dense solution of the same equations."""

import numpy as np
import pandas as pd
import pytest
from support import faults

from bionomic.base.settings import parse
from bionomic.ecosystem import ECOSYSTEMS
from bionomic.ecosystem.ages.kernels import NATURAL_MORTALITY
from bionomic.ecosystem.space import footprint
from bionomic.ecosystem.space.movement import Movement
from bionomic.ecosystem.space.settings import SpaceSettings
from bionomic.ecosystem.space.zones import Zones
from bionomic.scenarios.tables import from_frame

HAKE = {"type": "gause", "species": {"hake": {"growth": 0.5, "capacity": 1000}}}
PAIR = {
    "type": "gause",
    "species": {
        "cod": {"growth": 0.3, "capacity": 100, "depletion": 0.5},
        "sprat": {"growth": 1.0, "capacity": 1000, "initial": 400},
    },
    "interactions": [{"on": "sprat", "by": "cod", "theta": 0.003}],
}
SEAS = [
    PAIR,
    {"type": "community-spectrum", "bins": 41},
    {"type": "trait-spectrum", "bins_per_decade": 3},
    {"type": "nutrient-cycle", "inflow": 0.03, "outflow": 0.01},
]


def sea_of(table):
    return parse(ECOSYSTEMS.kinds[table["type"]], {"steps_per_year": 12, **table}).sea


def cut(table, zones, **keys):
    zones = from_frame(zones, "z") if isinstance(zones, pd.DataFrame) else zones
    return parse(SpaceSettings, {"zones": zones, **keys}).cut(sea_of(table))


def square(side, width=10.0, **columns):
    x, y = np.meshgrid(*2 * [np.arange(side) * width])
    return pd.DataFrame({"x": x.ravel(), "y": y.ravel(), **columns})


@pytest.mark.parametrize("table", SEAS, ids=lambda table: table["type"])
def test_zones_that_are_alike_act_as_one_sea(table):
    plain, zoned = sea_of(table).copy(), cut(table, square(2), mixing=2, diffusion=300)
    fishing = 0.3 * plain.default_gear
    for _ in range(12):
        catch = zoned.over_zones(zoned.advance(zoned.everywhere(fishing)))
        assert catch == pytest.approx(plain.advance(fishing), rel=1e-6)
    assert zoned.measures(zoned.state)[0] == pytest.approx(plain.measures(plain.state)[0], 1e-6)


@pytest.mark.parametrize(("mixing", "diffusion"), [(0, 500), (3, 0), (3, 500), (1e6, 1e9)])
def test_a_step_solves_movement_and_fishing_together(mixing, diffusion):
    rng = np.random.default_rng(1)
    cells = square(6, habitat=rng.uniform(0.1, 2, 36)).drop([7, 8, 20])
    sea = cut(HAKE, cells, mixing=mixing, diffusion=diffusion)
    h, count = (cells["habitat"] / cells["habitat"].mean()).to_numpy(), len(cells)
    x, y = cells["x"].to_numpy(), cells["y"].to_numpy()
    border = (np.hypot(x - x[:, None], y - y[:, None]) == 10) * np.minimum(h, h[:, None])
    moves = diffusion / 100 * (border - np.diag(border.sum(axis=1))) / h
    moves += mixing * (h[:, None] / count - np.eye(count))
    n, fishing = rng.uniform(0, 1000, count), 16 * rng.random(count) ** 6
    even = np.minimum(fishing, fishing.mean())
    grown = n + (0.5 * n * (1 - n / (1000 * h)) - even * n) / 12
    expected = np.linalg.solve(np.eye(count) + (np.diag(fishing - even) - moves) / 12, grown)
    after, catch = sea.step(n, fishing)
    assert after == pytest.approx(expected, rel=1e-4)
    born = (0.5 * n * (1 - n / (1000 * h))).mean() / 12
    assert after.mean() + catch.sum() == pytest.approx(n.mean() + born, rel=1e-9)


def aged(natural_mortality, **more):
    growth = {"linf": 100, "k": 0.2, "w_inf": 10_000, "l50": 50, "unfished": 1000}
    own = {"natural_mortality": natural_mortality, "recruitment": {"steepness": 0.75}}
    return growth | own | more


@pytest.mark.parametrize("natural_mortality", [1.0, 0.6, 0.5, 0.3, 0.2])  # 5 to 24 ages
@pytest.mark.parametrize("dated", [False, True])
def test_ages_that_stay_put_live_as_in_a_sea_of_their_own(natural_mortality, dated):
    species = {
        "cod": aged(natural_mortality, f_before_spawning=0.3),
        "eel": aged(1.2),
        "crab": {"growth": 0.5, "capacity": 100},
        "other": {"biomass": 10},
    }
    sea = cut({"type": "age-structured", "species": species}, {"a": 1, "b": 2, "c": 3})
    if dated:
        sea.follow_dates(0.0)
    local, area, rng = sea.local, sea.zones.area, np.random.default_rng(1)
    state, each = sea.state, sea.state.reshape(3, -1).copy()
    for _ in range(17):
        fishing = sea.default_gear * rng.random(len(sea.stock_of))
        fishing = fishing.reshape(sea.shape) * np.array([[0.5], [20], [300]])
        state, catch = sea.step(state, fishing.ravel())
        for z in range(3):
            each[z], caught = local.step(each[z], fishing[:, z].ravel())
            own = catch.reshape(sea.shape)[:, z].ravel()
            assert own == pytest.approx(area[z] * caught, rel=1e-11, abs=0)
    assert state == pytest.approx(each.ravel(), rel=1e-11, abs=0)
    blocks = each[:, : 4 * len(local.stock_of)].reshape(3, 4, -1)
    z = np.maximum(blocks[:, 2:] + local.biology[NATURAL_MORTALITY], 1e-300)
    met = area[:, None, None] * blocks[:, :1] * -np.expm1(-z) / z
    mean = (met * blocks[:, 2:]).sum(axis=0) / np.maximum(met.sum(axis=0), 1e-300)
    found = sea.unzoned_state(state)[2 * mean.shape[1] : 4 * mean.shape[1]]
    assert found == pytest.approx(mean.ravel(), rel=1e-11)


@pytest.mark.parametrize("sizes", [1, 7, 8, 9, 17])
@pytest.mark.parametrize(("mixing", "diffusion"), [(0, 500), (3, 0), (3, 500)])
def test_each_size_moves_by_its_own_equations(sizes, mixing, diffusion):
    rng = np.random.default_rng(sizes)
    cells = square(7).drop([0, 9, 10, 24, 48])
    zones, count = Zones.read(from_frame(cells, "z")), len(cells)
    x, y, h = zones.grid.x, zones.grid.y, np.ones(count)
    border = 1.0 * (np.hypot(x - x[:, None], y - y[:, None]) == 10)
    moves = diffusion / 100 * (border - np.diag(border.sum(axis=1)))
    moves += mixing * (1 / count - np.eye(count))
    before = rng.random((count, sizes + 3)) * 10.0 ** rng.integers(-200, 200, sizes + 3)
    before[:, -2] *= sizes == 1  # an empty size
    loss, weight = rng.random((count, sizes)), rng.random(sizes)
    after, catch = before.copy(), np.zeros((count, sizes))
    movement = Movement(zones, h, mixing, diffusion)
    movement.move_and_fish(1 / 12, before, after, 2, loss, False, weight, catch)
    for j in range(sizes):
        expected = np.linalg.solve(np.diag(1 + loss[:, j]) - moves / 12, before[:, 2 + j])
        assert after[:, 2 + j] == pytest.approx(expected, rel=1e-4, abs=0)
    assert catch == pytest.approx(loss * after[:, 2:-1] * weight / count, rel=1e-12, abs=0)
    assert (after[:, [0, 1, -1]] == before[:, [0, 1, -1]]).all()


def test_a_patch_of_fish_spreads_by_two_d_t_in_each_direction():
    still = {"type": "gause", "species": {"hake": {"growth": 1e-12, "capacity": 1}}}
    x, y = np.meshgrid(np.arange(-20, 21) / 4, 60 + np.arange(-20, 21) / 10)
    sea = cut(still, pd.DataFrame({"lon": x.ravel(), "lat": y.ravel()}), diffusion=400)
    sea.state = 1.0 * ((x == 0) & (y == 60)).ravel()
    for _ in range(12):
        sea.advance(np.zeros(x.size))
    fish = sea.biomass(sea.state)
    assert fish.min() >= 0
    for km in (x * 111.2 / 2, (y - 60) * 111.2):
        assert np.average(km.ravel() ** 2, weights=fish) == pytest.approx(800, rel=0.01)


def test_an_unfished_sea_stays_as_it_is_on_uneven_habitat():
    cells = square(3, habitat=np.arange(9.0), habitat_sprat=np.arange(9.0, 0, -1))
    species = {name: {"growth": 0.5, "capacity": k} for name, k in (("cod", 50), ("sprat", 900))}
    sea = cut(PAIR | {"species": species}, cells, diffusion=100, mixing={"cod": 1})
    assert sea.step(sea.state, np.zeros(18))[0] == pytest.approx(sea.state, rel=1e-9, abs=1e-9)
    assert sea.by_zone(sea.biomass(sea.state))[0] == pytest.approx(50 * np.arange(9) / 36, abs=1e-6)
    started = cut(PAIR, cells, diffusion=100)
    assert started.measures(started.state)[0] == pytest.approx([50, 400])


@pytest.mark.parametrize("mixing", [0, 0.375, 0.9, 100])
def test_the_steady_state_of_a_park(mixing):
    # The grounds stand at 0.3 K if the park's density u solves 0.5 u (1 − u) = k (u − 0.3).
    k = 0.7 * mixing
    u = np.roots([0.5, k - 0.5, -0.3 * k]).max()
    fishing = 0.5 * 0.7 + mixing * 0.3 * (u - 0.3) / 0.3
    sea = cut(HAKE, {"grounds": 0.7, "park": 0.3}, mixing=mixing)
    mortality = np.array([fishing, 0])
    state = sea.steady_state(mortality)
    assert state == pytest.approx([300, 1000 * u], rel=1e-8)
    assert sea.eigenvalues(state, mortality).real.max() < 0


def test_a_stock_fished_out_of_a_zone_returns_in_the_next_steady_state():
    sea = cut(HAKE, {"a": 1, "b": 1})
    assert sea.steady_state(np.array([0.9, 0.1])) == pytest.approx([0, 800], abs=1e-6)
    assert sea.steady_state(np.array([0.4, 0.1])) == pytest.approx([200, 800])
    assert not sea.steady_state(np.array([0.9, 0.6])).any()


@pytest.mark.parametrize("table", SEAS[1:3], ids=lambda table: table["type"])
def test_on_a_spectrum_half_the_step_gives_the_same_steady_catch(table):
    catches = []
    for steps in (10, 20):
        sea = cut(table | {"steps_per_year": steps}, {"hole": 0.05, "rest": 0.95}, mixing=3)
        large = sea.mass > 100
        fishing = (large.reshape(sea.shape) * np.array([8, 0])[:, None]).ravel()
        state = sea.steady_state(fishing)
        catches.append(sea.step(state, fishing)[1].sum() * steps)
        assert catches[-1] == pytest.approx(fishing @ sea.biomass(state), rel=1e-8)
    assert catches[0] == pytest.approx(catches[1], rel=0.01)


def test_habitat_needs_a_capacity_and_a_stock():
    assert "no carrying capacity" in faults(lambda: cut(SEAS[1], square(2, habitat=1)))
    assert "did you mean 'hake'" in faults(lambda: cut(HAKE, square(2, habitat_hak=1)))


def test_the_logit_and_its_habit():
    area, is_open = np.array([0.5, 0.25, 0.25]), np.array([[True, True, False], [False] * 3])
    gross, spread = np.array([[10.0, 40, 99]] * 2), np.full(2, 0.2)
    goal = footprint.wanted(area, gross, gross - [0, 26, 0], is_open, spread)
    assert goal[0] == pytest.approx(np.array([2, np.e, 0]) / (2 + np.e))
    assert not goal[1].any()
    last = np.array([[0.6, 0, 0.4]] * 2)
    moved = footprint.moved(last, goal, is_open, np.zeros(2))
    assert moved == pytest.approx(np.array([[0.6, 0, 0] + 0.4 * goal[0], [0, 0, 0]]))
    adjustment = footprint.adjustment(spread, np.eye(2, dtype=bool), np.array([0.8, 0.1]))
    assert adjustment == pytest.approx([0.25, 1])
    stepped = footprint.moved(last, goal, is_open, adjustment)
    assert stepped == pytest.approx(0.75 * moved + 0.25 * goal)
