"""Races generated solvers on the same steps, with the same compiler, at the same checked accuracy.

    tools/bench/run quadcopter:12 portfolio:40 landing:20 [--backend auto,ipm] [--cold] [--accuracy 1e-3]

Each contender runs at the loosest tolerance at which every step is reported solved and is within
the accuracy: in objective value and in each constraint, relative to 1 + its size, as CVXPY evaluates
them. Times are medians over passes; `worst` leaves out the first step, which sets every parameter.
"""

import argparse
import hashlib
import json
import os
import pickle
import runpy
import shutil
import sys
import tempfile
import time
import warnings
from collections.abc import Callable
from dataclasses import asdict
from functools import partial
from pathlib import Path

import numpy as np

import contenders
import families
import more_families
import report
from families import Builder, Family
from measure import Result, measure

HERE = Path(__file__).resolve().parent
DEFAULT_CASES = "quadcopter:12 portfolio:40 landing:20 battery:24 grasp:4 estimator:15 vehicle:10 lasso:20"
SAMPLE_SEED_OFFSET = 1000


def digest(*paths: Path) -> str:
    return hashlib.sha256(b"\0".join(path.read_bytes() for path in paths)).hexdigest()[:8]


def recorded(cache: Path, builder: Builder, size: int, seed: int) -> Family:
    """A family's steps and optima, which are solved for again only when its file or a spec beside it changes."""
    source = Path(builder.__code__.co_filename).resolve()
    specs = source.parent / "specs"
    path = cache / f"{builder.__name__}-{size}-{seed}-{digest(source, *sorted(specs.glob('*.cvx')))}.pickle"
    if not path.exists():
        family = builder(size, np.random.default_rng(seed))
        path.write_bytes(pickle.dumps((family.path.name, family.dims, family.steps, family.optima)))
    name, *rest = pickle.loads(path.read_bytes())
    return Family(specs / name, *rest)


def build(generate: Callable[[Path], None], out: Path) -> None:
    """The file `seconds` comes last, so it also marks a finished build."""
    shutil.rmtree(out, ignore_errors=True)
    out.mkdir(parents=True)
    began = time.monotonic()
    generate(out)
    (out / "seconds").write_text(str(time.monotonic() - began))


def race(case: str, builder: Builder, args: argparse.Namespace, scratch: Path) -> list[Result]:
    name, size = case.split(":")
    family = recorded(args.cache, builder, int(size), args.seed)
    samples = recorded(args.cache, builder, int(size), args.seed + SAMPLE_SEED_OFFSET)
    inputs = digest(family.path, HERE / "contenders.py", HERE / "driver.c", HERE / "requirements.txt")
    entries: dict[str, tuple[Path, Callable[[Path], None]]] = {}
    for peer in args.peers:
        if peer != "osqp" or family.model.problem.is_qp():
            out = args.cache / f"{name}-{size}-{args.seed}-{peer}-{inputs}"
            entries[peer] = out, partial(contenders.cvxpygen, contenders.PEERS[peer], family)
    for backend in args.backend:
        entry = report.OURS if backend == "auto" else f"{report.OURS}/{backend}"
        out = scratch / f"{name}-{size}-{backend}"
        entries[entry] = out, partial(contenders.cvxc, args.cvxc, backend, family, samples)

    results = []
    for entry, (out, generate) in entries.items():
        try:
            if not (out / "seconds").exists():
                build(generate, out)
        except contenders.UnfitError:
            print(f"{case:16}{entry:20}cannot serve this problem", flush=True)
            continue
        if result := measure(entry, out, family, args.accuracy, not args.cold):
            results.append(result)
            print(report.line(case, result), flush=True)
        else:
            print(f"{case:16}{entry:20}never reaches {args.accuracy:g} on every step", flush=True)
    for entry, (mean, worst, flash) in report.ratios(results).items():
        print(f"{case:16}best peer / {entry}: mean {mean:.2f}, worst {worst:.2f}, flash {flash:.2f}", flush=True)
    return results


def names(text: str) -> list[str]:
    return [name for name in text.split(",") if name]


def parse_arguments() -> tuple[argparse.Namespace, dict[str, Builder]]:
    parser = argparse.ArgumentParser("tools/bench/run", None, __doc__, formatter_class=argparse.RawTextHelpFormatter)
    add = parser.add_argument
    add("cases", nargs="*", metavar="FAMILY:SIZE", default=DEFAULT_CASES.split(), help=f"default: {DEFAULT_CASES}")
    add("--cvxc", help="the generator to enter; by default Go builds this checkout's")
    add("--backend", type=names, default="auto", help="our back ends to enter, with commas between")
    add("--peers", type=names, default="osqp,ecos,qocogen", help=f"of {','.join(contenders.PEERS)}")
    add("--accuracy", type=float, default=1e-3)
    add("--cold", action="store_true", help="no warm starts")
    add("--seed", type=int, default=1)
    add("--families", type=Path, help="a Python file with more FAMILIES, and their specs/ beside it")
    for form in ("json", "markdown", "svg"):
        add(f"--{form}", type=Path, metavar="FILE", help="also write the results here, in this form")
    args = parser.parse_args()

    builders = families.FAMILIES | more_families.FAMILIES
    if args.families:
        if not args.families.is_file():
            parser.error(f"there is no file {args.families}")
        builders |= runpy.run_path(str(args.families.resolve()))["FAMILIES"]
    for case in args.cases:
        name, _, size = case.partition(":")
        if name not in builders or not size.isdecimal() or int(size) == 0:
            parser.error(f"{case} is not FAMILY:SIZE, with a positive size and one of {', '.join(builders)}")
    if unknown := set(args.peers) - set(contenders.PEERS):
        parser.error(f"unknown peer {min(unknown)}: use {', '.join(contenders.PEERS)}")
    if "CVX_BENCH_CACHE" not in os.environ:
        parser.error("start the race with tools/bench/run")
    args.cache = Path(os.environ["CVX_BENCH_CACHE"]).resolve()
    return args, builders


def main() -> None:
    args, builders = parse_arguments()
    warnings.simplefilter("ignore")  # CVXPY's advice on sparse parameters would bury the table
    with tempfile.TemporaryDirectory() as scratch:
        if not args.cvxc:
            args.cvxc = Path(scratch) / "cvxc"
            contenders.call("go", "build", "-C", HERE.parent, "-o", args.cvxc, "./cvxc")
        print(report.HEADER)
        results = {case: race(case, builders[case.partition(":")[0]], args, Path(scratch)) for case in args.cases}
    if args.json:
        args.json.write_text(json.dumps({case: [asdict(r) for r in each] for case, each in results.items()}, indent=1))
    if args.markdown:
        args.markdown.write_text(report.markdown(results))
    if args.svg:
        args.svg.write_text(report.svg(results))


if __name__ == "__main__":
    try:
        main()
    except contenders.BuildError as error:
        sys.exit(str(error))
