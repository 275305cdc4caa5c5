"""`horseshoe plot` and `horseshoe.plot`."""

import io
import shutil
import subprocess
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from xml.etree import ElementTree

import horseshoe
import matplotlib
import numpy as np
import pytest
from PIL import Image

import core
from core import Certificate, InputError, Map, WindowCertificate
from explorer import theme
from explorer.cli import main
from explorer.export import film, render

NAME = r"$\frac{$ <b>é&</b> \input{x} 50% α_1 混"


def texts(svg):
    return " ".join(node.text for node in ElementTree.fromstring(svg).iter() if node.tag.endswith("}text"))


@pytest.fixture(scope="module")
def windows():
    return core.prove(map="logistic")


@pytest.fixture(scope="module")
def named(windows):
    logistic = Map.from_equations({"x": "r x (1 - x)"}, parameters={"r": 4}, domain={"x": (0, 1)}, name=NAME)
    return replace(windows.certificate, map=logistic)


@pytest.fixture
def run(capsys, tmp_path, monkeypatch, small_proof):
    monkeypatch.chdir(tmp_path)
    small_proof.save("proof.json")
    return lambda line: (main(["plot", *line.split()]), capsys.readouterr().err)


def test_a_vector_figure_has_real_text_and_repeats_on_any_thread(small_proof, monkeypatch):
    svg = render(small_proof, ".svg")
    for words in ("Theorem.", str(small_proof.entropy_lower_bound), "The set S", "Exit set", " x ", " y "):
        assert words in texts(svg)
    monkeypatch.setitem(matplotlib.rcParams, "text.usetex", True)  # a user's own settings change nothing
    with ThreadPoolExecutor(4) as pool:
        again, pdf, page, third = pool.map(render, [small_proof] * 4, [".svg", ".pdf", ".html", ".svg"])
    assert again == svg == third and matplotlib.rcParams["text.usetex"]
    assert b"/FontFile2" in pdf and b"/Type3" not in pdf and b"<script src" not in page


def test_millions_of_boxes_are_an_image_in_a_small_file():
    columns = np.arange(8192)
    runs = np.column_stack([columns, (3000 + 2000 * np.sin(columns / 500)).astype(int), np.full(8192, 800)])
    certificate = Certificate(Map.standard(1), 13, "box", runs, "0.1")
    svg = render(certificate, ".svg")
    assert "6,553,600 boxes" in texts(svg) and b"<image" in svg and len(svg) < 1_000_000


def test_colours_that_share_a_panel_differ_in_grey():
    def grey(role):
        return Image.new("RGB", (1, 1), theme.colour(role, False)).convert("L").getpixel((0, 0))

    assert (
        min(abs(grey(a) - grey(b)) for a, b in [("set", "exit"), ("image", "exit"), ("proved", "opened")])
        > 15
    )


def test_only_the_checker_makes_a_file_a_theorem(run, tmp_path, small_proof):
    status, errors = run("proof.json --out claim.svg --panels levels")
    claim = texts((tmp_path / "claim.svg").read_bytes())
    assert status == 0 and "--verify" in errors and "Not verified" in claim
    assert "heorem" not in claim and "proved" not in claim
    assert run("proof.json --out true.tex --verify") == (0, "")
    assert r"\begin{theorem}" in (tmp_path / "true.tex").read_text()

    replace(small_proof.certificate, entropy_lower_bound="5").save("forged.json")
    status, errors = run("forged.json --out forged.pdf --verify")
    assert status == 1 and "rejects" in errors and not (tmp_path / "forged.pdf").exists()
    assert b"heorem}" not in render("forged.json", ".tex").replace(b"newtheorem", b"")


def test_a_sweeps_folder_is_a_claim_until_it_is_verified(fixtures, tmp_path):
    folder = shutil.copytree(fixtures / "sweeps" / "short_of_time", tmp_path / "sweep")
    claimed, proved = (texts(render(folder, ".svg", verify=verify)) for verify in (False, True))
    assert "Claimed, not verified" in claimed and "No bound found" in claimed and "Proved" not in claimed
    assert "Theorem" in proved and "verified" not in proved
    (folder / "journal.jsonl").unlink()
    assert rb"\varepsilon  \in [1.995, 2]" in render(folder, ".tex")


def test_a_name_stays_text(named):
    assert NAME in texts(render(named, ".svg", panels=["graph"]))
    assert render(named, ".pdf", panels=["graph"]).startswith(b"%PDF")
    for page in (render(named, ".html").decode(), horseshoe.plot(named, panels=["graph"])._repr_html_()):
        assert "<b>é" not in page
    tex = render(named, ".tex").decode("ascii")
    assert r"\$\textbackslash{}frac\{\$ \textless{}b" in tex and r"50\% $\alpha $\_1 [U+6DF7]" in tex


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_the_theorem_compiles(named, small_proof, fixtures, tmp_path):
    odd = Map.from_equations({"ø": "mod(3 ø + θ_1, 1)"}, parameters={"θ_1": "1/3"}, name="ж`'\"^~|")
    sources = [small_proof, named, replace(named, map=odd), *(fixtures / "figures").iterdir()]
    for source in sources:
        horseshoe.plot(source, tmp_path / "theorem.tex")
        command = ["pdflatex", "-halt-on-error", "-no-shell-escape", "theorem.tex"]
        done = subprocess.run(command, cwd=tmp_path, stdin=subprocess.DEVNULL, capture_output=True, text=True)
        assert done.returncode == 0, done.stdout


def test_a_gif_has_a_frame_for_each_stop(small_proof, windows, monkeypatch):
    monkeypatch.setattr(film, "MAX_FRAMES", 3)
    shallow = Certificate(Map.standard(2), 3, "box", [[1, 2, 3]], "0")
    for source, animate, count in ((shallow, None, 4), (small_proof, "rounds", 3), (windows, None, 3)):
        assert Image.open(io.BytesIO(render(source, ".gif", animate=animate))).n_frames == count
    with pytest.raises(InputError, match="does not record its rounds"):
        render(small_proof.certificate, ".gif", animate="rounds")


def test_a_flow_shows_its_attractor_and_both_bounds(fixtures):
    words = texts(render(fixtures / "figures" / "rossler.json.gz", ".svg"))
    assert all(
        each in words for each in ("Section x = 0", "Periodic orbit", "return map", "covers", "0.0677")
    )


@pytest.mark.parametrize("edges", [[], [[0, 1]]])
@pytest.mark.parametrize("size", ["0", "1e-900", "1e900"])
def test_windows_that_prove_nothing_are_still_drawn(edges, size):
    windows = [(["0", "0"], [[size, "0"], ["0", size]]), ([size, "1"], [["1", "1"], [size, "1"]])]
    words = texts(render(WindowCertificate(Map.standard(1), 1, windows, edges, "9"), ".svg"))
    assert "Not verified" in words and "2 windows" in words and "covers" not in words


def test_a_result_shows_its_picture_in_a_notebook(small_proof, windows):
    assert all('src="data:image/png' in each._repr_html_() for each in (small_proof, windows.covering))
    assert len(horseshoe.plot(windows).to_holoviews()) == 2


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("proof.json --out a.jpg", "no format .jpg; end the name in one of .svg"),
        ("proof.json --out a", "has no extension"),
        ("proof.json --out absent/a.svg", "there is no folder absent"),
        ("absent.json --out a.svg", "cannot read absent.json"),
        ("cut.json --out a.svg", "cut.json"),
        ("empty --out a.svg", "holds no certificate"),
        ("proof.json --out a.svg --panels edge", "panels are set, close-up"),
        ("proof.json --out a.svg --variables x,q", "two of x, y"),
        ("proof.json --out a.svg --zoom 1:0,0:1", "left < right"),
        ("proof.json --out a.svg --zoom 0:nan,0:1", "four numbers"),
        ("proof.json --out a.svg --zoom 0:1e9,0:1", "times the domain"),
        ("proof.json", "--out"),
    ],
)
def test_bad_input_names_its_cause_and_leaves_the_file_alone(run, tmp_path, line, cause):
    (tmp_path / "cut.json").write_bytes((tmp_path / "proof.json").read_bytes()[:-40])
    (tmp_path / "a.svg").write_text("mine")
    (tmp_path / "empty").mkdir()
    status, errors = run(line)
    assert status == 2 and cause in errors and (tmp_path / "a.svg").read_text() == "mine"
