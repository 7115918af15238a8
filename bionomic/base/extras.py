"""What to say when an optional dependency is absent."""

import re
import shlex
import subprocess
import sys
from importlib import metadata, util

from bionomic.base.errors import InputError


def missing_extra(extra: str, user: str) -> InputError:
    """The error for `user`, with the command that installs the extra beside this bionomic.

    The command names the extra's own packages. So it works in any folder, whether bionomic came
    from a clone, a wheel or git, and it asks no index for a package called bionomic.
    """
    if packages := _packages(extra):
        wanted = " ".join(f'"{package}"' for package in packages)
        advice = f"install it with:\n  {_installer()} {wanted}"
    else:
        advice = f'in the clone, run:\n  {_installer()} ".[{extra}]"'
    return InputError(f"{user} needs the `{extra}` extra; {advice}")


def _packages(extra: str) -> list[str]:
    """An extra's requirements; none if bionomic runs from a clone without being installed."""
    try:
        lines = metadata.requires("bionomic") or []
    except metadata.PackageNotFoundError:
        return []
    marked = re.compile(rf"""(.+?)\s*;\s*extra == ['"]{extra}['"]""")
    return [match[1] for line in lines if (match := marked.fullmatch(line))]


def _installer() -> str:
    join = subprocess.list2cmdline if sys.platform == "win32" else shlex.join
    if util.find_spec("pip"):
        return join([sys.executable, "-m", "pip", "install"])
    return join(["uv", "pip", "install", "--python", sys.executable])  # uv's venvs have no pip
