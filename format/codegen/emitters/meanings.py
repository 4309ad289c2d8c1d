"""meanings.c: the table behind model/calls/meaning.h."""

from ..meaning import WORK, Meaning
from ..meanings import command_meanings, struct_rows
from ..registry import Registry
from ..text import block, c_file


def _words(meaning: Meaning, prefix: str) -> str:
    return " | ".join(f"{prefix}{word.name}" for word in Meaning if word & meaning) or "0"


def emit(registry: Registry) -> dict[str, str]:
    struct_rows(registry)  # fails where a row is missing
    found = command_meanings(registry)
    rows = [f"[VKT_CMD_{name}] = {{{_words(found[name] & ~(WORK | Meaning.CMD), 'VKT_MEANING_')}, "
            f"{_words(found[name] & WORK, 'VKT_WORK_')}}},"
            for name in registry.commands if name in found]
    return {"meanings.c": c_file(["model/calls/meaning.h"], block(
        "const vkt_meaning_row vkt_meanings[VKT_COMMAND_LIMIT] =", rows, ";"))}
