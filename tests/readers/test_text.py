import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from qiskit_stabmat.readers import text


@pytest.mark.parametrize("size", [4, 5, 7, 1000])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "utf-32"])
def test_chunks_are_whole_lines_wherever_the_reads_end(size, encoding, tmp_path, monkeypatch):
    monkeypatch.setattr(text, "CHUNK_BYTES", size)
    path = tmp_path / "a.txt"
    path.write_bytes("\u2212X\r\nY\tY\rZ\r\n\r\n\u00e9nd".encode(encoding))
    *lines, last = text.read_chunks(path)
    assert "".join([*lines, last]) == "-X\nY Y\nZ\n\n\u00e9nd"
    assert all(line.endswith("\n") for line in lines)


@given(st.text("ab#/\n\u00e9"))
def test_line_comments_are_cut_as_by_a_pattern(source):
    assert text.without_line_comments(source, "#", "//") == re.sub("(#|//).*", "", source)
