"""`horseshoe site` replaces only its own files, and refuses before it does any work."""

import pytest

from explorer.cli import main
from explorer.site import folder, pages


@pytest.fixture
def site(monkeypatch, capsys):
    """Runs the command for two small pages. Returns its status, its words, and the pages that it made."""

    def run(out, text="first"):
        made = []
        wanted = {name: lambda name=name: made.append(name) or text for name in ("a.html", "index.html")}
        monkeypatch.setattr(pages, "files", lambda: wanted)
        status = main(["site", "--out", str(out)])
        return status, " ".join("".join(capsys.readouterr()).split()), made

    return run


def contents(root):
    return {path.name: path.read_text() for path in root.iterdir() if path.name != folder.MANIFEST}


def test_it_writes_its_own_files_again_and_leaves_others_beside_them(site, tmp_path):
    out = tmp_path / "new" / "course"
    assert site(out)[0] == 0
    (out / "notes.txt").write_text("mine")
    assert site(out, "second")[0] == 0
    assert contents(out) == {"a.html": "second", "index.html": "second", "notes.txt": "mine"}


@pytest.mark.parametrize(
    ("ran_before", "name", "why"),
    [
        (False, "index.html", "was not written by this command"),
        (True, "index.html", "has been changed"),
        (True, folder.MANIFEST, "is not this command's list"),
    ],
)
def test_a_file_that_is_not_its_own_stops_it(site, tmp_path, ran_before, name, why):
    if ran_before:
        site(tmp_path)
    (tmp_path / name).write_text("mine")
    before = contents(tmp_path)
    status, said, made = site(tmp_path, "second")
    assert status and why in said and not made
    assert contents(tmp_path) == before and (tmp_path / name).read_text() == "mine"


def test_it_does_not_write_through_a_link(site, tmp_path):
    site(tmp_path / "out")
    (tmp_path / "out" / "a.html").rename(tmp_path / "kept.html")
    (tmp_path / "out" / "a.html").symlink_to(tmp_path / "kept.html")
    assert site(tmp_path / "out", "second")[0] and (tmp_path / "kept.html").read_text() == "first"


def test_an_interrupted_run_can_be_repeated(site, tmp_path, monkeypatch):
    site(tmp_path)
    write = folder.write_atomically

    def interrupted(path, data):
        if path.name == "index.html":
            raise KeyboardInterrupt
        write(path, data)

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(folder, "write_atomically", interrupted)
        folder.write(tmp_path, {"a.html": b"second", "index.html": b"second"})
    assert contents(tmp_path) == {"a.html": "second", "index.html": "first"}
    assert site(tmp_path, "third")[0] == 0 and set(contents(tmp_path).values()) == {"third"}


@pytest.mark.parametrize(
    ("place", "why"), [("file", "in the way"), ("file/site", "in the way"), ("x" * 300, "too long")]
)
def test_a_place_that_cannot_be_written_is_explained(site, tmp_path, place, why):
    (tmp_path / "file").write_text("mine")
    status, said, made = site(tmp_path / place)
    assert status and why in said and not made
