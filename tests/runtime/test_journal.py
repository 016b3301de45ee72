import os

import pytest

from equivsolve import InputError
from equivsolve.runtime.journal import Journal


def found(journal):
    return list(filter(None, map(journal.find, "abc")))


def test_a_cut_at_any_byte_loses_only_the_torn_record(tmp_path):
    path = tmp_path / "log.jsonl"
    records = [{"key": "a", "text": "é\n"}, {"key": "b"}]
    with Journal(path, "test") as journal:
        for record in records:
            journal.append(record)
    whole = path.read_bytes()
    for cut in range(len(whole) + 1):
        for padding in (b"", b"\0\0\0") if not whole[:cut].endswith(b"}") else (b"",):
            path.write_bytes(whole[:cut] + padding)
            kept = records[: whole[:cut].count(b"}")]
            with Journal(path, "test") as journal:
                assert found(journal) == kept
                journal.append({"key": "c"})
            with Journal(path, "test") as journal:
                assert found(journal) == [*kept, {"key": "c"}]


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("my thesis", "line 1: not a record"),
        ("[1]\n", "line 1: not a record"),
        ('{"format": "other", "version": 1}\n', "line 1: not a record"),
        ('\n{"format": "test", "version": 2}\n', "line 2: version 2"),
    ],
)
def test_other_files_are_left_alone(tmp_path, text, complaint):
    path = tmp_path / "file"
    path.write_text(text)
    with pytest.raises(InputError, match=complaint):
        Journal(path, "test")
    assert path.read_text() == text


def test_one_writer_at_a_time(tmp_path):
    with Journal(tmp_path / "log", "test"), pytest.raises(InputError, match="another run"):
        Journal(tmp_path / "log", "test")
    with Journal(os.devnull, "test"), Journal(os.devnull, "test") as journal:
        assert found(journal) == []
