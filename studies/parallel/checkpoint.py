"""Keeps a study's finished cases on disk, so that it can resume."""

import importlib.metadata
import json
import logging
import zlib
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from acs.jit.fingerprints import fingerprint
from studies.parallel.versions import code_version, users_kinds
from timeline import InputError, Scenario

_NUMERICAL = ("numpy", "scipy", "numba", "control", "clarabel")

log = logging.getLogger("desat.checkpoint")


class Checkpoint:
    """A line to each finished case, in a file named for all that decides their outcomes: inputs and code alike."""

    def __init__(self, folder: Path, scenarios: Sequence[Scenario], settings: object) -> None:
        text = "".join(scenario.to_toml() for scenario in scenarios)
        kinds = [kind.methods for kind in users_kinds()]
        versions = [code_version(), *map(importlib.metadata.version, _NUMERICAL)]
        self.path = folder / f"unfinished-{fingerprint(text, settings, kinds, versions)}.jsonl"

    def finished(self) -> Iterator[tuple[Any, Any]]:
        """Each case's number, or other name, and its outcome. A line that was cut short or damaged is left out."""
        if not self.path.exists() and any(self.path.parent.glob("unfinished-*.jsonl")):
            log.info("The unfinished study in this folder has other inputs or another version of desat, so it is left.")
        with suppress(FileNotFoundError), self.path.open("rb") as file:
            for line in file:
                content, _, checksum = line.strip().rpartition(b" ")
                if content and checksum == _checksum(content):
                    number, outcome = json.loads(content)
                    yield number, outcome

    def add(self, number: Any, outcome: Any) -> None:
        content = json.dumps([number, outcome]).encode()
        try:
            self.path.parent.mkdir(parents=True, exist_ok=True)
            with self.path.open("ab") as file:
                file.write(b"\n%s %s" % (content, _checksum(content)))  # a new line even after one cut short
        except OSError as fault:
            raise InputError(f"--out: cannot write {self.path}: {fault.strerror}; name another folder") from None


def _checksum(content: bytes) -> bytes:
    return b"%08x" % zlib.crc32(content)
