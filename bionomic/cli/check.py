"""`bionomic check`."""

from bionomic.base.errors import InputError
from bionomic.cli.options import Assignments, Json, ScenarioName, open_scenario
from bionomic.cli.output import print_json


def check(scenario: ScenarioName, assignments: Assignments = None, as_json: Json = False) -> None:
    """Validate a scenario, and show what was filled in or derived."""
    try:
        study = open_scenario(scenario, assignments)._study
    except InputError as error:
        if as_json:
            faults = [{"key": where, "problem": problem} for where, problem in error.faults]
            print_json({"valid": False, "faults": faults})
        raise
    base = study.base
    facts = {
        "stocks": list(base.sea.stocks),
        "fleets": list(base.fleets),
        "regimes": list(study.regimes),
    }
    defaults = base.ecosystem.notes()
    if as_json:
        head = {
            "valid": True,
            "name": base.name,
            "ecosystem": base.ecosystem.type,
            "years": base.years,
        }
        print_json(
            head
            | facts
            | {"derived": study.derived, "defaults": defaults, "warnings": study.warnings()}
        )
        return
    print(f"{base.name or scenario} is valid: {base.years} years on a {base.ecosystem.type} sea.")
    for label, names in facts.items():
        print(f"  {label}: {', '.join(names) or 'none'}")
    for key, value in study.derived.items():
        for part, number in value.items() if isinstance(value, dict) else [("", value)]:
            print(f"  derived: {key}{'.' if part else ''}{part} = {number:.6g}")
    for note in defaults:
        print(f"  default: {note}")
