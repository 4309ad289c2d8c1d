"""layer.c: the capture layer's entry points, one for each name of each command."""

from ..declarations import Command, GenerationError
from ..meaning import Meaning
from ..meanings import command_meanings
from ..registry import Registry
from ..text import block, c_file

# Their bodies are in capture/; capture/entry.h declares them.
HANDWRITTEN = {
    "vkCreateInstance": "vkt_entry_create_instance",
    "vkDestroyInstance": "vkt_entry_destroy_instance",
    "vkCreateDevice": "vkt_entry_create_device",
    "vkDestroyDevice": "vkt_entry_destroy_device",
    "vkUpdateDescriptorSetWithTemplate": "vkt_entry_update_with_template",
    "vkCmdPushDescriptorSetWithTemplateKHR": "vkt_entry_push_with_template",
    "vkCmdPushDescriptorSetWithTemplate2KHR": "vkt_entry_push_with_template2",
    "vkCopyMemoryToImageEXT": "vkt_entry_copy_memory_to_image",
}

_DISPATCHABLE = ("VkInstance", "VkPhysicalDevice", "VkDevice", "VkQueue", "VkCommandBuffer")


def _arguments(command: Command) -> list[str]:
    values = ", ".join(f".{param.name} = {param.name}"
                       for param in command.params if not param.dimensions)
    return [f"vkt_args_{command.name} args = {{{values}}};"] + [
        f"memcpy(args.{param.name}, {param.name}, sizeof args.{param.name});"
        for param in command.params if param.dimensions]


def _recorded_body(command: Command, names: str) -> list[str]:
    """A vkCmd* is encoded in place, with no switch between the program and the driver."""
    if command.result != "void":
        raise GenerationError(f"{command.name} returns a value")
    return [
        "vkt_caller *caller = vkt_commands_enter(commandBuffer, spelling);",
        *block("if (!caller)", [f"vkt_scope_of(commandBuffer)->vk.{command.name}({names});",
                                "return;"]),
        *_arguments(command),
        f"caller->scope->vk.{command.name}({names});",
        f"vkt_encode_{command.name}(vkt_recorder_begin(caller->out), &args);",
        f"vkt_commands_leave(caller, spelling, VKT_CMD_{command.name}, &args);",
    ]


def _body(command: Command, meaning: Meaning, handwritten: dict[str, str]) -> list[str]:
    names = ", ".join(param.name for param in command.params)
    returns = "" if command.result == "void" else "return "
    if command.name in handwritten:
        return [f"{returns}{handwritten[command.name]}(spelling, {names});"]
    if command.is_rewritten:
        raise GenerationError(f"{command.name} is rewritten, and needs a handwritten entry point")
    if meaning & Meaning.CMD:
        return _recorded_body(command, names)
    result = "&args.result" if command.result == "VkResult" else "NULL"
    return [*_arguments(command), f"vkt_call_run(spelling, &args, {result});",
            *(["return args.result;"] if returns else [])]


def _is_intercepted(command: Command) -> bool:
    if command.is_note or command.name.endswith("ProcAddr"):
        return False
    return command.params[0].type in _DISPATCHABLE or command.name == "vkCreateInstance"


def emit(registry: Registry) -> dict[str, str]:
    handwritten = {registry.resolve(name): function for name, function in HANDWRITTEN.items()}
    meanings = command_meanings(registry)
    lines, rows = ["#include <string.h>"], []
    for command in filter(_is_intercepted, registry.commands.values()):
        params = ", ".join(param.text for param in command.params)
        for name in command.names:
            lines += block(f"static VKAPI_ATTR {command.result} VKAPI_CALL entry_{name}({params})",
                           [f"const uint32_t spelling = VKT_SPELLING_{name};",
                            *_body(command, meanings[name], handwritten)])
            rows.append(f"[VKT_SPELLING_{name}] = (PFN_vkVoidFunction)entry_{name},")
    lines += block("const PFN_vkVoidFunction vkt_layer_entries[VKT_COMMAND_LIMIT] =", rows, ";")
    return {"layer.c": c_file(["capture/entry.h", "capture/work/commands.h"], lines)}
