"""Runs the generator, a Go program that the wheel holds."""

import functools
import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import Any, Self

import numpy as np

from cvxc import cache
from cvxc.arrays import Aliases, real_array
from cvxc.errors import BuildError, SpecError

BINARY = Path(__file__).parent / "bin" / "cvxc"
NAME = "p"  # the prefix that binding.c expects
SPEC_FILE = "problem.cvx"
BAZEL_BACKENDS = ("osqp", "scs", "ecos")

Samples = str | os.PathLike[str] | Sequence[Mapping[str, object]]


@dataclass(frozen=True)
class Spec:
    """A spec's bytes, and the path by which messages call it."""

    content: bytes
    path: str

    @classmethod
    def of(cls, text: str) -> Self:
        return cls(text.encode(), SPEC_FILE)

    @classmethod
    def read(cls, path: Path) -> Self:
        return cls(path.read_bytes(), str(path))


@dataclass(frozen=True)
class Options:
    """The flags of `cvxc generate`."""

    dims: Mapping[str, int] = field(default_factory=dict)
    backend: str = "auto"
    precision: str = "double"
    samples: Samples | None = None

    def flags(self) -> list[str]:
        if self.backend in BAZEL_BACKENDS:
            raise SpecError(f"only the Bazel rules can build the back end {self.backend}; use backend='auto'")
        dims = [f"--dim={name}={size}" for name, size in sorted(self.dims.items())]
        return [*dims, f"--backend={self.backend}", f"--precision={self.precision}"]

    def renamed(self, aliases: Aliases) -> Self:
        """The same options, with the samples under the spec's names."""
        if self.samples is None or isinstance(self.samples, str | os.PathLike):
            return self
        return replace(self, samples=[{aliases.get(k, k): v for k, v in step.items()} for step in self.samples])

    def cases(self) -> bytes:
        """The samples as a cases file, or nothing."""
        if self.samples is None:
            return b""
        if isinstance(self.samples, str | os.PathLike):
            return Path(self.samples).read_bytes()
        steps = [{"set": {name: _to_json(name, value) for name, value in step.items()}} for step in self.samples]
        return json.dumps(steps).encode()


@dataclass(frozen=True)
class Code:
    """A generated solver, and what `cvxc describe` says of it."""

    header: str
    source: str
    description: dict[str, Any]


def generate(spec: Spec, options: Options) -> Code:
    flags, cases = [f"--name={NAME}", *options.flags()], options.cases()

    def make(folder: Path) -> Path:
        (folder / "samples.json").write_bytes(cases)
        every_flag = [*flags, "--samples=samples.json"] if cases else flags
        _run_on(spec, folder, "generate", "--out=.", *every_flag)
        description = json.loads(_run_on(spec, folder, "describe", *every_flag))
        header, source = ((folder / f"{NAME}.{kind}").read_text("utf-8") for kind in "hc")
        result = folder / "code.json"
        result.write_text(json.dumps(asdict(Code(header, source, description))))
        return result

    inputs = [_version(), cache.digest(spec.content), flags, cache.digest(cases)]
    return Code(**json.loads(cache.fetch(inputs, ".json", make).read_bytes()))


def check(spec: Spec) -> None:
    with tempfile.TemporaryDirectory() as folder:
        _run_on(spec, Path(folder), "check")


def run(folder: Path, *arguments: str) -> str:
    """Runs the generator in a folder, and returns what it printed."""
    try:
        done = subprocess.run(
            [BINARY, *arguments], cwd=folder, capture_output=True, encoding="utf-8", errors="replace", check=False
        )
    except OSError as error:
        raise _unusable(error) from error
    if done.returncode:
        raise SpecError(done.stderr.rstrip() or f"the generator ended with status {done.returncode}")
    return done.stdout


def main() -> None:
    """The `cvxc` command."""
    os.execv(BINARY, ["cvxc", *sys.argv[1:]])


def _run_on(spec: Spec, folder: Path, command: str, *flags: str) -> str:
    """Works on a copy of the spec, so that the result is that of the bytes in the cache's key."""
    (folder / SPEC_FILE).write_bytes(spec.content)
    try:
        return run(folder, command, SPEC_FILE, *flags)
    except SpecError as error:
        raise SpecError(str(error).replace(SPEC_FILE, spec.path)) from None


@functools.cache
def _version() -> str:
    try:
        return cache.digest(BINARY.read_bytes())
    except OSError as error:
        raise _unusable(error) from error


def _unusable(error: OSError) -> BuildError:
    return BuildError(f"cannot run the generator: {error}. Install the package cvxc again, with pip")


def _to_json(name: str, value: object) -> object:
    """A value as a cases file has it: lists of rows, with strings for what is not finite."""
    array = real_array(name, value).astype(float)
    return np.where(np.isfinite(array), array.astype(object), array.astype(str)).tolist()
