"""A store of files, each named for all that went into it, which any number of processes may share."""

import hashlib
import json
import os
import tempfile
from collections.abc import Callable
from pathlib import Path

import platformdirs

from cvxc.errors import BuildError


def digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def fetch(inputs: object, suffix: str, make: Callable[[Path], Path]) -> Path:
    """The file made from `inputs`, which is any JSON value.

    If there is none yet, `make` gets an empty folder and returns a file in it. That file is renamed into place, so
    nobody sees half of one; processes that race each do the work, and agree on the result.
    """
    root = Path(os.environ.get("CVXC_CACHE_DIR") or platformdirs.user_cache_dir("cvxc")).absolute()
    path = root / (digest(json.dumps(inputs, sort_keys=True).encode())[:32] + suffix)
    try:
        if not path.is_file():
            root.mkdir(mode=0o700, parents=True, exist_ok=True)
            with tempfile.TemporaryDirectory(dir=root, prefix="partial-") as folder:
                made = make(Path(folder))
                with made.open("rb") as file:
                    os.fsync(file.fileno())
                made.replace(path)
    except OSError as error:
        raise BuildError(f"cannot build in {root}: {error}. CVXC_CACHE_DIR may name another folder") from error
    return path
