"""The cache of machine code, on small kernels that are imported afresh each time."""

import errno
import importlib
import sys
from pathlib import Path

import numba
import pytest

HEAD = "from equivsolve.runtime.jit import lean_kernel, template\n"
SOURCES = {
    "cached_constants": "STEP = 1\n",
    "cached_inner": f"{HEAD}@template\ndef inner(x):\n    return x * 10\n",
    "cached_outer": f"{HEAD}import cached_inner\nfrom cached_constants import STEP\n"
    "@lean_kernel\ndef middle(x):\n    return cached_inner.inner(x) + STEP\n"
    "@lean_kernel\ndef outer(x):\n    return middle(x)\n"
    "@lean_kernel\ndef apart(x):\n    return x\n",
}


@pytest.fixture
def call(tmp_path, monkeypatch):
    """Calls a kernel as a new process would. Returns its value, and whether it was cached."""
    for name, text in SOURCES.items():
        (tmp_path / f"{name}.py").write_text(text)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    monkeypatch.setattr(numba.config, "CACHE_DIR", "")

    def fresh(name):
        from equivsolve.runtime.kernel_cache import file_digest

        file_digest.cache_clear()
        kernel = getattr(importlib.import_module("cached_outer"), name)
        try:
            return kernel(2), bool(kernel.stats.cache_hits)
        finally:
            for module in SOURCES:
                del sys.modules[module]

    return fresh


def test_an_edit_recompiles_the_kernels_that_it_reaches_and_no_others(call, tmp_path):
    assert (call("outer"), call("apart"), call("outer")) == ((21, False), (2, False), (21, True))
    (tmp_path / "cached_inner.py").write_text(SOURCES["cached_inner"].replace("10", "20"))
    assert (call("outer"), call("apart")) == ((41, False), (2, True))
    (tmp_path / "cached_constants.py").write_text("STEP = 2\n")
    assert (call("outer"), call("apart")) == ((42, False), (2, True))


def test_a_damaged_file_is_replaced(call, tmp_path):
    call("apart")
    (path,) = tmp_path.rglob("*.nbc")
    data = path.read_bytes()
    for damaged in (b"", data[:500], data[:500] + bytes([data[500] ^ 1]) + data[501:]):
        path.write_bytes(damaged)
        assert (call("apart"), call("apart")) == ((2, False), (2, True))


def test_a_full_disk_costs_only_the_cache(call, tmp_path, monkeypatch):
    def full(path, _data):
        path.touch()
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(Path, "write_bytes", full)
    assert call("apart") == (2, False)
    assert not list(tmp_path.rglob("*.nbc"))
