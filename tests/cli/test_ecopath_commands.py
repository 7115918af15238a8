"""`init`, `check` and the report on an Ecopath model."""

import json
import tomllib
from itertools import combinations

import pytest
from ecopath_models import eiixml, pond, published, settings_of

import bionomic
from bionomic.analysis.show.figures import food_web
from bionomic.analysis.show.figures.style import laid_out


@pytest.mark.parametrize(("price", "marked"), [(1, True), (2.5, False)])
def test_init_writes_a_fleet_for_each_gear_and_marks_placeholders(cli, tmp_path, price, marked):
    names = ["Pike net 2.0", "pike-net 2,0", "Ålruse"]
    tables = pond(EcopathFleet=[{"FleetID": 7 + n, "FleetName": a} for n, a in enumerate(names)])
    tables["EcopathCatch"][0]["Price"] = price
    eiixml(tmp_path / "my pond.eiixml", tables)
    (tmp_path / "work").mkdir()
    assert cli("init", "my pond.eiixml", "work")[0] == 0
    text = (tmp_path / "work" / "my pond.toml").read_text(encoding="utf-8")
    fleets = list(tomllib.loads(text)["fleets"].values())
    assert [fleet["gear"] for fleet in fleets] == names and fleets[0]["price"] == {"pike": price}
    assert (f'"pike" = {price}  # FILL IN' in text) == marked
    assert bionomic.load("work/my pond.toml").run(years=2).summary.rent[0] > 0
    assert cli("init", "my pond.eiixml", "work")[0] == 2


def test_init_writes_nothing_for_a_model_that_does_not_balance(cli, tmp_path):
    eiixml(tmp_path / "pond.eiixml", pond(weed={"ProdBiom": 2}))
    code, _, errors = cli("init", "pond.eiixml")
    assert code == 2 and "'weed' has an EE of 1.25" in errors
    assert not (tmp_path / "pond.toml").exists()


def test_check_prints_the_balance_of_a_model_with_no_gears(cli, tmp_path):
    eiixml(tmp_path / "pond.eiixml", pond(EcopathFleet=[]))
    cli("init", "pond.eiixml")
    row = next(line for line in cli("check", "pond.toml")[1].splitlines() if "snails" in line)
    assert row.split() == ["snails", "2.00", "5*", "2", "10", "0.800", "0", "0"]
    assert json.loads(cli("check", "pond.toml", "--json")[1])["balance"][0]["trophic_level"] == 3
    assert cli("run", "pond.toml", "--years", "2", "--out", "out")[0] == 0
    assert "Which groups gain and lose" in (tmp_path / "out" / "report.html").read_text("utf-8")


def test_gains_are_held_against_the_base_year():
    results = bionomic.load("skerry-sound").run(years=5)
    last = results.stocks.query("year == 4 and stock == 'herring'").biomass
    assert food_web.relative_biomass(results._record, {"herring": 5})[0] == pytest.approx(last / 5)


def test_no_names_overlap_in_a_web_of_74_groups():
    figure = food_web.web(settings_of(published("tampa-bay.eiixml")).sea.graph, 0.15)
    with laid_out(figure, dpi=100):
        boxes = [text.get_window_extent() for text in figure.axes[0].texts]
    assert len(boxes) == 74 and not any(a.overlaps(b) for a, b in combinations(boxes, 2))
    assert max(box.x1 for box in boxes) < figure.bbox.x1
