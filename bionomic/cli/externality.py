"""`bionomic externality`."""

from typing import Annotated, Any

import typer

from bionomic.base.errors import InputError, unknown
from bionomic.cli.options import (
    Assignments,
    Json,
    Out,
    Regime,
    ScenarioName,
    claim_folder,
    open_scenario,
)
from bionomic.cli.output import print_json, print_table, progress_bar, save


def externality(
    scenario: ScenarioName,
    regime: Regime = None,
    horizon: Annotated[int, typer.Option(help="Years to follow the sea's answer.")] = 50,
    points: Annotated[bool, typer.Option(help="Also find points A and B.")] = True,
    pair: Annotated[
        str | None,
        typer.Option("--map", metavar="FLEET,FLEET", help="Map over two fleets' efforts."),
    ] = None,
    out: Out = None,
    assignments: Assignments = None,
    as_json: Json = False,
) -> None:
    """Price what one more tonne caught by each fleet does to every fleet."""
    from bionomic.analysis.externality import Indicator
    from bionomic.analysis.figures.charts import benefit_figure

    loaded = open_scenario(scenario, assignments)
    setup = loaded._study.setup(regime)
    unit = f"{setup.units.money or 'money'} per {setup.units.mass or 'unit of catch'}"
    if out and not pair:
        raise InputError("--out has a meaning only with --map")
    with progress_bar("Following the sea", None):
        if pair:
            out, indicator = claim_folder(out, scenario, "-externality"), Indicator(setup, horizon)
            first, second = _two_of(pair, indicator.names)
            table = indicator.map((first, second), 2 * indicator.today[[first, second]], 12)
            save(
                out,
                "externality",
                {"benefit.csv": table, "benefit.png": benefit_figure(table, unit)},
            )
        found = loaded.externality(regime, horizon=horizon, points=points)
    if as_json:
        print_json(found)
        return
    _show(found, f"At the scenario's efforts, in {unit}")
    for key, title in (
        (("point_a", "Point A: each fleet on its own"), ("point_b", "Point B: the joint optimum"))
        if points
        else ()
    ):
        print()
        _show(found[key], title)


def _two_of(pair: str, fleets: list[str]) -> list[int]:
    names = [name.strip() for name in pair.split(",")]
    for name in names:
        if name not in fleets:
            raise InputError(unknown("fleet", name, fleets))
    if len(names) != 2 or names[0] == names[1]:
        raise InputError("--map takes two different fleets, as FLEET,FLEET")
    return [fleets.index(name) for name in names]


def _show(found: dict[str, Any] | None, title: str) -> None:
    from bionomic.analysis.comparison import number

    if found is None:
        print(f"{title}: the search did not converge.")
        return
    scale = max(
        (abs(b) for row in found["benefit"].values() for b in row.values() if b == b), default=0
    )
    rows = [
        [
            name,
            number(found["effort"][name]),
            *(
                number(b, scale / 10) if b == b else "undefined"
                for b in (*row.values(), found["corrective_tax"][name])
            ),
        ]
        for name, row in found["benefit"].items()
    ]
    print_table(
        [
            "catch by",
            "effort",
            *(f"benefit to {name}" for name in found["benefit"]),
            "corrective tax",
        ],
        rows,
        title,
    )
