"""The native module, which ../module.cpp defines. A `Capsule` holds an Arrow C stream."""

from collections.abc import Mapping, Sequence
from os import PathLike
from typing import TypeAlias

from ._records import Explanation, Message, Verdict

Capsule: TypeAlias = object
Source: TypeAlias = tuple[str, str, str | Capsule]

version: str

def run_process(arguments: Sequence[bytes], /) -> int: ...

class Options:
    memory: str
    dates: str
    def __init__(
        self, known_at: str, with_: Sequence[str], as_of: str, threads: int, engine: str, keep_going: bool, /
    ) -> None: ...

class Split:
    def __init__(self, keys: Sequence[str], period: str | None) -> None: ...

class Part: ...

class Pack:
    def __init__(self, name: str | PathLike[str], /) -> None: ...
    def with_settings(self, values: Mapping[str, str], /) -> Pack: ...
    @property
    def name(self) -> str: ...
    @property
    def tables(self) -> tuple[str, ...]: ...
    @property
    def messages(self) -> tuple[Message, ...]: ...
    def run(
        self,
        sources: Sequence[Source],
        tables: Sequence[tuple[str, Sequence[str]]],
        options: Options,
        part: Part | None,
        /,
    ) -> tuple[list[Capsule], Capsule, tuple[Message, ...]]: ...
    def explain(
        self, sources: Sequence[Source], rule: str, row: Mapping[str, str], depth: int, options: Options, /
    ) -> Explanation: ...
    def verify(self) -> tuple[Verdict, ...]: ...
    def keys_of(self, table: str, /) -> list[str]: ...
    def divide(
        self, table: str, columns: Sequence[str], split: Split, kept_whole: set[str], options: Options, /
    ) -> dict[str, list[str] | None]: ...
    def part(
        self, table: str, columns: Sequence[str], split: Split, kept_whole: set[str], options: Options, /
    ) -> Part: ...
    def part_numbers(self, source: Source, split: Split, parts: int, options: Options, /) -> Capsule: ...
