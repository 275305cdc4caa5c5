"""Reading and writing certificates, and the limits on what is read."""

import gzip
import json
import tracemalloc
from dataclasses import replace
from decimal import Decimal

import pytest

import core
from core import InputError, Map
from core.certificate import Certificate
from core.limits import MAX_CERTIFICATE_BYTES


@pytest.fixture(scope="module")
def text(fixtures):
    return (fixtures / "standard.json").read_text(encoding="utf-8")


@pytest.fixture(scope="module")
def true(text):
    return Certificate.from_bytes(text.encode())


def edited(text, **changes):
    fields = json.loads(text) | changes
    return json.dumps({key: value for key, value in fields.items() if value is not None}).encode()


@pytest.mark.parametrize(
    ("name", "bound"), [("standard.json", "0.4119954281778"), ("horseshoe.json.gz", "0.6931471805599")]
)
def test_files_of_the_first_release_verify(fixtures, name, bound):
    """Never write these fixtures again: they stand for the certificates that people have published."""
    assert core.verify(fixtures / name).entropy_lower_bound == Decimal(bound)


@pytest.mark.parametrize("name", ["proof.json", "proof.JSON.GZ"])
def test_a_saved_proof_has_the_fixed_fields_and_the_same_bytes_each_time(small_proof, tmp_path, name):
    small_proof.save(tmp_path / name)
    data = (tmp_path / name).read_bytes()
    fields = json.loads(gzip.decompress(data) if name.endswith("GZ") else data)
    assert fields["format"] == "horseshoe-certificate/1"
    assert fields["map"] == {"name": "standard", "parameters": {"epsilon": ["1.995", "2"]}}
    assert (fields["depth"], fields["enclosure"]) == (9, "box")
    assert sum(n for _, _, n in fields["boxes"]) == small_proof.boxes
    assert Certificate.load(tmp_path / name) == small_proof.certificate
    Certificate.load(tmp_path / name).save(tmp_path / name)
    assert (tmp_path / name).read_bytes() == data and len(list(tmp_path.iterdir())) == 1


RESAVED = {
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "Windows line ends": lambda text: text.replace("\n", "\r\n").encode(),
    "old Mac line ends": lambda text: text.replace("\n", "\r").encode(),
    "UTF-16": lambda text: text.encode("utf-16"),
    "indented and sorted": lambda text: json.dumps(json.loads(text), indent="\t", sort_keys=True).encode(),
    "gzipped with a mark": lambda text: gzip.compress(text.encode("utf-8-sig")),
    "a note added": lambda text: edited(text, note={"by": ["anyone"]}),
    "only the fixed fields": lambda text: edited(text, max_states=None),
}


@pytest.mark.parametrize("how", RESAVED)
def test_a_resaved_certificate_is_the_same(text, true, how):
    assert Certificate.from_bytes(RESAVED[how](text)) == true


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"format": "horseshoe-certificate/3"}, "newer"),
        ({"format": "horseshoe-certificate/3", "boxes": "packed"}, "newer"),
        ({"format": None}, "not a Horseshoe certificate"),
        ({"boxes": None}, 'no "boxes"'),
        ({"boxes": [[0, 0, 10**15]]}, "limit"),
        ({"boxes": [[0, 0, 10**30]]}, "limit"),
        ({"boxes": [[0, 0, 9 * 10**17]] * 21}, "limit"),
        *(
            ({"boxes": [run]}, "list of runs")
            for run in ([0, 0], [0, -1, 2], [0, 0, 0], [0, 0.5, 1], [2**40, 0, 1])
        ),
        *(({"depth": depth}, "depth must") for depth in (2, 29, 9.5, "9", True)),
        ({"enclosure": "loose"}, "enclosure must"),
        ({"max_states": 10**9}, "max_states must"),
        ({"entropy_lower_bound": "NaN"}, "no finite number"),
        ({"entropy_lower_bound": "-1"}, "0 or more"),
        ({"map": "standard"}, "not an object"),
        ({"map": {"name": "Standard", "parameters": {}}}, "not built in"),
        ({"map": {"name": "standard", "parameters": {}}}, "epsilon"),
        ({"map": {"name": "standard", "parameters": {"epsilon": ["2", "1"]}}}, "backwards"),
    ],
    ids=lambda value: str(value)[:50],
)
def test_a_bad_field_is_named(text, changes, cause):
    with pytest.raises(InputError, match=cause):
        Certificate.from_bytes(edited(text, **changes))


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"", "empty"),
        (b"[1, 2]", "not a Horseshoe"),
        (b'```json\n{"format": "horseshoe-certificate/1"}\n```', "Markdown fence"),
        (b'{"name": "a package"}', "not a Horseshoe"),
        (b'{"a": ' + b"[" * 100_000, "not a Horseshoe"),
        (b"\x89PNG\r\n\x1a\n\0\0", "not text"),
        (b'{"format": "horseshoe-certificate/1", "depth": 9, "depth": 10}', "twice"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_a_foreign_file_is_named(tmp_path, data, cause):
    (tmp_path / "other.json").write_bytes(data)
    with pytest.raises(InputError, match=rf"other\.json: .*{cause}"):
        core.verify(tmp_path / "other.json")


@pytest.mark.parametrize("compress", [False, True])
def test_a_file_cut_anywhere_is_refused(true, compress):
    data = true.to_bytes(compress)
    for length in [*range(45, len(data) - 1, 37), len(data) - 2]:
        with pytest.raises(InputError, match="cut short"):
            Certificate.from_bytes(data[:length])


def test_a_gzip_without_end_is_refused_in_little_memory():
    bomb = gzip.compress(b" " * 10**7) * (10 * MAX_CERTIFICATE_BYTES // 10**7)
    tracemalloc.start()
    with pytest.raises(InputError, match="over the limit"):
        Certificate.from_bytes(bomb)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 50e6


def test_other_formulas_cannot_pass_for_a_built_in_map(true):
    for name in ("standard", "henon"):
        layout = Map.henon().to_json() | {"name": name, "x": "1 - 9*a*x^2 + y"}
        loaded = Certificate.from_bytes(edited(true.to_bytes(), map=layout)).map
        assert loaded.builtin is None and "(custom)" in str(loaded) and "9*a" in str(loaded)
    assert Certificate.from_bytes(replace(true, map=Map.henon()).to_bytes()).map == Map.henon()
