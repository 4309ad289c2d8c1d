"""Finds the row of each recorded command and pNext struct in the tables of meanings."""

from typing import Optional

from .declarations import GenerationError
from .meaning import WORK, Meaning, StructMeaning, StructRow
from .registry import Registry
from .tables import meanings, struct_meanings


def command_meanings(registry: Registry) -> dict[str, Meaning]:
    """By every name that has an id, also where these headers lack it. Notes have none."""
    def key_of(name: str) -> str:
        core = registry.resolve(name)
        families = registry.pinned.families
        return families.get(core, families.get(name, [core]))[0]

    rows: dict[str, Meaning] = {}
    for row in meanings.COMMANDS:
        if bool(row.meaning & Meaning.INERT) != bool(row.why):
            raise GenerationError(f"the row of {row.names.split()[0]} must give a reason if it is "
                                  "inert, and only then")
        if bin((row.meaning & WORK).value).count("1") > 1:
            raise GenerationError(f"the row of {row.names.split()[0]} has two kinds of work")
        for name in row.names.split():
            if key_of(name) in rows:
                raise GenerationError(f"{name} has two rows in tables/meanings.py")
            rows[key_of(name)] = row.meaning

    notes = {name for name, command in registry.commands.items() if command.is_note}
    names = [name for name in registry.ids if name not in notes]
    if missing := sorted({key_of(name) for name in names} - set(rows)):
        raise GenerationError("no row in tables/meanings.py for " + ", ".join(missing))
    found = {name: rows[key_of(name)] for name in names}
    for name, command in registry.commands.items():
        is_recorded = "cmdbufferlevel" in command.attributes
        if name not in notes and is_recorded != bool(found[name] & Meaning.CMD):
            raise GenerationError(f"tables/meanings.py and vk.xml disagree on whether {name} is "
                                  "recorded in a command buffer")
    return found


def _row_by_parents(registry: Registry, parents: set[str]) -> Optional[StructRow]:
    for row in struct_meanings.BY_PARENT:
        allowed = set(map(registry.resolve, row.names.split()))
        # Much else extends VkDeviceCreateInfo, so features must have both parents.
        if parents == allowed if row.meaning is StructMeaning.FEATURES else parents <= allowed:
            return row
    return None


def struct_rows(registry: Registry) -> dict[str, StructRow]:
    """By the core name of each recorded struct that can extend another."""
    rows: dict[str, StructRow] = {}
    for row in struct_meanings.STRUCTS:
        for name in row.names.split():
            if registry.resolve(name) in rows:
                raise GenerationError(f"{name} has two rows in tables/struct_meanings.py")
            rows[registry.resolve(name)] = row

    found, missing = {}, []
    for name, struct in registry.structs.items():
        parents = {parent for parent in map(registry.resolve, struct.extends)
                   if parent in registry.origins}
        if name not in registry.origins or not parents:
            continue
        if own := rows.get(name) or _row_by_parents(registry, parents):
            found[name] = own
        else:
            missing.append(name)
    # Where only a newer vk.xml lets a recorded struct extend another, a hidden extension does that.
    if missing and registry.revision <= registry.pinned.revision:
        raise GenerationError("no row in tables/struct_meanings.py for " + ", ".join(missing))
    return found
