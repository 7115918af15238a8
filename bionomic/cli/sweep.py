"""`bionomic sweep`."""

from typing import Annotated

import typer

from bionomic.base.errors import SolverError
from bionomic.cli.options import (
    Assignments,
    Json,
    Out,
    Regimes,
    ScenarioName,
    claim_folder,
    open_scenario,
)
from bionomic.cli.output import print_frame, print_json, progress_bar, save, warn


def sweep(
    scenario: ScenarioName,
    vary: Annotated[
        list[str],
        typer.Option(metavar="KEY=VALUES", help="`LOW:HIGH:COUNT` or `A,B,C`. Repeatable."),
    ],
    at: Annotated[
        str | None, typer.Option(help="Solve for this equilibrium in place of running.")
    ] = None,
    samples: Annotated[
        int | None, typer.Option(help="Points of a Latin hypercube, in place of a grid.")
    ] = None,
    regime: Regimes = None,
    out: Out = None,
    assignments: Assignments = None,
    as_json: Json = False,
) -> None:
    """Run or solve over a range of any scenario keys."""
    from bionomic.analysis.figures.charts import sweep_figure
    from bionomic.analysis.variation import parse_axes

    loaded, axes = open_scenario(scenario, assignments), parse_axes(vary)
    out = claim_folder(out, scenario, "-sweep")
    with progress_bar("Sweeping", None) as advance:
        table = loaded.sweep(axes, regime, at=at, samples=samples, progress=advance)
    failed = table["error"][table["error"] != ""]
    if len(failed) == len(table):
        raise SolverError(f"every point failed; the first with: {failed.iloc[0]}")
    save(
        out,
        "sweep",
        {
            "sweep.csv": table,
            "sweep.png": sweep_figure(table, list(axes)),
            "scenario.toml": loaded._study.document,
        },
    )
    if len(failed):
        warn(f"{len(failed)} of {len(table)} points failed; the column `error` says why")
    if as_json:
        print_json(table.to_dict("records"))
    else:
        print_frame(table[[*axes, "regime", "effort", "catch", "rent", "extinct"]])
