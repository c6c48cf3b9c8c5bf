"""Finds the machine's C compiler, and makes shared libraries with it."""

import functools
import os
import shlex
import shutil
import subprocess
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from cvxc import cache
from cvxc.errors import BuildError

FLAGS = ("-std=c99", "-O2", "-ftree-vectorize", "-fno-math-errno", "-fPIC", "-fvisibility=hidden", "-shared")
ADVICE = (
    "Install gcc or clang (Debian and Ubuntu: `apt install gcc libc6-dev`; Fedora: `dnf install gcc`; "
    "macOS: `xcode-select --install`), or name a compiler in the environment variable CC"
)


@dataclass(frozen=True)
class Compiler:
    command: tuple[str, ...]
    macros: str  # those that it predefines, which tell its version, its target and the processor's features


def shared_library(files: Mapping[str, str]) -> Path:
    """Compiles the `.c` files among some named texts, unless the cache has the result."""
    compiler = _probe(_command())

    def make(folder: Path) -> Path:
        for name, text in files.items():
            (folder / name).write_text(text, "utf-8")
        sources = [name for name in files if name.endswith(".c")]
        done = _run(*compiler.command, *FLAGS, *sources, "-o", "solver.so", folder=folder)
        if done.returncode:
            raise BuildError(f"{shlex.join(done.args)} failed:\n{done.stderr}")
        return folder / "solver.so"

    return cache.fetch([compiler.command, compiler.macros, FLAGS, dict(files)], ".so", make)


def _command() -> tuple[str, ...]:
    """$CC, which may hold arguments, or else the first of the usual compilers."""
    named = os.environ.get("CC", "").strip()
    try:
        candidates = [[named], shlex.split(named)] if named else [["cc"], ["gcc"], ["clang"]]
    except ValueError as error:
        raise BuildError(f"cannot read CC={named}: {error}") from None
    for program, *arguments in candidates:
        if path := shutil.which(program):
            return os.path.abspath(path), *arguments
    raise BuildError(f"cannot find the C compiler CC={named}. {ADVICE}" if named else f"found no C compiler. {ADVICE}")


@functools.cache
def _probe(command: tuple[str, ...]) -> Compiler:
    """Tunes for this processor, if the compiler can and $CC has not chosen another."""
    chosen = any(word.startswith(("-march=", "-mcpu=")) for word in command)
    for tuning in [()] if chosen else [("-march=native",), ()]:
        done = _run(*command, *tuning, "-dM", "-E", "-x", "c", os.devnull)
        if done.returncode == 0:
            return Compiler((*command, *tuning), "\n".join(sorted(done.stdout.splitlines())))
    raise BuildError(f"the C compiler {shlex.join(command)} does not work. {ADVICE}\n{done.stderr}".rstrip())


def _run(*command: str, folder: Path | None = None) -> subprocess.CompletedProcess[str]:
    try:
        return subprocess.run(command, cwd=folder, capture_output=True, text=True, errors="replace", check=False)
    except OSError as error:
        raise BuildError(f"cannot run the C compiler: {error}. {ADVICE}") from error
