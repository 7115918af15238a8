"""Small fisheries that have every table of the format between them, and values to try in them."""

import pandas as pd
from aged_stocks import YEARS, long_table
from ecopath_models import SMALL_WEB

COD = {"growth": 0.5, "capacity": 1000, "depletion": 0.6}
PAIR = {"cod": COD, "dab": {"growth": 0.4, "capacity": 500, "initial": 300}}
WEB = {
    "type": "gause",
    "species": PAIR,
    "interactions": [{"on": "cod", "by": "dab", "theta": 1e-4}],
}
DAMAGE = {"damage": {"scale": 1}}
FALLING = {"series": pd.DataFrame({"year": [0, 2], "limit": [60, 10]})}
ENTERING = {"cost": 1e-4, "behavior": "investment"}
TWO_AIMED = {name: {"effort": 0.1, "target": 8} for name in ("boats", "ships")}
ONE_STOCK = {"type": "gause", "species": {"cod": COD}}
BOATS = {"effort": 100, "cost": 3, "price": 10, "catchability": 0.001, "behavior": "investment"}
BOATS |= {"vessel_price": 2, "depreciation": 0.1}
SHIPS = {"effort": 8, "price": 10, "catchability": 0.01, "behavior": "investment"}
SHIPS["vessels"] = {"count": 8, "skill_cv": 0.3}
SHIPS["accounts"] = {"usable_days": 200, "days": 150, "fuel": 0.1, "fixed": 9, "crew": 3}
REAL = {"effort": 100, "price": 10, "catch": 200, "cost_ratio": 0.8}
CELLS = pd.DataFrame({"x": [0, 10, 20], "y": [0, 0, 0], "depth": [10, 20, 30]})
CELLS["zone"] = ["near", "middle", "far"]
DEGREES = pd.DataFrame({"lon": [0, 0.2, 0.4], "lat": [55, 55, 55]})
SPECIES = pd.DataFrame(
    {"species": ["a", "b"], "w_inf": [40.0, 9000.0], "beta": [1000.0, 100.0], "R_max": [5e11, 5e9]}
)
LIFE = {"linf": 100, "k": 0.2, "w_inf": 1e4, "natural_mortality": 0.2, "l50": 45, "unfished": 1000}
AGES = {"type": "age-structured", "species": {"cod": LIFE | {"recruitment": {"steepness": 0.8}}}}
RISING_M = 0.2 + 0.01 * (YEARS - YEARS[0])[:, None]
ASSESSED = {"type": "age-structured", "species": {"cod": {"assessment": long_table(m=RISING_M)}}}
ASSESSED["species"]["cod"]["recruitment"] = {"type": "ricker"}
COMMUNITY = {"type": "community-spectrum", "bins": 29, "steps_per_year": 2}
QUOTA = {"type": "quota", "limit": {"cod": 40}, "allocation": "tradable"}


def fishery(*policies, sea=ONE_STOCK, fleets=None, **settings):
    fleets = fleets or {"boats": BOATS, "ships": SHIPS}
    return {"years": 3, "ecosystem": sea, "fleets": fleets, "policies": list(policies)} | settings


def boats(sea=ONE_STOCK, settings=None, **keys):
    return fishery(sea=sea, fleets={"boats": BOATS | keys}, **settings or {})


def aimed(sea=COMMUNITY, **keys):
    return fishery(sea=sea, fleets={"boats": {"effort": 0.1, "price": 1} | keys})


def on_map(*policies, zones=CELLS, port=None):
    space = {"zones": zones, "diffusion": 5, "ports": {"home": port or {"x": 0, "y": 0}}}
    space["ports"]["away"] = {key: zones[key].iloc[-1] for key in zones.columns[:2]}
    fleet = BOATS | {"port": "home", "travel_cost": 0.02}
    return fishery(*policies, fleets={"boats": fleet, "ships": SHIPS}, space=space)


STOCK = {"demand": {"elasticity": 1, "landings": 2000, "ceiling": 2}, "value": {"scale": 2}}
METIERS = {"near": {"catchability": {"cod": 0.001}}, "far": {"catchability": {"dab": 0.0001}}}
SWITCHING = {"effort": 100, "cost": 3, "price": 10, "metiers": METIERS, "behavior": "investment"}
RULE = {"stock": "cod", "target_f": 0.1, "trigger_biomass": 900, "limit_biomass": 500}
BERRYMAN = {
    "type": "berryman",
    "species": {"cod": {"growth": 0.7, "crowding": 5e-4}, "dab": {"growth": 0.6, "crowding": 1e-3}},
    "links": [{"prey": "cod", "predator": "dab", "support": 15, "predation": 0.03}],
}

FISHERIES = {
    "plain": fishery(),
    "watched": fishery(
        {"type": "harvest-control-rule", "allocation": "tradable", **RULE},
        sea=WEB,
        noise={"cv": 0.2},
        observation={"cv": 0.2},
    ),
    "today": fishery(fleets={"boats": REAL}),
    "today with accounts": fishery(
        fleets={
            "ships": {key: SHIPS[key] for key in SHIPS.keys() - {"catchability"}} | {"catch": 9}
        }
    ),
    "valued": boats(settings={"stocks": {"cod": STOCK}}, unit_cost={"scale": 1, "exponent": 0.5}),
    "demand": boats(settings={"stocks": {"cod": {"demand": {"elasticity": 1, "landings": 50}}}}),
    "damaging": fishery(
        {"type": "damage-tax"},
        fleets={"boats": BOATS | DAMAGE, "ships": SHIPS | DAMAGE},
        stocks={"cod": {"halving_damage": 500}},
    ),
    "losing": boats(cost=30, behavior={"type": "investment", "entry": 0.01}),
    "losing at a rate": boats(cost=30),
    "adaptive": boats(behavior="adaptive"),
    "adaptive at a loss": boats(behavior="adaptive", cost=6.2, price=9),
    "nash": fishery(fleets={"boats": BOATS | {"behavior": "nash", "depreciation": 0}}, years=2),
    "switching": fishery(sea=WEB, fleets={"boats": SWITCHING | {"vessels": {"count": 500}}}),
    "settled": fishery(start={"effort": {"boats": 50}}),
    "berryman": fishery(sea=BERRYMAN),
    "map": on_map({"type": "reserve", "where": {"depth": {"min": 15, "max": 25}}}),
    "globe": on_map(zones=DEGREES, port={"lon": 0, "lat": 55}),
    "falling quota": fishery(QUOTA | {"limit": FALLING}, fleets={"boats": SHIPS}),
    "mixed quota": fishery(QUOTA, sea=WEB),
    "poached": fishery(QUOTA, {"type": "enforcement", "detection": 0.1, "fine": 5}),
    **{
        policy["type"]: fishery(policy)
        for policy in [
            {"type": "landing-tax", "rate": 1},
            {"type": "effort-tax", "rate": 1},
            {"type": "fuel-tax", "rate": 0.2, "fleets": ["ships"]},
            {"type": "profit-tax", "rate": 0.2},
            {"type": "subsidy", "rate": 0.5},
            {"type": "license-limit", "limit": 50},
            {"type": "effort-cap", "days": 100},
            {"type": "closed-season", "months": 3},
            {"type": "buy-back", "share": 0.25, "price": 5, "start": 1},
        ]
    },
    "advised": fishery({"type": "advice-rule", **RULE}, observation={"lag": 1}),
    "advised above the trigger": fishery({"type": "advice-rule", **RULE, "trigger_biomass": 500}),
    "discards": aimed(SMALL_WEB, gear="net") | {"policies": [QUOTA | {"limit": 1e-3}]},
    "nutrients": aimed(
        {"type": "nutrient-cycle", "inflow": 0.003, "outflow": 0.001},
        catchability={"carnivore": 1},
        cost=0.1,
        behavior="investment",
    ),
    "range": aimed(target={"from": 6, "to": 9, "step": 1}),
    "gompertz": aimed(target=8, price={"type": "gompertz", "scale": 1, "shift": 3, "rate": 1e-4}),
    "weibull": aimed(target=8, price={"type": "weibull", "scale": 1, "size": 500, "shape": 1}),
    "grades": aimed(target=8, price={"type": "grades", "sizes": [0, 2000], "prices": [1, 2]}),
    "aimed métiers": aimed(metiers={"near": {"target": 8}}),
    "sized": fishery({"type": "minimum-size", "size": 2000}, sea=COMMUNITY, fleets=TWO_AIMED),
    "species": aimed(
        {"type": "multispecies-spectrum", "species": SPECIES, "bins": 24, "steps_per_year": 2}
    ),
    "traits": aimed(
        {"type": "trait-spectrum", "bins_per_decade": 3, "steps_per_year": 2},
        metiers={"forage": {"gear": "forage"}, "large": {"gear": "large"}},
    ),
    "ecopath": aimed(SMALL_WEB, gear="net") | {"years": 2},
    "assessed": aimed(ASSESSED, effort=1),
    "by month": boats(settings={"calendar": {}, "years": 2}, by_month={"cost": [1] * 12}),
    "closed on dates": fishery(
        {"type": "closed-season", "from": "02-01", "to": "05-01"}, calendar={}, years=2
    ),
    "ages": aimed(
        AGES, catchability=1, **ENTERING, price={"type": "ages", "first": 2, "prices": [1, 2, 3]}
    ),
}

VALUES = {
    "fleets": [["boats"]],
    "zones": [["near"], {"near": 1, "far": 2}],
    "gear": ["line", "large"],
    "stock": ["dab"],
    "port": ["away"],
    "prey": ["dab"],
    "predator": ["cod"],
    "on": ["dab"],
    "by": ["cod"],
    "start": [2, "steady"],
    "end": [1],
    "x": [9],
    "y": [4],
    "lon": [0.2],
    "lat": [55.02],
    "min": [5],
    "max": [35],
    "smallest": [2000],
    "mixing": [0.5],
    "usable_days": [250],
    "floor": [0.99],
    **{f"ByMonth.{key}": [[0.5] * 12] for key in ("catchability", "price", "cost", "weather")},
    "RecruitmentSettings.a": [1e5],
    "RecruitmentSettings.b": [1e-5],
    "average": [len(YEARS)],
    "plus_group": [False],
    "split": [20],
    "resource_cutoff": [0.01],
    "resource_smallest": [1e-5],
    "large_fish": [10],
    "limit_biomass": [800],
    "VesselBuyBack.end": [2],
    "lag": [1],
    "max_change": [0.01],
    "max_share": [0.01],
    "last_limit": [5],
    "bins": [22],
    "fleet_shares": ["today"],
    "where": [{"depth": 10}],
    "shape": [{"type": "Polygon", "coordinates": [[[-1, -1], [1, -1], [1, 1], [-1, 1], [-1, -1]]]}],
    "crs": ["EPSG:25832"],
    "register": [pd.DataFrame({"name": ["Anna", "Berta"]})],
    "interaction": [pd.DataFrame({"": ["a", "b"], "a": [1, 0.2], "b": [0.2, 1]})],
    "NutrientCycleSettings.initial": [{"plant": 0.5, "herbivore": 0.5, "carnivore": 0.5}],
    "AgeSpecies.object": ["cod"],
    "AgeSpecies.fbar": [[2, 3]],
    "RecruitmentSettings.years": [[int(YEARS[2]), int(YEARS[-1])]],
    "loss_factor": [0.1],
    "Reserve.from": ["03-01"],
    "Reserve.to": ["04-01"],
    "ClosedSeason.from": ["03-01"],
    "ClosedSeason.to": ["04-01"],
}
"""By key or `Table.key`, values to try where the schema suggests none that means much."""
