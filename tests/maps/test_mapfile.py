"""Map files, as people save them."""

import pickle
from fractions import Fraction

import pytest

from core import InputError, Map


@pytest.fixture(scope="module")
def text(fixtures):
    return (fixtures / "henon.toml").read_text(encoding="utf-8")


def test_the_map_file_of_the_first_release_opens(fixtures):
    """Never change this fixture: it stands for the files that people have written."""
    loaded = Map.load(fixtures / "henon.toml")
    assert (loaded.name, loaded.trees, loaded.periodic) == ("Hénon", Map.henon().trees, (False, False))
    assert loaded.parameters["a"].low == loaded.parameters["a"].high == Fraction(14, 10)
    assert [str(side) for side in loaded.domain] == ["-2:2", "-2:2"]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_a_file_from_any_editor_reads_as_a_clean_one(text, encoding, line_end):
    assert Map.from_toml(text.replace("\n", line_end).encode(encoding)) == Map.from_toml(text)


@pytest.mark.parametrize(
    ("word", "encoding"), [("Хенон", "cp1251"), ("埃农映射", "gbk"), ("エノン、", "cp932")]
)
def test_another_code_page_may_be_in_a_comment_but_does_not_garble_a_name(text, word, encoding):
    plain = text.replace("Hénon", "Henon")
    assert Map.from_toml(f"# {word}\n{plain}".encode(encoding)) == Map.from_toml(plain)
    with pytest.raises(InputError, match=r"line 1 .* save it as UTF-8"):
        Map.from_toml(text.replace("Hénon", word).encode(encoding))


def test_text_pasted_from_a_page_reads_the_same(text):
    assert Map.from_toml(text.replace(" - ", " – ").replace(" ", "\xa0")).trees == Map.henon().trees


def test_decimals_keep_every_digit(text):
    loaded = Map.from_toml(text.replace("a = 1.4 ", "a = [1.39, 1.400000000000000000000001] "))
    assert str(loaded.parameters["a"]) == "1.39:1.400000000000000000000001"


def test_parameters_may_be_replaced_or_supplied(text):
    assert str(Map.from_toml(text, {"a": "6"}).parameters["a"]) == "6"
    assert Map.from_toml(text.replace("b = 0.3", ""), {"b": "0.3"}) == Map.from_toml(text)
    with pytest.raises(InputError, match="no parameter 'c'; its parameters are a, b"):
        Map.from_toml(text, {"c": "1"})


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("b = 0.3", "", "formula for y, unknown name 'b'"),
        ("b = 0.3", "b = 0,3", "line 7.*decimals with a point"),
        ("b = 0.3", "b = nan", "b is 'nan'"),
        ("b = 0.3", "b = [0.4, 0.3]", "backwards"),
        ("b = 0.3", "b = true", "no finite number"),
        ("b = 0.3", "b = 0.3\npi = 3", "pi cannot name a parameter"),
        ('"b*x"', "“b*x”", "straight quotes"),
        ('"b*x"', "3", "in quotes"),
        ('y = "b*x"', "", "has no y"),
        ("x = [-2, 2]", "x = [2, 2]", "x has zero width"),
        ("periodic", "peroidic", "unknown key 'peroidic'"),
        ("[false, false]", "[0, 0]", "true or false"),
        ("[false, false]", "[true, false]", "descend"),
        ("Hénon", "H" * 100, "name must"),
        ("b = 0.3", "b = " + "[" * 5000, "endless"),
        ("b = 0.3", "#" * 200_000, "over 100,000 bytes"),
    ],
    ids=lambda value: value[:20],
)
def test_a_fault_is_named(text, old, new, cause):
    with pytest.raises(InputError, match=cause):
        Map.from_toml(text.replace(old, new))


def test_an_unknown_map_lists_the_known_ones():
    with pytest.raises(InputError, match=r"henon.*lozi"):
        Map.load("henno")


def test_any_name_survives_every_format():
    family = Map.from_formulas("ε*x", "y", parameters={"ε": "1:2"}, domain=[(0, 1)] * 2, name='<b>"\\ 🐎')
    assert Map.from_toml(family.to_toml()) == Map.from_json(family.to_json()) == family
    assert pickle.loads(pickle.dumps(family)) == family


@pytest.mark.parametrize("form", ["```toml\n{}```\n", "\n~~~\n{}\n~~~", '```toml title="a"\n{}', "{}```"])
def test_a_markdown_fence_is_read_through(text, form):
    assert Map.from_toml(form.format(text)) == Map.from_toml(text)


@pytest.mark.parametrize(
    ("line", "cure"),
    [
        ("c = 8/3", 'b = "8/3"'),
        ("c = 1.4;", "remove the semicolon"),
        ("c = .5", "as in -0.5"),
        ("c = (0, 1)", "square brackets"),
        ("c = [0, 2*pi]", r'\[0, "2\*pi"\]'),
        ("c = True", "lower case"),
        ("% damping", "comment with #"),
        ("b = 0.4", "each key once"),
        ("```\nThat is the map.", "Markdown fence"),
    ],
)
def test_a_line_that_is_no_toml_gets_its_own_cure(text, line, cure):
    with pytest.raises(InputError, match=f"line 8.*{cure}"):
        Map.from_toml(text.replace("b = 0.3", f"b = 0.3\n{line}"))
