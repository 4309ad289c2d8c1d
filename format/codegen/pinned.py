"""Reads tables/pinned.txt: the part of the trace format that no header version may change."""

from dataclasses import dataclass, field
from pathlib import Path


@dataclass
class Pinned:
    ids: dict[str, int] = field(default_factory=dict)
    families: dict[str, list[str]] = field(default_factory=dict)  # all names of a name's command
    providers: set[str] = field(default_factory=set)
    stypes: set[int] = field(default_factory=set)
    struct_names: dict[int, str] = field(default_factory=dict)
    revision: int = 0  # of the newest vk.xml that the tables were written for

    @classmethod
    def load(cls) -> "Pinned":
        pinned = cls()
        text = (Path(__file__).parent / "tables" / "pinned.txt").read_text(encoding="utf-8")
        for line in text.splitlines():
            kind, *words = line.split() or ["#"]
            if kind == "command":
                names = words[1::2]
                for number, name in zip(words[::2], names):
                    pinned.ids[name] = int(number)
                    pinned.families[name] = names
            elif kind == "records":
                pinned.providers.update(words)
            elif kind == "struct":
                pinned.stypes.add(int(words[0]))
                pinned.struct_names[int(words[0])] = words[1]
            elif kind == "structs":
                for bounds in (word.split("-") for word in words):
                    pinned.stypes.update(range(int(bounds[0]), int(bounds[-1]) + 1))
            elif kind == "revision":
                pinned.revision = int(words[0])
        return pinned
