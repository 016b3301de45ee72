from pathlib import Path

import pytest

SHARED = Path(__file__).resolve().parents[2] / "shared"


@pytest.fixture
def public():
    """The folder of other people's files, which is not part of the project."""
    if not (SHARED / "public").is_dir():
        pytest.skip("../shared/public is absent")
    return SHARED / "public"


@pytest.fixture
def run(capsys):
    """Run a command in this process: returns its exit code, standard output and standard error."""
    from equivsolve.cli.main import main

    def call(*arguments):
        code = main([str(argument) for argument in arguments])
        captured = capsys.readouterr()
        return code, captured.out, captured.err

    return call


@pytest.fixture
def file(tmp_path):
    """Write text or bytes to a file, and return its name."""

    def write(content, name="code"):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return str(tmp_path / name)

    return write
