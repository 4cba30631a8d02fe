import importlib
import runpy
import sys

from fnjm.solvers import compiled

HEAD = "from fnjm.solvers.compiled import kernel\n"


def test_a_cached_kernel_is_compiled_again_when_a_callee_in_another_file_changes(tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    (tmp_path / "caller.py").write_text(
        HEAD + "from callee import inner\n@kernel\ndef outer(): return inner()"
    )

    def as_in_a_new_process(value):
        (tmp_path / "callee.py").write_text(HEAD + f"@kernel\ndef inner(): return {value}")
        compiled._digest.cache_clear()
        importlib.invalidate_caches()
        outer = importlib.import_module("caller").outer
        result = outer()
        del sys.modules["caller"], sys.modules["callee"]
        return result, bool(outer.stats.cache_hits)

    assert [as_in_a_new_process(value) for value in (1, 1, 2)] == [(1, False), (1, True), (2, False)]


def test_a_kernel_is_compiled_in_memory_where_no_folder_can_be_written(tmp_path, monkeypatch):
    (blocked := tmp_path / "__pycache__").touch()  # a file, which stops root as well
    for name in ("HOME", "XDG_CACHE_HOME"):
        monkeypatch.setenv(name, str(blocked))
    monkeypatch.setattr("numba.config.CACHE_DIR", "")
    (tmp_path / "lone.py").write_text(HEAD + "@kernel\ndef answer(): return 42")
    answer = runpy.run_path(str(tmp_path / "lone.py"))["answer"]
    assert (answer(), answer.stats.cache_path) == (42, None)
