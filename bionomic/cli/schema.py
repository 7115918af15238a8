"""`bionomic schema`."""

from typing import Annotated

import typer

from bionomic.cli.options import Json
from bionomic.cli.output import print_json


def schema(
    markdown: Annotated[
        bool, typer.Option("--markdown", help="Print it as a page to read.")
    ] = False,
    as_json: Json = False,
) -> None:
    """Print the JSON Schema of scenario files, with which editors complete them."""
    from bionomic.scenarios.schema import json_schema, reference

    if markdown and not as_json:
        print(reference(), end="")
    else:
        print_json(json_schema())
