"""`bionomic run`."""

import webbrowser
from dataclasses import replace
from typing import TYPE_CHECKING, Annotated, Any

import typer

from bionomic.base.errors import InputError
from bionomic.cli import options
from bionomic.cli.options import claim_folder, open_scenario, resumable
from bionomic.cli.output import print_json, print_table, progress_bar, remark, warn

if TYPE_CHECKING:
    from bionomic.analysis.solve.sensitivity import SensitivityAnalysis
    from bionomic.api.results import Results
    from bionomic.scenarios.record import Record
    from bionomic.scenarios.study import Study
    from bionomic.scenarios.workers import Workers


def run(
    scenario: options.ScenarioName,
    regime: options.Regimes = None,
    years: options.Years = None,
    seed: options.Seed = None,
    replicates: options.Replicates = None,
    out: options.Out = None,
    assignments: options.Assignments = None,
    factors: options.Factors = None,
    as_json: options.Json = False,
    report_years: Annotated[
        str | None,
        typer.Option(
            metavar="YEAR,…",
            help="The years in the report's table. Default: a near, a middle and the last one.",
        ),
    ] = None,
    sensitivity: Annotated[
        bool,
        typer.Option(
            "--sensitivity", help="Also find which assumption matters; this takes longer."
        ),
    ] = False,
    xlsx: Annotated[bool, typer.Option("--xlsx", help="Also write results.xlsx.")] = False,
    animate: Annotated[bool, typer.Option("--animate", help="Also write animation.gif.")] = False,
    show: Annotated[bool, typer.Option("--open", help="Open the report in a browser.")] = False,
    jobs: options.Jobs = None,
    scheduler: options.Scheduler = None,
    resume: options.Resume = False,
) -> None:
    """Run every regime, print the comparison, and write the results."""
    loaded = open_scenario(
        scenario, assignments, factors, years=years, seed=seed, replicates=replicates
    )
    study = loaded._narrowed(regime)
    chosen = None if report_years is None else study.calendar.chosen(_years(report_years))
    analysis = _analysis(study) if sensitivity else None
    out, base = claim_folder(out, scenario), study.base
    with resumable(out, ["run", study.document], jobs, scheduler, resume) as workers:
        with progress_bar("Fishing", len(study.regimes) * base.replicates * base.years) as advance:
            results = loaded._run(study, workers, advance)
        if analysis:
            _add_sensitivity(results._record, analysis, replace(workers, checkpoint=None))
        results.save(out, animation=animate, report_years=chosen, xlsx=xlsx)
    shown = loaded._study.warnings()
    for warning in results.warnings:
        if warning not in shown:
            warn(warning)
    if as_json:
        print_json({"name": base.name, "out": str(out), **_as_json(results, chosen)})
    else:
        record = results._record
        _print_comparison(record, base.name or scenario)
        if analysis:
            print(_sensitivity_sentence(record))
        if chosen:
            _print_years(record, chosen)
    remark(f"Report: {out / 'report.html'}")
    if xlsx:
        remark(f"Workbook: {out / 'results.xlsx'}")
    if show:
        webbrowser.open((out / "report.html").resolve().as_uri())


def _analysis(study: "Study") -> "SensitivityAnalysis":
    from bionomic.analysis.solve.sensitivity import SensitivityAnalysis

    return SensitivityAnalysis(study)


def _add_sensitivity(record: "Record", analysis: "SensitivityAnalysis", workers: "Workers") -> None:
    with progress_bar("Scaling", None) as advance:
        found = analysis.run(workers, advance, record.tables["outcomes"])
    record.tables["sensitivity"] = found.table
    if len(found.correlations):
        record.tables["correlations"] = found.correlations
    record.warn(*found.warnings)


def _sensitivity_sentence(record: "Record") -> str:
    from bionomic.analysis.show.report.switching import switching_sentence

    return switching_sentence(record.tables["sensitivity"])


def _as_json(results: "Results", years: list[int] | None) -> dict[str, Any]:
    from bionomic.analysis.show.report.finding import finding
    from bionomic.analysis.show.status import state_of_stocks
    from bionomic.api.sensitivity import assumption_records

    frames = {
        "summary": results.summary,
        "in_years": results.in_years(years),
        "differences": results.tables.get("differences", results.summary[:0]),
        "gains": results.gains,
        "segments": results.segments,
    }
    found: dict[str, Any] = {name: frame.to_dict("records") for name, frame in frames.items()}
    if (table := results.tables.get("sensitivity")) is not None:
        leader = table["leader"].iloc[0]
        found["sensitivity"] = {"leader": leader, "assumptions": assumption_records(table)}
    words = {"stock": state_of_stocks(results._record), "finding": finding(results._record)}
    return found | words | {"warnings": results.warnings}


def _years(text: str) -> list[int]:
    try:
        return [int(year) for year in text.replace(",", " ").split()]
    except ValueError:
        problem = f"should be years with commas between, as in 2030,2035,2045, not {text!r}"
        raise InputError(f"--report-years {problem}") from None


def _print_comparison(record: "Record", name: str) -> None:
    from bionomic.analysis.show.comparison import comparison, span
    from bionomic.analysis.show.report.options import gain_rows

    header, rows = comparison(record)
    print_table(header, [*rows, *gain_rows(record)], f"{name}: {span(record)}")


def _print_years(record: "Record", years: list[int]) -> None:
    from bionomic.analysis.show.chosen_years import chosen_years

    rows = [
        ["" if place else label, str(year), *(cell.value for cell in cells)]
        for label, by_year in chosen_years(record, years)
        for place, (year, cells) in enumerate(by_year)
    ]
    print()
    print_table(["", "year", *record.regimes], rows)
