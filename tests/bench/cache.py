"""Files that are made once and kept."""

import sys
from collections.abc import Callable
from pathlib import Path


def cached(path: Path, write: Callable[[Path], object]) -> Path:
    """`path`, which `write` makes if it is not there. An interrupted run leaves no half of it."""
    if not path.exists():
        print(f"making {path}", file=sys.stderr)
        path.parent.mkdir(parents=True, exist_ok=True)
        draft = path.with_name(f"{path.name}.part")
        write(draft)
        draft.rename(path)
    return path
