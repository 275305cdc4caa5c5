from decimal import Decimal

import pytest

from core import InputError
from core.assets import ASSETS
from core.sweeps.intervals import union
from core.sweeps.table import load_table, read_table

CLEAN = "epsilon_low,epsilon_high,entropy_lower_bound\n0.700,0.701,0.25\n1.995,2,0.4\n"
SEMICOLONS = CLEAN.replace(",", ";").replace(".", ",")
SPELLINGS = {
    "clean": CLEAN,
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "UTF-16 with tabs": CLEAN.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "decimal commas": SEMICOLONS,
    "quoted decimal commas": 'epsilon_low,epsilon_high\n"0,7","0,701"\n"1,995",2\n',
    "separator line": "sep=;\n" + SEMICOLONS,
    "letter case": CLEAN.replace("epsilon_low,epsilon_high", " Epsilon Low ,EPSILON_HIGH"),
    "blank rows": CLEAN.replace("\n", "\n,,\n\n"),
    "title": "Runs for chapter 3, draft 2;;\n\n" + SEMICOLONS,
    "other order": "note,epsilon_high,epsilon_low\nx,0.701,0.7\ny,2,1.995\n",
    "no header": "0.7,0.701\n1.995,2\n",
    "no header, decimal commas": "0,7;0,701\n1,995;2\n",
    "two files joined": CLEAN.replace("1.995", CLEAN.splitlines()[0] + "\n1.995"),
    "exponents": "low,high\n7.00E-01,7.01E-01\n1.995,2\n",
    "comment": CLEAN + "# that is all\n",
}
FAULTS = {
    "": "empty",
    "epsilon_low,epsilon_high\n": "no rows",
    "from,to\n1,2\n": "line 1 is no header",
    "epsilon_low,epsilon_high\n0,7,0,701\n": "line 2 has more numbers",
    "epsilon_low,epsilon_high,entropy_lower_bound\n0,7,0,701\n": "line 2 has more numbers",
    "0,7,0,701\n": "line 1 may have decimal commas",
    "epsilon_low;epsilon_high\n0,7;0,8\n\n1.000;2\n": "line 4 has 1.000",
    'epsilon_low,epsilon_high\n"1,000","1,005"\n': "line 2 has 1,000, which may mean 1.000 or 1000",
    "epsilon_low,epsilon_high\n0.7,0.8\n0.9,0.8\n": "line 3, the interval runs backwards",
    "epsilon_low,epsilon_high\n0.7,NaN\n": "line 2, the high end",
    "epsilon_low,epsilon_high\n#N/A,1\n": "line 2, the low end",
    "epsilon_low,epsilon_high\n0.7\n": "line 2 .* no epsilon_high",
    "0.5,0.6\nepsilon_low,epsilon_high\n0.7,0.8\n": "line 1 has numbers above the header",
    'epsilon_low,epsilon_high,note\n0.7,0.8,"oh\n0.8,0.9,\n': "line 2 .*quotation mark",
    "a_low,a_high,b_low,b_high\n1,2,3,4\n": "both a_low and b_low",
    "PK\x03\x04": "workbook",
}


@pytest.mark.parametrize("data", SPELLINGS.values(), ids=SPELLINGS)
def test_every_spelling_gives_the_same_intervals(data):
    assert [str(interval) for interval in read_table(data).intervals] == ["0.7:0.701", "1.995:2"]


@pytest.mark.parametrize(("text", "message"), FAULTS.items())
def test_a_fault_or_an_ambiguity_is_named_with_its_line(text, message):
    with pytest.raises(InputError, match=message):
        read_table(text.encode())


def test_bounds_and_the_name_of_the_parameter_are_read():
    assert read_table(SEMICOLONS, with_bounds=True).bounds == (Decimal("0.25"), Decimal("0.4"))
    assert read_table(CLEAN).parameter is None
    assert read_table("A low,A high\n1,2\n").parameter == "a"
    assert read_table("epsilon_low,epsilon_high,parameter\n1,2,b\n").parameter == "b"


def test_the_papers_table_tiles_its_range():
    intervals = load_table(ASSETS / "paper_bounds.csv").intervals
    assert len(intervals) == 500
    assert [str(part) for part in union(intervals)] == ["0.7:2"]
