"""Fill the report's template."""

import base64
import io
import warnings
from typing import Any

from jinja2 import Environment, PackageLoader
from matplotlib.figure import Figure

from bionomic.analysis.comparison import comparison, span
from bionomic.analysis.figures import pages
from bionomic.analysis.figures.style import pen
from bionomic.analysis.report.finding import finding
from bionomic.base.version import __version__
from bionomic.scenarios.record import Record

_TEMPLATES = Environment(loader=PackageLoader("bionomic.analysis.report", "."), autoescape=True)


def table_html(record: Record) -> str:
    return _TEMPLATES.get_template("table.html").render(_table(record))


def report_html(record: Record) -> str:
    regimes = record.document.get("regimes", {})
    return _TEMPLATES.get_template("report.html").render(
        _table(record),
        scenario=record.document,
        finding=finding(record),
        regimes={
            name: one["description"] for name, one in regimes.items() if one.get("description")
        },
        chapters=[
            (heading, caption, _png(figure)) for heading, caption, figure in pages.chapters(record)
        ],
        version=__version__,
    )


def _table(record: Record) -> dict[str, Any]:
    header, rows = comparison(record)
    columns = [(regime, pen(index)["color"]) for index, regime in enumerate(header[1:])]
    return {"columns": columns, "rows": rows, "span": span(record)}


def _png(figure: Figure) -> str:
    data = io.BytesIO()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # the table shows such names in full
        figure.savefig(data, format="png", dpi=130, metadata={"Software": None})
    return base64.b64encode(data.getvalue()).decode()
