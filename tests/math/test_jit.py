import itertools
import os
import shutil
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest

import gofaccessor as gof
from gofaccessor._math import cache, jit
from tests.helpers import python

LOG_CDF_AT_ONE = """
    import numpy as np
    from gofaccessor._families import FAMILIES, Fit
    tails = FAMILIES["exponential"].distribution.tails
    print(round(tails(np.ones((1, 999_999)), Fit.of())[0][0, 0], 3))
"""


@pytest.fixture
def copy(tmp_path, monkeypatch):
    """A folder with a copy of the package that has compiled no kernel."""
    monkeypatch.delenv("NUMBA_CACHE_DIR", raising=False)
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "user"))
    skip = shutil.ignore_patterns("*.nbc", "*.tmp", "*.pyc.*")  # The last two are being written.
    shutil.copytree(Path(gof.__file__).parent, tmp_path / "gofaccessor", ignore=skip)
    return tmp_path


def test_processes_compile_together_and_an_edit_in_another_file_is_not_stale(copy):
    with ThreadPoolExecutor(3) as pool:
        assert set(pool.map(lambda _: python(LOG_CDF_AT_ONE, cwd=copy), range(3))) == {"-0.459"}
    assert list(copy.rglob("*fill_tails*.nbc"))
    special = copy / "gofaccessor/_math/special.py"
    special.write_text(special.read_text("utf8").replace("log(-expm1(", "-log(-expm1("), "utf8")
    assert python(LOG_CDF_AT_ONE, cwd=copy) == "0.459"


def test_runs_where_nothing_is_writable(copy):
    # A file in a folder's place blocks even root, which ignores permissions.
    for package in list(copy.rglob("__init__.py")):
        shutil.rmtree(package.with_name("__pycache__"), ignore_errors=True)
        package.with_name("__pycache__").touch()
    (home := copy / "home").touch()
    kept = {k: v for k, v in os.environ.items() if k not in ("NUMBA_CACHE_DIR", "XDG_CACHE_HOME")}
    assert python(LOG_CDF_AT_ONE, cwd=copy, env=kept | {"HOME": str(home)}) == "-0.459"
    assert not list(copy.rglob("*.nbc"))


def test_a_damaged_cache_costs_one_compilation_and_an_unwritable_one_is_passed_over(copy):
    counting = """
    from numba.core.event import RecordingListener, register
    register("numba:compile", compilations := RecordingListener())
    """
    code = counting + LOG_CDF_AT_ONE + "    print(bool(compilations.buffer))"
    python(code, cwd=copy)
    (file,) = copy.rglob("*fill_tails*")
    file.write_bytes(zeroed(file.read_bytes()))  # Loading this would be a segmentation fault.
    assert python(code, cwd=copy).split() == ["-0.459", "True"]
    assert python(code, cwd=copy).split() == ["-0.459", "False"]
    file.unlink()
    file.mkdir()  # which even root can neither read nor replace
    assert python(code, cwd=copy).split() == ["-0.459", "True"]
    assert not list(copy.rglob("*.tmp"))


def zeroed(content):
    return content[:4096] + bytes(4096) + content[8192:]


@pytest.mark.parametrize(
    "damage",
    [
        lambda own, other: zeroed(own),
        lambda own, other: bytes(len(own)),
        lambda own, other: own[:-1],
        lambda own, other: b"",
        lambda own, other: other,
    ],
    ids=["partly zeroed", "zeroed", "truncated", "emptied", "swapped"],
)
def test_a_damaged_entry_is_never_loaded(damage, tmp_path, rng):
    files, code = cache._CheckedFiles(tmp_path, "kernel"), rng.bytes(20_000)
    files.save("own", code)
    (own,) = tmp_path.iterdir()
    files.save("other", code[::-1])
    (other,) = set(tmp_path.iterdir()) - {own}
    own.write_bytes(damage(own.read_bytes(), other.read_bytes()))
    assert files.load("own") is None
    files.save("own", code)
    assert (files.load("own"), files.load("other")) == (code, code[::-1])


def test_an_interrupt_while_numba_sets_itself_up_harms_no_later_call(copy):
    interrupted = """
    import signal, sys
    import numpy as np
    from gofaccessor._families import FAMILIES, Fit
    tails = FAMILIES["exponential"].distribution.tails

    class Interrupter:
        def find_spec(self, name, *_):
            if name == "numba.np.linalg":  # one of many that the first compilation imports
                sys.meta_path.remove(self)
                signal.raise_signal(signal.SIGINT)

    signal.signal(signal.SIGINT, signal.default_int_handler)
    sys.meta_path.insert(0, Interrupter())
    try:
        tails(np.ones((1, 999_999)), Fit.of())
    except KeyboardInterrupt:
        print("interrupted")
    """
    assert python(interrupted + LOG_CDF_AT_ONE, cwd=copy).split() == ["interrupted", "-0.459"]


def test_a_terminal_is_told_of_compiling_and_a_read_only_cache_still_loads(copy):
    on_a_terminal = """
    import sys
    sys.stderr = type("Terminal", (), {
        "isatty": lambda _: True, "write": sys.stdout.write, "flush": sys.stdout.flush
    })()
    """
    assert "compiling" in python(on_a_terminal + LOG_CDF_AT_ONE, cwd=copy)
    # Root ignores permissions, so the hook refuses every write in their place.
    read_only = """
    import os
    def refuse_writes(event, arguments):
        if event == "open" and arguments[2] & (os.O_WRONLY | os.O_RDWR):
            raise PermissionError(arguments[0])
    sys.addaudithook(refuse_writes)
    from numba.core.event import RecordingListener, register
    register("numba:compile", compilations := RecordingListener())
    """
    code = on_a_terminal + read_only + LOG_CDF_AT_ONE + "    print(len(compilations.buffer))"
    assert python(code, cwd=copy).split() == ["-0.459", "0"]


def test_small_jobs_never_import_numba(copy):
    small = """
    import sys
    import gofaccessor as gof
    gof._math.jit._TO_START = float("inf")  # Otherwise a slow machine would compile.
    load = gof.datasets.load
    load("insulating_fluid").groupby("voltage_kv").gof.test("weibull")
    load("kevlar").gof.compare("all")
    load("cracks").gof.compare(upper="by_days", weights="parts")
    load("generator_fans").gof.estimate("weibull", quantile=0.1, event="failed")
    load("generator_fans").gof.test("weibull", event="failed", n_sim=999)
    gof.estimate(load("kevlar").head(8), "weibull", quantile=0.1)
    print("numba" in sys.modules)
    """
    assert python(small, cwd=copy) == "False"


@pytest.mark.parametrize(
    ("has_array_form", "size", "earlier_seconds", "is_cached", "uncompiled_calls"),
    [
        (False, 9, 0, False, 8),  # All the calls together have then cost over 3 seconds.
        (False, 9, 99, False, 1),  # The kernel's own calls must still cost what compiling would.
        (False, 9, 0, True, 1),
        (False, 9999, 0, False, 0),
        (True, 9999, 0, False, 8),
        (True, 9999, 99, False, 0),
        (True, 9999, 0, True, 0),
        (True, 999_999, 0, False, 0),
    ],
)
def test_a_kernel_compiles_for_too_large_an_input_or_once_it_has_cost_as_much(
    has_array_form, size, earlier_seconds, is_cached, uncompiled_calls, monkeypatch
):
    ticks = itertools.count(step=0.4)
    monkeypatch.setattr(jit.time, "thread_time", lambda: next(ticks))
    monkeypatch.setattr(jit, "is_cached", lambda _: is_cached)
    monkeypatch.setattr(jit, "_compile", lambda *_: lambda x: "compiled")
    monkeypatch.setattr(jit.Kernel, "total_seconds", earlier_seconds)
    monkeypatch.setattr(jit.Kernel, "is_numba_loaded", False)
    mark = jit.kernel_or(lambda x: "uncompiled") if has_array_form else jit.kernel
    kernel = mark(lambda x: "uncompiled")
    with jit.forcing(compiled=None):
        paths = [kernel(np.ones(size)) for _ in range(uncompiled_calls + 1)]
    assert paths == ["uncompiled"] * uncompiled_calls + ["compiled"]


def test_without_numba_s_internals(copy):
    jit = copy / "gofaccessor/_math/cache.py"
    source = jit.read_text("utf8")
    assert "FunctionCache" in source
    jit.write_text(source.replace("FunctionCache", "FunctionCache_gone"), "utf8")
    assert python(LOG_CDF_AT_ONE, cwd=copy) == "-0.459"


def test_a_first_call_after_the_main_thread_has_ended():
    late = """
    import threading
    import numpy as np
    import gofaccessor as gof

    def call():
        threading.main_thread().join()
        with gof.set_options(threads=2):
            print(gof.test(np.arange(1.0, 99), "normal", method="simulate")["n_sim"].item())

    threading.Thread(target=call).start()
    """
    assert python(late) == "9999"


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
def test_a_fork_while_another_thread_compiles(copy):
    forking = """
    import os, signal, threading, time, warnings
    import numpy as np
    from gofaccessor._runtime import compiling
    from gofaccessor._families import FAMILIES, Fit
    tails = FAMILIES["exponential"].distribution.tails

    threading.Thread(target=tails, args=[np.ones((1, 999_999)), Fit.of()]).start()
    while compiling.last_ended() < 0:
        time.sleep(0.001)
    warnings.simplefilter("ignore", DeprecationWarning)
    if not os.fork():
        signal.alarm(30)
        print(round(tails(np.ones((1, 999_999)), Fit.of())[0][0, 0], 3), flush=True)
        os._exit(0)
    os.wait()
    """
    assert python(forking, cwd=copy) == "-0.459"
