"""`bionomic optimize`."""

from typing import Annotated, Any

import typer

from bionomic.base.errors import InputError
from bionomic.cli.options import (
    Assignments,
    Json,
    Out,
    Regime,
    ScenarioName,
    claim_folder,
    open_scenario,
)
from bionomic.cli.output import print_frame, print_json, progress_bar, save


def optimize(
    scenario: ScenarioName,
    vary: Annotated[
        list[str] | None,
        typer.Option(metavar="KEY=LOW:HIGH", help="A setting to choose. Repeatable."),
    ] = None,
    objective: Annotated[
        str, typer.Option(help="rent, npv, net-value, catch, stocks, vessels or profit.")
    ] = "rent",
    floor: Annotated[
        list[str] | None,
        typer.Option(metavar="STOCK=SHARE", help="The least share of unfished biomass."),
    ] = None,
    versus: Annotated[
        str | None, typer.Option(help="A second objective, to show the frontier.")
    ] = None,
    horizon: Annotated[
        int | None, typer.Option(help="Find the best effort path over this many years.")
    ] = None,
    max_effort: Annotated[
        float | None, typer.Option(help="On a path. Default: 4 times each fleet's effort.")
    ] = None,
    regime: Regime = None,
    out: Out = None,
    assignments: Assignments = None,
    as_json: Json = False,
) -> None:
    """Find the best policy setting, or the best effort path."""
    from bionomic.analysis.comparison import number
    from bionomic.analysis.variation import parse_axes
    from bionomic.scenarios.keys import parse_assignments

    if (
        (horizon is None) == (not vary)
        or (vary and max_effort is not None)
        or (not vary and (versus or regime))
    ):
        raise InputError(
            "give either --vary (with --regime, --versus) or --horizon (with --max-effort)"
        )
    loaded, floors = open_scenario(scenario, assignments), parse_assignments(floor or [])
    out = claim_folder(out, scenario, "-optimize")
    with progress_bar("Searching", None):
        if horizon is None:
            found = loaded.optimize(
                parse_axes(vary or []), regime, objective=objective, floors=floors, versus=versus
            )
        else:
            found = loaded.optimize_path(
                horizon, objective=objective, max_effort=max_effort, floors=floors
            )
    files = _files(found)
    save(out, "optimize", files | {"scenario.toml": loaded._study.document})
    if as_json:
        print_json(found)
        return
    print(f"Best {objective if vary else 'present value'}: {number(found['value'])}")
    for key, value in found.get("settings", {}).items():
        print(f"  {key} = {value:.5g}" + (" (at its bound)" if key in found["at_bound"] else ""))
    for name in files.keys() & {"path.csv", "frontier.csv"}:
        print_frame(files[name])


def _files(found: dict[str, Any]) -> dict[str, Any]:
    import pandas as pd

    from bionomic.analysis.figures.charts import curves, path_figure
    from bionomic.analysis.figures.style import new_figure

    if "settings" not in found:
        columns = {f"effort_{name}": path for name, path in found["effort"].items()}
        columns |= {f"biomass_{name}": path[:-1] for name, path in found["stocks"].items()}
        return {
            "path.csv": pd.DataFrame(columns).reset_index(names="year"),
            "path.png": path_figure(found),
        }
    files: dict[str, Any] = {"best.csv": pd.DataFrame([found["settings"] | found["summary"]])}
    if "frontier" in found:
        table, (figure, (ax,)) = pd.DataFrame(found["frontier"]), new_figure()
        y, x = table.columns[-2:]
        curves(ax, table[x], {y: table[y]}, "The frontier", x, y).lines[0].set_marker("o")
        files |= {"frontier.csv": table, "frontier.png": figure}
    return files
