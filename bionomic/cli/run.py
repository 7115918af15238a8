"""`bionomic run`."""

import webbrowser
from typing import Annotated

import typer

from bionomic.cli.options import Assignments, Json, Out, ScenarioName, claim_folder, open_scenario
from bionomic.cli.output import print_json, print_table, progress_bar, remark


def run(
    scenario: ScenarioName,
    regime: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="Run only this regime. Repeatable.")
    ] = None,
    years: Annotated[int | None, typer.Option(help="Years to run.")] = None,
    seed: Annotated[int | None, typer.Option(help="Seed of all chance.")] = None,
    replicates: Annotated[int | None, typer.Option(help="Runs of each regime.")] = None,
    out: Out = None,
    assignments: Assignments = None,
    as_json: Json = False,
    show: Annotated[bool, typer.Option("--open", help="Open the report in a browser.")] = False,
) -> None:
    """Run every regime, print the comparison, and write the results."""
    from bionomic.analysis.comparison import comparison
    from bionomic.scenarios.summary import final_years

    loaded = open_scenario(scenario, assignments, years=years, seed=seed, replicates=replicates)
    study = loaded._narrowed(regime)
    out, base = claim_folder(out, scenario), study.base
    with progress_bar("Fishing", len(study.regimes) * base.replicates * base.years) as advance:
        results = loaded.run(regime, progress=advance)
    results.save(out)
    if as_json:
        print_json(
            {"name": base.name, "out": str(out), "summary": results.summary.to_dict("records")}
        )
    else:
        span = f"means of the last {final_years(base.years)} of {base.years} years"
        runs = f", medians of {base.replicates} runs" if base.replicates > 1 else ""
        print_table(*comparison(results._record), title=f"{base.name or scenario}: {span}{runs}")
    remark(f"Report: {out / 'report.html'}")
    if show:
        webbrowser.open((out / "report.html").resolve().as_uri())
