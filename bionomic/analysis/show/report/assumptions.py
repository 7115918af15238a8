"""What a run took as given, in the terms in which the scenario gave it."""

import re
from collections.abc import Callable, Iterator, Mapping
from typing import Any, NamedTuple

from bionomic.agents.behaviors.investment import Investment
from bionomic.analysis.show.comparison import percent
from bionomic.analysis.show.report.seasons import months_assumed
from bionomic.analysis.show.report.words import Phrasebook, Words, sentence, setting
from bionomic.analysis.show.rounding import two_digits
from bionomic.ecosystem.space.settings import SpaceSettings
from bionomic.scenarios.accounts.fleets import spelled_out
from bionomic.scenarios.keys import changed
from bionomic.scenarios.record import Record
from bionomic.scenarios.stages import draws

Topic = tuple[str, list[str]]
"""A heading, and its sentences."""
Given = Mapping[str, Any]
_MOST_TOPICS = 12
_TOLD = (
    *("format", "name", "description", "years", "first_year", "seed", "units", "record"),
    *("ecosystem", "space", "start", "stocks", "fleets", "policies", "regimes", "events"),
    *("replicates", "draws", "noise", "observation", "discount_rate", "substeps"),
    *("scale", "history", "given_accounts", "dashboard", "calendar", "midpoint_steps"),
)
"""Any other table of a scenario is listed as it stands."""

_SEAS = {
    "gause": "Each stock grows fastest at half of the most that the sea can hold",
    "berryman": "Stocks grow, and feed on one another, in a food web",
    "ecopath": "The food web is an Ecopath model, and effort 1 is the fishing of its base year",
    "community-spectrum": "All fish count as one stock, in which the large eat the small",
    "trait-spectrum": "Species differ in how large they grow, and large fish eat small ones",
    "multispecies-spectrum": "Fish of each species grow through sizes, and large ones eat small",
    "age-structured": "Fish are counted by age, as in the stock's assessment",
}
_SEA: Phrasebook = {"year": "the run takes over from the assessment in {year}"}
_STOCK: Phrasebook = {
    "assessment": "as assessed in {n}",
    "recruitment": "recruits follow the curve {n}",
    "fbar": "fishing mortality is the mean between the ages {n}",
    "f_before_spawning": "{share} of a year's even fishing comes before spawning",
    "m_before_spawning": "and {share} of the natural deaths",
    "average": "weights and rates are averaged over the last assessed years, {n} in all",
    "growth": "grows by up to {share} a year",
    "capacity": "the sea can hold {mass}",
    "initial": "starts at {mass}",
    "depletion": "starts at {share} of its unfished biomass",
    "limit": "at risk below {share} of its unfished biomass",
    "spawning_limit": "at risk with spawners below {mass}",
    "risk_start": "risk is counted from {year}",
    "productivity": "its productivity is multiplied by {n}",
    "value": "a value beyond the market {n}",
    "demand": "",
}
_FLEET: Phrasebook = {
    "effort": "a capacity of {n} units of effort",
    "catch": "a catch today of {catch}",
    "price": "a price of {price}",
    "price_per_kg": "a price of {money} per kg",
    "cost": "a yearly cost of {money} per unit of effort",
    "cost_ratio": "costs today of {share} of revenue",
    "fixed_share": "{share} of the cost due even in port",
    "unit_cost": "a cost per unit of catch that rises as the stock falls {n}",
    "damage": "damage to others that rises with effort {n}",
    "gear": "the gear {n}",
    "vessel_price": "a new vessel at {money}",
    "depreciation": "wear of {share} a year",
    "resale": "{share} of a vessel's price recovered on leaving",
    "creep": "catching power that grows by {share} a year",
    "port": "the home port {n}",
    "travel_cost": "travel at {money} per unit of effort and km from port",
    "zones": "fishing only in {n}",
    "spread": "a spread of {n} in the choice of grounds",
    **dict.fromkeys(("vessels", "accounts", "behavior", "by_month"), ""),
}
_VESSELS: Phrasebook = {
    "count": "{n} vessels at the start",
    "register": "the vessels listed in {n}",
    "size": "vessels of {n} units of effort each",
    "cost_cv": "whose costs differ by about {share}",
    "skill_cv": "whose skill differs by about {share}",
}
_ACCOUNTS: Phrasebook = {
    "days": "{n} days at sea today",
    "usable_days": "at most {n} days at sea a year",
    "fuel": "fuel for {money} a day",
    "other_daily": "other costs of {money} a day",
    "crew": "a crew of {n}",
    "crew_share": "{share} of revenue paid to the crew",
    "fixed": "fixed costs of {money} a year",
}
_BEHAVIORS: dict[str, Phrasebook] = {
    "fixed": {"type": "nobody enters or leaves"},
    "investment": {
        "type": "vessels enter when fishing pays, and leave when it does not",
        "entry": "at {n} units of capacity a year for each unit of profit",
        "exit": "{n} for each unit of loss",
        "rate": "so that the fleet changes each year by {n} times the profit's share of revenue",
    },
    "adaptive": {"type": "effort grows when revenue exceeds cost, and shrinks when it does not"},
    "nash": {
        "type": "each owner chooses the effort that pays it best in the long run",
        "players": "with {n} such owners",
    },
}
_SPACE: Phrasebook = {
    "zones": "the sea is cut into {n}",
    "mixing": "fish leave their zone at the yearly rate {n}, and settle anywhere",
    "diffusion": "fish spread to neighboring cells by {n} km² a year",
    "ports": "the ports are {n}",
    "refine": "each cell is cut into {n} columns and rows",
    "unit": "the map's coordinates are in {n}",
    "crs": "its projection is {n}",
}
_NOISE: Phrasebook = {
    "cv": "good and bad years change growth by about {share}",
    "autocorrelation": "with a correlation of {n} from one year to the next",
    "correlation": "with a correlation of {n} between stocks",
    "resample": "good and bad years are drawn from those of the past",
}
_OBSERVATION: Phrasebook = {
    "cv": "the regulator's estimate of a stock is off by about {share}",
    "lag": "the years until an estimate is ready are {n}",
    "autocorrelation": "its error has a correlation of {n} from one year to the next",
}
_DEMAND: Phrasebook = {
    "landings": "the stated price holds at landings of {catch}",
    "elasticity": "sales rise by {n}% when the price falls by 1%",
    "ceiling": "buyers pay at most {n} times the stated price",
    "floor": "and at least {share} of it",
}


class Remarks(NamedTuple):
    """The parts of a scenario's description, to which `fit` adds what it assumed and doubted."""

    about: str
    assumed: list[str]
    warnings: list[str]


def remarks(record: Record) -> Remarks:
    about, *rest = re.split(r" (?=Assumed for |Warning: )", record.document.get("description", ""))
    # A reader of the report has no command line.
    assumed = [
        re.sub(r" \((give )?--[^)]*\)", "", text) for text in rest if text.startswith("Assumed")
    ]
    doubts = [text.removeprefix("Warning: ") for text in rest if text.startswith("Warning")]
    return Remarks(about, assumed, doubts)


def assumptions(record: Record) -> list[Topic]:
    drawn = draws.ranges(record.document)
    # A value that each run draws anew was not run as the file has it.
    given = changed(spelled_out(record.document), dict.fromkeys(drawn))
    words = Words(record.unit("money"), record.unit("mass"), record.calendar)
    species = given["ecosystem"].get("species") if isinstance(given["ecosystem"], dict) else None
    species = species if isinstance(species, dict) else {}
    markets = given.get("stocks", {})
    stocks = {name: species.get(name, {}) | markets.get(name, {}) for name in species | markets}
    topics = [
        ("The sea", [*_sea(given, words), *_drift(record), _limit(record)]),
        ("Space", list(_space(given["space"], words)) if given.get("space") else []),
        ("The months", list(months_assumed(record))),
        *_each("stock", stocks, lambda stock: _stock(stock, words)),
        *_each("fleet", given.get("fleets", {}), lambda fleet: _fleet(fleet, words)),
        *((key.capitalize(), _further(given[key], words)) for key in given if key not in _TOLD),
        ("Events", words.events(given.get("events", []))),
        ("In every regime", [sentence([edit]) for edit in words.edits(given)]),
        ("Chance", list(_chance(given, words, noisy=bool(record.document.get("noise"))))),
        ("Drawn anew in each run", [_ranges(drawn)]),
        ("Money", list(_money(record))),
        ("In the fit", remarks(record).assumed),
    ]
    return [(name, said) for name, sentences in topics if (said := [*filter(None, sentences)])]


def what_ifs(record: Record) -> list[str]:
    """The changes from today that all regimes suppose: `--scale`, and the scenario's events."""
    words = Words(record.unit("money"), record.unit("mass"), record.calendar)
    edits = [sentence([edit]) for edit in words.edits(record.document)]
    return [*edits, *words.events(record.document.get("events", []))]


def _ranges(drawn: Mapping[str, tuple[float, float]]) -> str:
    said = [
        f"{setting(key)} from {two_digits(least)} to {two_digits(most)}"
        for key, (least, most) in list(drawn.items())[:_MOST_TOPICS]
    ]
    more = [f"and {len(drawn) - len(said)} more"] if len(drawn) > len(said) else []
    return sentence([*said, *more], "; ")


def _each(noun: str, tables: Given, say: Callable[[Any], Iterator[str]]) -> Iterator[Topic]:
    for name in list(tables)[:_MOST_TOPICS]:
        yield f"The {noun} {name}" if name != noun else f"The {noun}", list(say(tables[name]))
    if len(tables) > _MOST_TOPICS:
        yield f"Further {noun}s", [f"{len(tables) - _MOST_TOPICS:,} more are in the scenario file."]


def _further(table: Any, words: Words) -> list[str]:
    return [sentence(words.phrases(table, {}), "; ")] if isinstance(table, Mapping) else []


def _typed(table: Given | str) -> dict[str, Any]:
    return {"type": table} if isinstance(table, str) else dict(table)


def _sea(given: Given, words: Words) -> Iterator[str]:
    sea = _typed(given["ecosystem"])
    kind = sea.pop("type")
    if isinstance(sea.get("species"), dict):
        del sea["species"]
    yield sentence([_SEAS.get(kind, f"A model of the type {kind}")])
    yield sentence(words.phrases(sea, _SEA), "; ")
    if given.get("start"):
        yield "It starts settled under past fishing."


def _drift(record: Record) -> Iterator[str]:
    """Groups of an Ecopath model that were not at rest."""
    return (sentence([text]) for text in record.warnings if text.startswith("in the base year"))


def _space(space: Given, words: Words) -> Iterator[str]:
    zones = space["zones"]
    if isinstance(zones, Mapping):
        total = sum(zones.values())
        zones = [f"{name} ({percent(area / total)})" for name, area in zones.items()]
    else:
        zones = words.say(f"the {len(zones):,} cells of {{n}}", zones)
    said = {**space, "zones": zones, "ports": list(SpaceSettings.map_only(space).ports) or None}
    yield from (sentence([phrase]) for phrase in words.phrases(said, _SPACE))
    if not (space.get("mixing") or space.get("diffusion")):
        yield "Fish stay in their zone."


def _limit(record: Record) -> str:
    start = record.tables["stocks"].query("year == 0 and unfished > 0")
    shares = sorted((start["limit"] / start["unfished"]).dropna().round(9).unique())
    limits = " to ".join(dict.fromkeys(map(percent, shares[:1] + shares[-1:])))
    return limits and f"A stock counts as at risk below {limits} of its unfished biomass."


def _stock(stock: Given, words: Words) -> Iterator[str]:
    yield sentence(words.phrases(stock, _STOCK), "; ")
    yield sentence(words.phrases(stock.get("demand", {}), _DEMAND), "; ")


def _fleet(fleet: Given, words: Words) -> Iterator[str]:
    yield sentence(words.phrases(fleet.get("vessels", {}), _VESSELS))
    yield sentence(words.phrases(fleet, _FLEET), "; ")
    if accounts := "; ".join(words.phrases(fleet.get("accounts", {}), _ACCOUNTS)):
        yield f"For one vessel: {accounts}."
    behavior = _typed(fleet.get("behavior", "fixed"))
    default = behavior["type"] == "investment" and not behavior.keys() & {"entry", "rate"}
    if default:
        behavior["rate"] = Investment.model_fields["rate"].default
    yield sentence(words.phrases(behavior, _BEHAVIORS.get(behavior["type"], {"type": "{n}"})))
    if default:
        yield "That rate is the default, from open fisheries in Alaska; licensed fleets are slower."


def _chance(given: Given, words: Words, noisy: bool) -> Iterator[str]:
    runs, noise = given["replicates"], given.get("noise") or {}
    yield sentence(words.phrases({key: n for key, n in noise.items() if n != {}}, _NOISE))
    yield sentence(words.phrases(given.get("observation", {}), _OBSERVATION), "; ")
    if runs == 1:
        yield "Each regime was run once, so the numbers show no uncertainty."
        return
    yield f"Each regime was run {runs:,} times, and all met the same luck."
    if not noisy:
        yield "There are no good or bad years, so intervals and risks are smaller than in life."


def _money(record: Record) -> Iterator[str]:
    if not record.tables["fleets"].empty:
        yield "There is no inflation: prices and costs change only as said above."
        yield f"The discount rate is {100 * record.document['discount_rate']:g}% a year."
