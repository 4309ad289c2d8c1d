"""dispatch.h and dispatch.c: the table of a driver's functions, and vkt_invoke."""

from ..registry import Registry
from ..text import block, c_file


def emit(registry: Registry) -> dict[str, str]:
    calls = {registry.ids[name]: command for name, command in registry.commands.items()
             if not command.is_note}
    slots = []
    for number in range(max(calls) + 1):
        if number in calls:
            members = " ".join(f"PFN_{name} {name};" for name in calls[number].names)
            slots.append(f"union {{ {members} }};")
        else:
            slots.append(f"PFN_vkVoidFunction unused_{number};")
    header = block("typedef struct vkt_dispatch", block("union", [
        "PFN_vkVoidFunction functions[VKT_COMMAND_LIMIT];", *block("struct", slots, ";")], ";"),
        " vkt_dispatch;")

    cases = []
    for command in calls.values():
        if not command.is_rewritten:
            arguments = ", ".join(f"a->{param.name}" for param in command.params)
            store = "" if command.result == "void" else "a->result = "
            cases += block(f"case VKT_CMD_{command.name}:", [
                f"vkt_args_{command.name} *a = args;", f"{store}vk->{command.name}({arguments});",
                "return true;"])
    source = block("bool vkt_invoke(const vkt_dispatch *vk, vkt_command command, void *args)", [
        "if (command >= VKT_COMMAND_LIMIT || !vk->functions[command])", "    return false;",
        *block("switch (command)", [*cases, "default: return false;"])])
    return {"dispatch.h": c_file(["format/codec/reflect.h"], header, is_header=True),
            "dispatch.c": c_file(["format/codec/dispatch.h"], source)}
