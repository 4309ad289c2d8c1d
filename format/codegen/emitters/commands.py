"""commands.h and commands.c: command ids, argument structs, and the table of names."""

import re

from ..declarations import Command, Member
from ..fields import Codec
from ..meaning import Meaning
from ..meanings import command_meanings
from ..registry import Registry
from ..text import block, c_file, c_string
from .reflect import reflected_types

_LEVELS = {"VkInstance": "VKT_ON_INSTANCE", "VkPhysicalDevice": "VKT_ON_INSTANCE",
           "VkDevice": "VKT_ON_DEVICE", "VkQueue": "VKT_ON_DEVICE",
           "VkCommandBuffer": "VKT_ON_DEVICE"}

# The container needs these, and knows nothing of model/.
_MEANING_FLAGS = {Meaning.CMD: "VKT_IS_RECORDED", Meaning.SUBMITS: "VKT_IS_SUBMIT",
                  Meaning.PRESENTS: "VKT_IS_PRESENT"}


def _flags(command: Command, meaning: Meaning) -> str:
    flags = {
        "VKT_IS_NOTE": command.is_note,
        "VKT_HAS_RESULT": command.result == "VkResult",
        "VKT_HAS_DATA": command.has_data,
        "VKT_IS_INDEXED": command.attributes.get("indexed") == "true",
        "VKT_IS_REWRITTEN": command.is_rewritten,
        **{flag: bool(meaning & word) for word, flag in _MEANING_FLAGS.items()},
    }
    if not command.is_note and command.params[0].type in _LEVELS:
        flags[_LEVELS[command.params[0].type]] = True
    return " | ".join(name for name, is_set in flags.items() if is_set) or "0"


def _declaration(member: Member) -> str:
    # An array parameter is held by value.
    return (re.sub("^const ", "", member.text) if member.dimensions else member.text) + ";"


def _header(registry: Registry) -> str:
    major, minor = registry.newest_version()
    lines = ["typedef struct vkt_type vkt_type;",
             f"#define VKT_NEWEST_VERSION VK_MAKE_API_VERSION(0, {major}, {minor}, "
             "VK_HEADER_VERSION)"]
    values = ["VKT_CMD_UNKNOWN = 0,"]
    for command in registry.commands.values():
        values += [f"VKT_CMD_{name} = {registry.ids[command.name]}," for name in command.names]
    values.append(f"VKT_COMMAND_LIMIT = {max(registry.ids.values()) + 1}")
    lines += block("typedef enum vkt_command", values, " vkt_command;")
    lines += block("enum vkt_spelling", [f"VKT_SPELLING_{name} = {number},"
                                         for name, number in registry.ids.items()], ";")
    for name, struct in registry.structs.items():
        if name.startswith("Vkt"):
            lines += block(f"typedef struct {name}", map(_declaration, struct.members), f" {name};")
    for command in registry.commands.values():
        members = [_declaration(member) for member in command.members]
        if command.result != "void":
            members.append(f"{command.result} result;")
        names = ", ".join(f"vkt_args_{name}" for name in command.names)
        lines += block(f"typedef struct vkt_args_{command.name}", members, f" {names};")
    types = reflected_types(Codec(registry))
    lines += [f"extern const vkt_type vkt_type_{name};" for name in types]
    lines += [f"#define vkt_type_{alias} vkt_type_{registry.resolve(alias)}"
              for alias in registry.aliases if registry.resolve(alias) in types]
    return c_file(["format/codec/vulkan.h"], lines, is_header=True)


def _command_rows(registry: Registry) -> list[str]:
    rows, meanings = [], command_meanings(registry)
    for name, number in registry.ids.items():
        # A name that these headers lack may be an alias of a command that they have.
        family = map(registry.resolve, registry.pinned.families.get(name, [name]))
        command = next((registry.commands[core] for core in family if core in registry.commands),
                       None)
        origins = c_string(" ".join(registry.origins.get(name, [])))
        meaning = meanings.get(name, Meaning(0))
        if command:
            facts = f"VKT_CMD_{command.name}, {_flags(command, meaning)}"
        else:
            facts = "VKT_CMD_UNKNOWN, " + ("VKT_IS_RECORDED" if meaning & Meaning.CMD else "0")
        rows.append(f"[{number}] = {{{c_string(name)}, {origins}, {facts}}},")
    return rows


def _source(registry: Registry) -> str:
    lines = block("const vkt_command_info vkt_commands[VKT_COMMAND_LIMIT] =",
                  _command_rows(registry), ";")
    lines += block("const vkt_extension_info vkt_extensions[] =", [
        f"{{{c_string(name)}, {c_string(extension.hidden_because)}, "
        f"{c_string(extension.promoted_to)}, {int(extension.is_for_device)}, "
        f"{c_string(extension.native_because)}}},"
        for name, extension in sorted(registry.extensions.items())], ";")
    lines.append(f"const size_t vkt_extension_count = {len(registry.extensions)};")

    values = registry.stypes
    names = dict(registry.pinned.struct_names)
    names.update({values[struct.stype]: name for name, struct in registry.structs.items()
                  if struct.stype in values and struct.stype})
    lines += block("const vkt_named_struct vkt_named_structs[] =",
                   [f'{{{value}, "{name}"}},' for value, name in sorted(names.items())], ";")
    lines.append(f"const size_t vkt_named_struct_count = {len(names)};")
    return c_file(["format/codec/reflect.h"], lines)


def emit(registry: Registry) -> dict[str, str]:
    return {"commands.h": _header(registry), "commands.c": _source(registry)}
