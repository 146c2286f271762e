"""Advice as options that can be pasted after a command."""

import math
import re
import shlex
from collections.abc import Mapping
from typing import NamedTuple


class Advice(NamedTuple):
    """A sentence with {} where its options go, and the device's keys that they set."""

    text: str
    keys: Mapping[str, object]

    def for_device(self, name: str) -> str:
        return self.text.format(options(dotted("devices", name, self.keys)))


def dotted(table: str, name: str, keys: Mapping[str, object]) -> dict[str, object]:
    """The keys of one device or event, as `--set` takes them."""
    part = f'"{name}"' if re.search(r"[.\[\]]", name) else name
    return {f"{table}.{part}.{key}": value for key, value in keys.items()}


def options(keys: Mapping[str, object]) -> str:
    """In double quotes where those are enough, as every shell reads them."""
    words = [f"{key}={value}" for key, value in keys.items()]
    return " ".join(
        f'--set "{word}"' if re.fullmatch(r"[\w =.,/+\[\]-]+", word) else f"--set {shlex.quote(word)}" for word in words
    )


def rounded(value: float, unit: str, *, up: bool = True) -> str:
    """To two significant figures, on the side that keeps the advice true."""
    size = 10.0 ** (math.floor(math.log10(value)) - 1)
    return f"{size * (math.ceil if up else math.floor)(round(value / size, 9)):.12g} {unit}"
