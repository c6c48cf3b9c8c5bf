"""The generator, the compiler and the cache."""

import shlex
import shutil
import subprocess
import sys

import pytest

import cvxc

SPEC = "dim n = 1\nvariable x\nminimize square(x - n)\n"


@pytest.fixture
def cache(tmp_path, monkeypatch):
    monkeypatch.setenv("CVXC_CACHE_DIR", str(tmp_path / "a cache"))
    return tmp_path / "a cache"


def test_a_build_is_repeated_only_when_an_input_changes(cache, tmp_path, monkeypatch):
    def libraries():
        return {(path.name, path.stat().st_ino) for path in cache.glob("*.so")}

    path = tmp_path / "a spec.cvx"
    path.write_text(SPEC, "utf-16")
    assert cvxc.compile(path).solve()["x"] == pytest.approx(1)
    first = libraries()
    cvxc.compile(str(path))
    assert libraries() == first
    assert cvxc.compile(path, dims={"n": 2}).solve()["x"] == pytest.approx(2)
    path.write_text(SPEC.replace("x - n", "x + n"))
    assert cvxc.compile(path).solve()["x"] == pytest.approx(-1)
    monkeypatch.setenv("CC", "cc -DP_PORTABLE")
    cvxc.compile(path)
    assert len(libraries()) == 4


def test_processes_may_race_to_build_and_need_no_cvxpy(cache):
    program = f"import sys, cvxc; print(cvxc.compile({SPEC!r}).solve().status, 'cvxpy' in sys.modules)"
    racers = [subprocess.Popen([sys.executable, "-c", program], stdout=subprocess.PIPE, text=True) for _ in range(3)]
    assert [racer.communicate()[0] for racer in racers] == ["solved False\n"] * 3
    assert sorted(path.suffix for path in cache.iterdir()) == [".json", ".so"]


def test_with_no_compiler_the_message_says_what_to_install(tmp_path, monkeypatch):
    monkeypatch.delenv("CC", raising=False)
    monkeypatch.setenv("PATH", str(tmp_path))
    with pytest.raises(cvxc.BuildError, match="no C compiler.*apt install gcc"):
        cvxc.compile(SPEC)


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("no-such-cc", "cannot find the C compiler CC=no-such-cc.*Install"),
        (shlex.quote(shutil.which("false")), "does not work"),
        ("cc -lno_such_library", "(?s)failed:.*no_such_library"),
        ("cc 'open", "cannot read CC"),
    ],
)
def test_a_broken_compiler_is_reported_and_leaves_nothing(cache, monkeypatch, command, message):
    monkeypatch.setenv("CC", command)
    with pytest.raises(cvxc.BuildError, match=message):
        cvxc.compile(SPEC)
    assert [path.suffix for path in cache.iterdir()] == [".json"]


def test_an_unusable_cache_is_reported(cache):
    cache.write_text("a file is in the way")
    with pytest.raises(cvxc.BuildError, match="CVXC_CACHE_DIR"):
        cvxc.compile(SPEC)


def test_a_fault_in_a_spec_names_its_file_and_line(tmp_path):
    path = tmp_path / "wrong.cvx"
    path.write_text("variable x\nminimize y\n")
    with pytest.raises(cvxc.SpecError) as caught:
        cvxc.compile(path)
    assert str(caught.value).startswith(f"{path}:2:10: unknown name")


@pytest.mark.parametrize(("backend", "message"), [("osqp", "only the Bazel rules"), ("simplex", "simplex.*ipm")])
def test_an_unavailable_back_end_is_refused(backend, message):
    with pytest.raises(cvxc.SpecError, match=message):
        cvxc.compile(SPEC, backend=backend)
