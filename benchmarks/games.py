"""Nash players under limits, and solvers on zones, in steps of the plain NumPy spectrum.

All are timed by turns in one process, through the public calls. Each loads its scenario anew, so
that none is helped by what the last repeat solved.
"""

from timing import seconds

# isort: split
import pandas as pd
from plain_multispecies import PlainMultispecies
from spectra import invented

import bionomic

PLAIN_STEPS = 200
HAKE = {"type": "gause", "species": {"hake": {"growth": 0.5, "capacity": 1e5, "depletion": 0.5}}}
BOATS = {"effort": 100, "cost": 150, "price": 2.5, "catchability": 0.002}


def owner_beside_free_entry(allocation):
    species = {
        "herring": {"growth": 0.3474, "crowding": 1.25e-7},
        "cod": {"growth": 0.68975, "crowding": 1.183e-6},
    }
    links = [{"prey": "herring", "predator": "cod", "support": 15, "predation": 0.15}]
    passive = {"effort": 10, "cost": 350, "catchability": {"cod": 0.001}, "behavior": "nash"}
    passive["price"] = {"herring": 0.3, "cod": 1.1}
    trawl = {"effort": 100, "cost": 450, "catchability": {"herring": 0.0008, "cod": 0.0007}}
    trawl |= {"price": {"herring": 0.25, "cod": 0.95}, "behavior": "investment"}
    quota = {"type": "quota", "limit": {"herring": 150000, "cod": 60000}, "allocation": allocation}
    sea = {"type": "berryman", "species": species, "links": links}
    fleets = {"passive": passive, "trawl": trawl}
    return bionomic.Scenario({"years": 30, "ecosystem": sea, "fleets": fleets, "policies": [quota]})


def like_zones(**fleets):
    space = {"zones": {"west": 1, "east": 1}, "mixing": 0.9}
    return bionomic.Scenario({"years": 30, "ecosystem": HAKE, "space": space, "fleets": fleets})


def ten_cells():
    cells = pd.DataFrame({"x": range(0, 100, 10), "y": 0, "zone": ["park"] * 3 + ["grounds"] * 7})
    slack = {"type": "quota", "limit": 50000, "allocation": "tradable"}
    settings = {"years": 100, "ecosystem": HAKE, "space": {"zones": cells, "diffusion": 100}}
    settings["fleets"] = {"boats": BOATS | {"behavior": "investment"}}
    settings["policies"] = [{"type": "reserve", "zones": ["park"]}, slack]
    return bionomic.Scenario(settings)


WORKS = {
    "one owner beside free entry, 30 years of a derby": (
        lambda: owner_beside_free_entry("derby").run()
    ),
    "the same under tradable quota": lambda: owner_beside_free_entry("tradable").run(),
    "externality on two like zones": lambda: like_zones(boats=BOATS).externality(),
    "the same with two fleets": lambda: like_zones(
        boats=BOATS | {"effort": 50}, ships=BOATS | {"effort": 50, "cost": 170}
    ).externality(),
    "open access on ten cells, with a reserve and a slack quota": (
        lambda: ten_cells().equilibrium("open-access")
    ),
}

if __name__ == "__main__":
    sea = bionomic.Model(invented(12, 100, "nothing")).sea
    plain = PlainMultispecies(sea)
    *times, step = seconds(
        *WORKS.values(),
        lambda: [plain.step(sea.state, sea.default_gear) for _ in range(PLAIN_STEPS)],
        repeats=2,
    )
    step /= PLAIN_STEPS
    print(f"a plain NumPy step of 12 species × 100 bins: {step * 1e6:.0f} µs")
    for name, time in zip(WORKS, times, strict=True):
        print(f"{name}: {time:.2f} s, or {time / step:,.0f} steps")
