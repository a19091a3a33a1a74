import numpy as np
import pandas as pd
import pytest

import semlab
from semlab.data.plain_csv import read_plain_csv


@pytest.mark.parametrize(
    "content",
    [
        b"a,b c\n1,2.5\n3,\n",
        b'\xef\xbb\xbf"a","b c"\r\n1,2.5\r\n\r\n3,NA',
        b" a , b  c\r1 , 2.5\r3, \r",
    ],
)
def test_plain_files_are_read(content):
    expected = pd.DataFrame({"a": [1, 3], "b c": [2.5, np.nan]})
    pd.testing.assert_frame_equal(read_plain_csv(content), expected)


def test_an_unnamed_column_gets_a_name():
    assert list(read_plain_csv(b'"",a\n"1",2\n')) == ["column1", "a"]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "no data"),
        (b"a,b\n", "no data"),
        (b"a;b\n1,5;2\n", "semicolons"),
        (b"a\tb\n1\t2\n", "tabs"),
        (b"a,b\n1,2\n1,2,3\n", "Line 3 of the file has 3 values"),
        (b"a,b,a\n1,2,3\n", "more than one column called a"),
        (b"1,2.5\n3,4\n", "no names"),
        ("a,b\n1,2\n".encode("utf-16"), "not UTF-8"),
        (b"PK\x03\x04\x00\x00", "not UTF-8"),
    ],
)
def test_other_files_are_refused_with_the_cause(content, message):
    with pytest.raises(semlab.SemlabError, match=message):
        read_plain_csv(content)


def test_examples_load_by_name():
    assert semlab.example_data("bfi").shape == (2800, 28)
    with pytest.raises(semlab.SemlabError, match=r"Did you mean holzinger_swineford\?"):
        semlab.example_data("holzinger")
