"""The arguments and options that commands share."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from bionomic.cli.output import warn

if TYPE_CHECKING:
    from bionomic.api.scenario import Scenario

ScenarioName = Annotated[
    str, typer.Argument(metavar="SCENARIO", help="A bundled scenario's name, or a file.")
]
Assignments = Annotated[
    list[str] | None,
    typer.Option(
        "--set", metavar="KEY=VALUE", help="Set a dotted key to a TOML value. Repeatable."
    ),
]
Regime = Annotated[
    str | None, typer.Option(metavar="NAME", help="Under this regime. Default: none.")
]
Json = Annotated[bool, typer.Option("--json", help="Print the result as JSON.")]
Out = Annotated[
    Path | None, typer.Option(metavar="DIR", help="Where to write. Default: a folder in `results`.")
]


def open_scenario(name: str, assignments: list[str] | None, **settings: Any) -> "Scenario":
    """Load with `--set`, then any settings that have options of their own; show the warnings."""
    from bionomic.api.scenario import load
    from bionomic.scenarios.keys import parse_assignments

    changes = parse_assignments(assignments or [])
    scenario = load(name, changes | {key: v for key, v in settings.items() if v is not None})
    for warning in scenario._study.warnings():
        warn(warning)
    return scenario


def claim_folder(out: Path | None, scenario: str, suffix: str = "") -> Path:
    """The folder to write in, checked before any work is done."""
    from bionomic.scenarios import folder

    out = out or Path("results") / ((Path(scenario).stem.strip(".") or "scenario") + suffix)
    folder.claim(out)
    return out
