import io
import json
from xml.etree import ElementTree

import pytest
import vl_convert
from PIL import Image

import engine as lab
from charts import Chart, pictures
from charts.board import class_scores
from charts.results import of_run
from engine.cli import main
from tests.dashboard.app import HOSTILE_NAME, charts, checked, open_page, wrong_forecast

SMALL = "example=play-day&days=1"
VIEWS = [
    ("Overview", SMALL),
    *[("Dispatch", f"{SMALL}&dispatch_view={view}") for view in ("day", "windows")],
    *[("Pricing", f"{SMALL}&pricing_view={view}") for view in ("price", "loc", "books")],
    ("Network", ""),
    *[
        ("Incentives", f"{SMALL}&incentives_view={view}")
        for view in ("panels", "game", "smarter", "schemes", "fan")
    ],
    ("Theorem tests", "example=two-batteries&days=10&theorem=1"),
    *[("Theorem tests", f"days=2&theorem={view}") for view in ("2", "3", "solvers", "ties")],
    ("Lessons", "lesson=false-bid&answer=10"),
    ("Lessons", "lesson=where-loc-comes-from&answer=130"),
    ("Lessons", "lesson=bus-pays-115&answer=70"),
    ("Your data", f"{SMALL}&data_view=demand"),
]


def texts(svg):
    return {"".join(text.itertext()).strip() for text in ElementTree.fromstring(svg).iterfind(".//{*}text")}


def rendered(chart):
    """In this process, which is quicker than one for each picture."""
    spec = json.dumps(pictures.on_white(chart), allow_nan=False)
    return texts(vl_convert.vegalite_to_svg(spec, allowed_base_urls=[]))


@pytest.mark.parametrize(("page", "query"), VIEWS)
def test_every_chart_of_a_view_renders_with_its_title_and_legend(page, query, monkeypatch, capfd):
    made, make = {}, Chart.__init__

    def noted(chart, *args, **options):
        make(chart, *args, **options)
        made[chart.title] = chart

    monkeypatch.setattr(Chart, "__init__", noted)
    shown = charts(open_page(page, query))
    assert len(made) >= len(shown) > 0
    for chart in made.values():
        words = rendered(chart)
        assert chart.spec.get("title", {}).get("text", chart.title) in words
        assert len(words) > 3
        if chart.alone and len(names := {name.strip() for name in chart.rows["series"]}) > 1:
            assert names <= words
    assert "ERROR" not in capfd.readouterr().err  # Vega only logs a failed expression


def test_a_class_board_renders():
    assert {"Round 1", "Best $9"} <= rendered(class_scores("Round 1", "lmp", [3], {"Best": 9}, (0, 10), 300))


def test_a_picture_is_on_white_and_keeps_a_name_as_text():
    chart = of_run(lab.run(wrong_forecast(HOSTILE_NAME)))
    assert any(HOSTILE_NAME in words for words in texts(pictures.picture(chart, "svg")))
    png = Image.open(io.BytesIO(pictures.picture(chart, "png"))).convert("RGBA")
    assert (png.getpixel((0, 0)), png.width > 1500) == ((255, 255, 255, 255), True)


def test_the_menu_is_empty_until_it_is_opened():
    app = open_page("Dispatch", SMALL)
    assert not app.get("download_button")
    app.session_state["menu Dispatch"] = True
    labels = [button.proto.label for button in checked(app.run()).get("download_button")]
    assert labels == [":gray[PNG]", ":gray[SVG]", ":gray[Data (CSV)]"]


@pytest.mark.parametrize(
    ("command", "title"),
    [
        ("run", "The dispatch of Battery, and what it would choose"),
        ("study --days 1", "Uplift by scheme"),
        ("sweep --days 1 --parameter window --values 2,3", "All units' uplift"),
        ("bids --days 1", "What Battery gains by a false bid"),
        ("bids --days 1 --shifts=-1,1", "TLMP, price-maker"),
        ("causes --days 1", "The LOC of Battery under R-LMP, by cause"),
        ("theorems --days 1", "The best single price"),
        ("demand", "Demand (MW)"),
    ],
)
def test_each_command_plots_its_result(command, title, tmp_path, monkeypatch):
    monkeypatch.setattr(pictures, "picture", lambda chart, kind: repr((kind, rendered(chart))).encode())
    (load := tmp_path / "load.csv").write_text("mw\n100\n120\n90\n")
    source, path = str(load) if command == "demand" else "play-day", tmp_path / "a.SVG"
    assert main([*command.split(), source, "--plot", str(path)]) == 0
    assert path.read_text().startswith("('svg'")
    assert title in path.read_text()


@pytest.mark.parametrize(
    ("name", "reason"),
    [("a.pdf", "must end in .png or .svg"), ("no/a.png", "does not exist"), ("folder.png", "is a folder")],
)
def test_a_bad_path_is_refused_before_the_case_is_read(name, reason, tmp_path, capsys):
    (tmp_path / "folder.png").mkdir()
    with pytest.raises(SystemExit, match="2"):
        main(["study", "no-such-case", "--plot", str(tmp_path / name)])
    assert reason in capsys.readouterr().err
