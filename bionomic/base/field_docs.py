"""The docstrings of a class's fields, which Python does not keep."""

import ast
import inspect
from itertools import pairwise
from textwrap import dedent


def field_docs(kind: type) -> dict[str, str]:
    """By field, from the class that last declares it. A class without a source file gives none."""
    docs: dict[str, str] = {}
    for owner in reversed(kind.__mro__):
        if declared := inspect.get_annotations(owner):
            docs = {name: doc for name, doc in docs.items() if name not in declared} | _own(owner)
    return docs


def _own(kind: type) -> dict[str, str]:
    try:
        (definition,) = ast.parse(dedent(inspect.getsource(kind))).body
    except (OSError, TypeError, SyntaxError):
        return {}
    docs = {}
    for pair in pairwise(ast.iter_child_nodes(definition)):
        match pair:
            case ast.AnnAssign(target=ast.Name(id=name)), ast.Expr(ast.Constant(str(text))):
                docs[name] = inspect.cleandoc(text)
    return docs
