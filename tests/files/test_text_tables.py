import gzip
import unicodedata
import zipfile

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from mesgrim.errors import InputError
from mesgrim.files import read_table, write_csv

CLEAN = "node,wind,share\nNA,1234.5,0.125\n01,-7,0.5\nFryslân,20000,1\n"
DUTCH = "node;wind;share\nNA;1234,5;0,125\n01;-7;0,5\nFryslân;20000;1\n"
SPELLINGS = {
    "clean": CLEAN,
    "no final line end": CLEAN.rstrip(),
    "semicolons": CLEAN.replace(",", ";"),
    "tabs": CLEAN.replace(",", "\t"),
    "bars": CLEAN.replace(",", "|"),
    "aligned by spaces": CLEAN.replace(",", "   "),
    "decimal commas": DUTCH,
    "decimal commas and tabs": DUTCH.replace(";", "\t"),
    "quoted decimal commas": 'node,wind,share\nNA,"1234,5","0,125"\n01,-7,"0,5"\nFryslân,20000,1\n',
    "thousands points": DUTCH.replace("1234", "1.234").replace("20000", "20.000"),
    "thousands commas": CLEAN.replace("1234.5", '"1,234.5"').replace("20000", '"20,000"'),
    "thousands spaces": DUTCH.replace("1234", "1\xa0234").replace("20000", "20 000"),
    "thousands apostrophes": CLEAN.replace("20000", "20'000"),
    "exponents": CLEAN.replace("20000", "2.0E+04"),
    "percentages": CLEAN.replace("0.125", "12.5%").replace("0.5", "50 %"),
    "typographic minus": CLEAN.replace("-7", "\u22127"),
    "accounting minus": CLEAN.replace("-7", "(7)"),
    "UTF-8 mark": CLEAN.encode("utf-8-sig"),
    "UTF-16": DUTCH.replace(";", "\t").encode("utf-16"),
    "UTF-16 without mark": CLEAN.encode("utf-16-be"),
    "Windows-1252": DUTCH.encode("cp1252"),
    "decomposed accents": unicodedata.normalize("NFD", CLEAN),
    "CRLF": CLEAN.replace("\n", "\r\n"),
    "CR": CLEAN.replace("\n", "\r"),
    "all quoted": "".join('"' + line.replace(",", '", "') + '"\n' for line in CLEAN.splitlines()),
    "padding": CLEAN.replace(",", " , ").replace("\n", " \n"),
    "capitals": CLEAN.replace("node,wind", "NODE,Wind"),
    "empty rows": "\n" + CLEAN.replace("\n", "\n\n,,\n"),
    "empty columns": CLEAN.replace("\n", ",,\n"),
    "empty first column": "".join(f",{line}\n" for line in CLEAN.splitlines()),
    "remark beside": CLEAN.replace("\n", ",\n").replace("0.5,", "0.5,check this"),
    "title": "Wind potentials\n\n" + CLEAN,
    "title with a comma": "Wind, 2030\n" + DUTCH,
    "title from a spreadsheet": "Wind;;\n;;\n" + DUTCH,
    "block of remarks": "Source,KNMI\nMade,2024-05-01\n" + CLEAN,
    "comments": '# from "a, b; c\n#\n' + CLEAN.replace("01,", "# left out,1,2\n01,"),
    "comment from a spreadsheet": '"# source: a, b",,\n' + CLEAN,
    "footnote": CLEAN + "\nSource: CBS\n",
    "repeated header": CLEAN.replace("01,", "node,wind,share\n01,"),
    "separator hint": "sep=;\n" + DUTCH,
    "text kept by formula": CLEAN.replace("01,", '="01",'),
    "Markdown fence": f"```csv\n{CLEAN}```\n",
    "gzip": gzip.compress(CLEAN.encode(), mtime=0),
}


@pytest.mark.parametrize("expect", [(), ("node",), ("time",)])
@pytest.mark.parametrize("spelling", SPELLINGS)
def test_ordinary_spellings_give_the_clean_result(save, spelling, expect):
    table = read_table(save(SPELLINGS[spelling]), expect=expect)
    assert table.text("node") == ["NA", "01", "Fryslân"]
    assert table.matrix(["wind", "share"]).tolist() == [[1234.5, 0.125], [-7, 0.5], [20000, 1]]
    assert len(table.columns) == 3


@pytest.mark.parametrize("content", [CLEAN, "# source: KNMI, 2015\n# made by: prepare\n" + CLEAN, SPELLINGS["CRLF"]])
def test_a_clean_file_gives_no_notes(save, content):
    table = read_table(save(content))
    table.matrix(["wind", "share"])
    assert table.notes == []


@pytest.mark.parametrize(
    ("spelling", "note"),
    [
        ("decimal commas", "decimal comma"),
        ("semicolons", "semicolons"),
        ("thousands commas", "thousands"),
        ("Windows-1252", "Windows-1252"),
        ("title", "line 3 was taken as the header"),
        ("footnote", "below the table"),
        ("comments", "begin with #"),
        ("percentages", "fractions"),
        ("remark beside", "no header"),
    ],
)
def test_assumptions_are_noted(save, spelling, note):
    table = read_table(save(SPELLINGS[spelling]), label="t.csv")
    table.matrix(["wind", "share"])
    assert any(note in each and each.startswith("t.csv: ") for each in table.notes)


def test_a_doubtful_point_between_tabs_is_noted(save):
    table = read_table(save("node\tx\nA\t1.234\n", "a.tsv"))
    assert table.numbers("x") == [1.234]
    assert "decimal point" in table.notes[0]


def test_lines_count_comments_empty_rows_and_line_breaks_in_cells(save):
    table = read_table(save('# c\nnode,x,remark\n\nA,1,"two\nlines"\nB,oops,\n'))
    assert table.lines.tolist() == [4, 6]
    assert table.preamble == ("# c",)
    with pytest.raises(InputError, match="line 6, column 'x': 'oops' is not a number"):
        table.numbers("x")


@pytest.mark.parametrize(("cell", "point", "comma"), [("1,234", 1234, 1.234), ("1.234", 1.234, 1234)])
def test_an_ambiguous_number_is_refused_and_the_fix_works(save, cell, point, comma):
    text = f"node;x\nA;5\nB;{cell}\n"
    with pytest.raises(InputError, match=r"(?s)line 3.*may be 1\.234 or 1234.*# decimal: comma"):
        read_table(save(text)).numbers("x")
    assert read_table(save("# decimal: point\n" + text)).numbers("x")[1] == point
    assert read_table(save("# decimal: comma\n" + text)).numbers("x")[1] == comma


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("x;y\n1.234;0,5\n", 1234),
        ("x;y\n1.234;0.5\n", 1.234),
        ("x;y\n1,234;0,5\n", 1.234),
        ("x;y\n1,234;0.5\n", 1234),
        ("x\ty\n1.234\t1.234.567\n", 1234),
        ("x,y\n1.234,5\n", 1.234),
        ('x,y\n1.234,"Bergen, NH"\n', 1.234),
        ("x,tags\n1.234,a;b\n2,c;d\n", 1.234),
        ("x\n1,5\n2,5\n", 1.5),
        ("Title\n\nx\n1.5\n2.5\n", 1.5),
        ("# x,y\n1.5,2\n3,4\n", 1.5),
        (",x\nA,1.5\nB,2\n", 1.5),
        ("Author,me\n\nnode,x\nA,1.5\nB,2\n", 1.5),
        ("node,x\n#1,1.5\n", 1.5),
    ],
)
def test_the_rest_of_the_file_settles_a_reading(save, text, value):
    assert read_table(save(text)).numbers("x")[0] == value


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("node,x\nA,1,5\nB,2,5\n", r"(?s)line 2: Cell 3, '5', has no header.*1,5"),
        ("node,x,\nA,1,5\n", "has no header"),
        ("node;x\nA;1,5\nB;2.5\n", "line 3.*mixes decimal points"),
        ("node;x\nA;1,23,4\n", "not a number"),
        ("node,x\nA,5 kW\n", "not a number"),
        ("node,x\nA,1e999\n", "not a number"),
        ("node,x\nA,inf\n", "infinite"),
        ("node,x\nA,\nB,\n", "line 2.*empty.*1 more"),
        ("node,x\nA,NaN\n", "missing"),
        ("node,x,y\n,kW,kW\nA,1,2\n", "row of units"),
        ("node,x,x\nA,1,2\n", "2 columns have this header"),
        ("node,xx\nA,1\n", "Did you mean 'xx'"),
        ('node,x\n"A,1\nB,2\n', "line 2.*never closed"),
        ('node,x,remark\nA,1,"\nB,2,"\n', "takes in the rows up to line 3"),
        ("0.5\n0.25\n", "no header"),
        ("", "no table"),
        (b"node,x\nFrysl\xc3\xa2n,1\nCaf\xe9,2\n", "line 3.*encoding"),
        (b"\xd0\xcf\x11\xe0...", r"\.xlsx"),
        (gzip.compress(CLEAN.encode(), mtime=0)[:-9], "cut short"),
    ],
)
def test_refusals_name_the_cause(save, text, message):
    with pytest.raises(InputError, match=message):
        read_table(save(text)).numbers("x")


def test_blanks_and_infinity_pass_on_request(save):
    table = read_table(save("node,x\nA,\nB,NA\nC,inf\nD,2\n"))
    np.testing.assert_equal(table.numbers("x", allow_blank=True, allow_infinite=True), [np.nan, np.nan, np.inf, 2])


def test_faults_of_several_columns_come_together(save):
    with pytest.raises(InputError) as refused:
        read_table(save("a,b,c\n1,2,3\nx,1,y\n")).matrix(["a", "b", "c"])
    assert [fault.place for fault in refused.value.faults] == ["line 3, column 'a'", "line 3, column 'c'"]


def test_names_that_differ_only_in_case_stay_distinct(save):
    table = read_table(save("no,NO,a,1,01\n1,2,3,4,5\n"))
    assert table.matrix(["NO", "no", "01", "1"]).tolist() == [[2, 1, 5, 4]]
    assert table.find("No") is None
    assert table.match(["A"]) == {"A": "a"}
    assert table.match(["A", "a"]) == {"a": "a"}


def test_a_missing_file_suggests_its_neighbour(save):
    with pytest.raises(InputError, match=r"Did you mean 'wind\.csv'"):
        read_table(save(CLEAN, "wind.csv").with_name("Wnd.csv"))


def test_a_member_of_an_archive_is_found_or_named(tmp_path):
    with zipfile.ZipFile(path := tmp_path / "all.zip", "w") as archive:
        archive.writestr("a.csv", "x\n1\n")
        archive.writestr("README.txt", "About")
        archive.writestr("__MACOSX/._a.csv", "?")
    assert read_table(path).numbers("x") == [1]
    with zipfile.ZipFile(path, "a") as archive:
        archive.writestr("b.csv", "x\n2\n")
    with pytest.raises(InputError, match=r"all\.zip#a\.csv"):
        read_table(path)
    assert read_table(f"{path}#b.csv").numbers("x") == [2]


def test_knmi_download(shared_data):
    table = read_table(shared_data / "timeseries/knmi/uurgeg_260_2011-2020.zip")
    assert len(table) == 24 * (10 * 365 + 3)
    assert set(table.text("STN")) == {"260"}


def test_only_names_that_look_like_formulas_are_written_differently(tmp_path):
    frame = pd.DataFrame({"node": ["=1+1", "@x", "-a", "+b", "NA", "'s-Hertogenbosch"], "=h": [-1.5, 2, 3, 4, 5, None]})
    write_csv(frame, tmp_path / "out.csv", comments=["source: test"])
    assert (tmp_path / "out.csv").read_text() == (
        "# source: test\nnode,'=h\n'=1+1,-1.5\n'@x,2.0\n'-a,3.0\n'+b,4.0\nNA,5.0\n's-Hertogenbosch,\n"
    )


NAMES = st.text("aA01.=+-@'\"#,;| â", min_size=1, max_size=6).map(str.strip).filter(bool)


@settings(derandomize=True, deadline=None, max_examples=150)
@given(st.lists(st.tuples(NAMES, st.floats(allow_nan=False, allow_infinity=False)), min_size=1, max_size=4), NAMES)
def test_what_is_written_is_read_back(tmp_path_factory, rows, header):
    path = tmp_path_factory.getbasetemp() / "round-trip.csv.gz"
    write_csv(pd.DataFrame(rows, columns=["node", header]), path)
    table = read_table(path)
    assert table.columns == ("node", header)
    assert list(zip(table.text("node"), table.numbers(header), strict=True)) == rows
    assert table.notes == []
