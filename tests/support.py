"""What the tests share."""

from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent


def outside(*parts):
    """A file that lies beside the checkout. The test is skipped where it is absent."""
    path = ROOT.parent.joinpath("shared", *parts)
    if not path.exists():
        pytest.skip(f"needs the outside file ../shared/{'/'.join(parts)}")
    return path
