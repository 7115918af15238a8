"""The scenarios that come with bionomic."""

from pathlib import Path


def bundled() -> dict[str, Path]:
    """Each bundled scenario's file, by name."""
    return dict(sorted((path.stem, path) for path in Path(__file__).parent.glob("*.toml")))
