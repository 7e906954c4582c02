"""Figures are measured in the files themselves: an SVG's elements, a PDF's objects, a PNG's pixels."""

import csv
import itertools
import re
from dataclasses import replace
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from PIL import Image

from swarmscope.lab.running.run import Run
from swarmscope.lab.scenario import presets
from swarmscope.lab.scenario.file import load_scenario, save_scenario
from swarmscope.models import registry
from swarmscope.models.core.errors import InputError
from swarmscope.models.core.frame import Frame, Grid
from swarmscope.models.core.world import World
from swarmscope.render.figures import paper
from swarmscope.render.figures.moments import parse_times
from swarmscope.render.scenes.sliding import Slide
from swarmscope.render.scenes.trails import Trails
from swarmscope.render.visuals.theme import PRINT, colour_map, rgba

SVG = "{http://www.w3.org/2000/svg}"
HUNT = "figure", "hunt/fear-wave", "--set", "agents=30"


def texts(name):
    return [item.text for item in ElementTree.parse(name).iter(f"{SVG}text")]


def table(name):
    return list(csv.DictReader(Path(name).read_text(encoding="utf-8").splitlines()))


def test_a_strip_has_its_width_its_type_and_the_runs_own_numbers(cli):
    title = r"Costs $5 or $\alpha <b> & Ελλάδα Мир"
    assert (
        cli(
            *HUNT,
            "--out",
            "a.svg",
            "--width",
            "85mm",
            "--at",
            "1,0.5,2",
            "--plot",
            "survivors",
            "--title",
            title,
            "--points",
            7,
        ).code
        == 0
    )
    root = ElementTree.parse("a.svg").getroot()
    assert float(root.get("width").removesuffix("pt")) == pytest.approx(85 * 72 / 25.4)
    assert {title, "a", "b", "c", "d", "t = 0.5", "t = 2", "Predator", "Fear", "Survivors"} <= set(
        texts("a.svg")
    )
    assert all(re.search(r"\b7px", item.get("style")) for item in root.iter(f"{SVG}text"))
    assert not list(root.iter(f"{SVG}image"))
    run = Run(load_scenario("a-scenario.toml"))
    run.advance_to(1.0)
    frame = run.frame()
    rows = [row for row in table("a-agents.csv") if (row["panel"], row["kind"]) == ("b", "agent")]
    assert [[float(row["x"]), float(row["y"])] for row in rows] == frame.position[
        np.argsort(frame.id)
    ].tolist()
    assert table("a-plots.csv")[-1]["time"] == "20.0"
    caption = Path("a-caption.txt").read_text(encoding="utf-8")
    assert all(words in caption for words in (title, "(b) t = 1", "Chen et al.", "agents 30", "seed 1"))


def test_the_scale_bar_measures_the_room_in_a_png_of_the_stated_resolution(cli):
    Path("room.toml").write_text(
        'format = 1\nmodel = "crowd"\nsteps = 0\n[parameters]\nagents = 0\n[world]\n'
        'outline = "POLYGON ((0 0, 8 0, 8 4, 0 4, 0 0))"\n[view]\nfield = ""\ncolour = ""\n'
    )
    for name in ("a.svg", "a.png"):
        assert cli("figure", "room.toml", "--out", name, "--width", "4in", "--dpi", 200).code == 0
    image = Image.open("a.png")
    assert image.width == 800 and round(image.info["dpi"][0]) == 200
    walls = np.flatnonzero(np.asarray(image.convert("L"))[image.height // 2] < 150)
    bar = ElementTree.parse("a.svg").find(f".//{SVG}g[@id='scale-bar']/{SVG}path").get("d").split()
    assert "1 m" in texts("a.svg")
    assert 8 * (float(bar[4]) - float(bar[1])) * 200 / 72 == pytest.approx(np.ptp(walls), rel=0.01)


def test_a_pdf_embeds_real_fonts_and_only_a_great_swarm_becomes_an_image(cli, monkeypatch):
    assert cli(*HUNT, "--out", "a.pdf", "--at", 0).code == 0
    first = Path("a.pdf").read_bytes()
    assert b"/FontFile2" in first and b"/Type3" not in first and b"/Subtype /Image" not in first
    assert cli(*HUNT, "--out", "a.pdf", "--at", 0).code == 0 and Path("a.pdf").read_bytes() == first
    monkeypatch.setattr(paper, "MOST_VECTORS", 29)
    assert cli(*HUNT, "--out", "a.pdf", "--at", 0).code == 0
    assert b"/Subtype /Image" in Path("a.pdf").read_bytes()


def test_files_beside_a_figure_are_replaced_only_if_they_are_ours_and_unedited(cli):
    assert cli(*HUNT, "--out", "a.png", "--at", 0, "--plot", "survivors", "--dpi", 50).code == 0
    assert cli(*HUNT, "--out", "a.png", "--at", 0, "--dpi", 50).code == 0 and not Path("a-plots.csv").exists()
    assert cli("figure", "a-scenario.toml", "--out", "a.png").refused("a-scenario.toml", "input")
    for name in ("a-caption.txt", "a-agents.csv"):
        before = Path(name).read_bytes()
        Path(name).write_bytes(b"Mine. " + before)
        assert cli(*HUNT, "--out", "a.png").refused(name, "edited")
        Path(name).write_bytes(before)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("--out a.jpg", ".pdf"), ("--width wide", "85mm"), ("--width 5", "width"), ("--at 1,x", "--at"),
        ("--at -1", "--at"), ("--at none", "--plot"), ("--plot survivor", "survivors"),
        ("--points 40 --width 40", "too large"), ("--at 0 --dpi 2400 --width 900", "million pixels"),
    ],
)  # fmt: skip
def test_a_bad_option_gets_one_message_and_leaves_nothing(cli, options, words):
    assert cli(*HUNT, "--out", "a.pdf", *options.split()).refused(words)
    assert not list(Path().iterdir())


@settings(max_examples=60, derandomize=True, deadline=None)
@given(st.lists(st.floats(0, 1e9), max_size=12), st.text(max_size=12))
def test_moments_read_the_same_with_either_decimal_mark(times, junk):
    plain = parse_times(", ".join(map(repr, times)))
    assert (
        plain == tuple(sorted(set(times))) == parse_times(";".join(map(repr, times)).replace(".", ",") + ";")
    )
    try:
        assert all(time >= 0 for time in parse_times(junk))
    except InputError as error:
        assert str(error)


def test_a_saved_comparison_and_a_file_of_tracks_are_drawn(cli):
    first = load_scenario("hunt/fear-wave").changed({"agents": 20}, time=1)
    save_scenario(first, Path("two.toml"), first.changed({"contagion": 0}))
    assert cli("figure", "two.toml", "--out", "a.svg", "--plot", "survivors").code == 0
    assert {row["run"] for row in table("a-plots.csv")} == {"1", "2"} and "A wave of fear (run 2)" in texts(
        "a.svg"
    )
    assert load_scenario("a-scenario-2.toml").parameters["contagion"] == 0
    assert "only its first run" in cli("run", "two.toml", "--out", "one").err
    rows = (f"{who},{step / 10},{step / 10},{who}" for who in (1, 2) for step in range(41))
    Path("walk.csv").write_text("id,time (s),x (m),y (m)\n" + "\n".join(rows))
    assert cli("figure", "walk.csv", "--out", "b.svg", "--at", 3, "--plot", "mean_speed").code == 0
    assert [row["x"] for row in table("b-agents.csv")] == ["3.0", "3.0"] and "Time (s)" in texts("b.svg")


@pytest.mark.slow
@pytest.mark.parametrize("second", ["speed=0.1,1", "speed=0.1:1:4"])
def test_a_sweeps_figure_holds_its_means(cli, second):
    options = "--vary", "noise=1,6", "--vary", second, "--seeds", 2, "--steps", 20, "--set", "agents=50"
    assert cli("sweep", "vicsek", *options, "--workers", 1, "--out", "s").code == 0
    assert cli("figure", "s", "--plot", "polarisation", "--out", "a.svg").code == 0
    runs = [float(row["polarisation"]) for row in table("s/results.csv")]
    means = [float(row["mean_polarisation"]) for row in table("a-points.csv")]
    assert means == pytest.approx(np.reshape(runs, (-1, 2)).mean(axis=1)) and "Polarisation" in texts("a.svg")


@pytest.mark.slow
@pytest.mark.parametrize("model", registry.families())
def test_every_model_can_be_drawn(cli, model):
    name = next(preset.name for preset in presets.catalogue() if preset.model == model)
    step = Run(load_scenario(name)).model.dt
    assert cli("figure", name, "--out", "a.png", "--at", f"0,{3 * step}", "--dpi", 60).code == 0
    assert np.asarray(Image.open("a.png").convert("L")).std() > 5 and list(Path().glob("a-*.csv"))


# Machado, Oliveira and Fernandes 2009, at full severity: protanopia and deuteranopia.
BLINDNESS = [
    [[0.152, 1.053, -0.205], [0.115, 0.786, 0.099], [-0.004, -0.048, 1.052]],
    [[0.367, 0.861, -0.228], [0.280, 0.673, 0.047], [-0.012, 0.043, 0.969]],
]


@pytest.mark.parametrize("eye", BLINDNESS)
def test_colour_blind_readers_can_tell_inks_and_opposite_directions_apart(eye):
    def seen(colours):
        return np.clip(np.power(colours, 2.2) @ np.transpose(eye), 0, 1) ** (1 / 2.2)

    inks = seen([rgba(code)[:3] for code in PRINT.series[:5]])
    assert min(np.linalg.norm(a - b) for a, b in itertools.combinations(inks, 2)) > 0.18
    wheel = seen(colour_map("print", "agents", "cyclic") / 255)
    assert np.linalg.norm(wheel[:128] - wheel[128:], axis=1).min() > 0.4


def test_a_trail_never_bridges_a_jump_in_time():
    run, trails = Run(load_scenario("hunt/fear-wave").changed({"agents": 5})), Trails()
    for time in (0.1, 0.2, 0.3):
        run.advance_to(time)
        assert len(trails.follow(run.frame(), 1.0)[0]) == 5 * round(10 * time - 1)
    run.advance_to(1.3)
    assert not len(trails.follow(run.frame(), 1.0)[0])


def test_following_on_a_torus_joins_a_group_that_the_edges_cut():
    corners = np.array([[0.2, 9.7], [9.6, 0.1], [9.9, 9.8], [0.3, 0.4]])
    grid, density = Grid(0.5, 0.5, 1.0, 10, 10), np.zeros((10, 10))
    density[9, 2] = 1
    frame, slide = Frame(0, 0.0, World(), (0, 0, 10, 10), torus=(0, 0, 10, 10), grid=grid), Slide()
    slide.track(agents := replace(frame, id=np.arange(4), position=corners), True, 1.0)
    shown = slide.picture(agents).position
    assert np.abs(shown - 5).max() < 0.5 and slide.true(shown) == pytest.approx(corners)
    slide.track(field := replace(frame, time=-1.0, fields={"density": density}), True, 1.0)
    assert slide.picture(field).fields["density"][4:6, 4:6] == pytest.approx(np.full((2, 2), 0.25))
    slide.track(field, False, 1.0)
    assert slide.picture(field) is field
