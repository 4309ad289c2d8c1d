"""reflect.c: the vkt_type of each Vulkan type and of each command's arguments."""

from ..fields import SCALARS, Codec, Field, Layout, Shape
from ..registry import Registry
from ..text import block, c_file, c_string

_KINDS = {"enum": "ENUM", "bitmask": "FLAGS", "handle": "HANDLE", "struct": "STRUCT",
          "union": "UNION"}


def reflected_types(codec: Codec) -> dict[str, str]:
    """Maps each type that gets a table to its vkt_kind."""
    registry = codec.registry
    names = [*SCALARS, *codec.structs]
    names += [name for name in registry.types if name in registry.origins
              and registry.category(name) in ("enum", "bitmask", "handle")]
    for layout in [*codec.structs.values(), *codec.commands.values()]:
        names += [field.type for field in layout.fields if field.encoding]
    return {name: SCALARS[name][1] if name in SCALARS else _KINDS[registry.category(name)]
            for name in names}


def _member(layout: Layout, field: Field, functions: list[str]) -> str:
    def accessor(kind: str, result: str, expression: str, more: str = "") -> str:
        name = f"{kind}_{layout.name}_{field.identifier}"
        functions.extend(block(f"static {result} {name}(const void *parent{more})", [
            f"const {layout.c_type} *s = parent;", "(void)s;", f"return {expression};"]))
        return name

    flags = {"ARRAY": field.count or field.fixed_count, "OUTPUT": field.is_output,
             "OPTIONAL": field.is_optional, "CONDITIONAL": field.condition, "COUNT": field.is_count}
    has_selector = "objecttype" in field.member.attributes
    type_name = "VkStructureType" if field.shape is Shape.STYPE else field.type
    return "{" + ", ".join([
        c_string(field.name),
        f"&vkt_type_{type_name}" if field.encoding or field.shape is Shape.STYPE else "NULL",
        accessor("count", "uint64_t", field.count) if field.count else "NULL",
        accessor("type", "VkObjectType", field.object_type or "") if has_selector else "NULL",
        f"offsetof({layout.c_type}, {field.name})",
        field.fixed_count or "1",
        f"VKT_SHAPE_{field.shape.name}",
        " | ".join(f"VKT_MEMBER_{name}" for name, is_set in flags.items() if is_set) or "0",
        accessor("selected", "bool", field.selection) if field.selection else "NULL",
        accessor("inner", "uint64_t", f"(void)i, {field.inner_count}", ", uint64_t i")
        if field.inner_count else "NULL",
    ]) + "},"


def _members(layout: Layout, lines: list[str]) -> str:
    rows = [_member(layout, field, lines) for field in layout.fields]
    lines += block(f"static const vkt_member members_{layout.name}[] =", rows, ";")
    return f".count = {len(rows)}, .members = members_{layout.name}"


def _type(codec: Codec, name: str, kind: str, lines: list[str], written: set[str]) -> None:
    registry = codec.registry
    size, stype, details = f"sizeof({name})", None, ""
    if kind in ("STRUCT", "UNION"):
        stype = codec.structs[name].stype
        details = _members(codec.structs[name], lines)
    elif kind == "HANDLE":
        details = ".object_type = " + registry.types[name].attrib["objtypeenum"]
    elif kind in ("ENUM", "FLAGS"):
        element = registry.types[name]
        source = registry.resolve(element.get("bitvalues") or element.get("requires") or name)
        size = "8" if codec.encoding(name) == "u64" else "4"
        if values := registry.enums.get(source):
            if source not in written:
                written.add(source)
                lines += block(f"static const vkt_enumerant values_{source}[] =", [
                    f"{{(int64_t){item.value % 2**64}u, {c_string(item.name)}, "
                    f"{c_string(' '.join(item.origins))}}}," for item in values], ";")
            details = f".count = {len(values)}, .enumerants = values_{source}"
    origins = c_string(" ".join(registry.origins.get(name, [])))
    lines.append(f"const vkt_type vkt_type_{name} = {{{c_string(name)}, {origins}, "
                 f"VKT_KIND_{kind}, {size}, .stype = {stype or 'VK_STRUCTURE_TYPE_MAX_ENUM'}, "
                 f"{details}}};")


def emit(registry: Registry) -> dict[str, str]:
    codec = Codec(registry)
    lines: list[str] = []
    written: set[str] = set()
    for name, kind in reflected_types(codec).items():
        _type(codec, name, kind, lines, written)

    for name, layout in codec.commands.items():
        details = _members(layout, lines)
        result = registry.commands[name].result
        if result.startswith(("Vk", "uint")):
            details += (f', .result = &(const vkt_member){{"result", &vkt_type_{result}, '
                        f".offset = offsetof({layout.c_type}, result), .fixed_count = 1}}")
        lines.append(f'static const vkt_type args_{name} = {{{c_string(name)}, "", '
                     f"VKT_KIND_STRUCT, sizeof({layout.c_type}), "
                     f".stype = VK_STRUCTURE_TYPE_MAX_ENUM, {details}}};")
    lines += block("const vkt_type *const vkt_args_types[VKT_COMMAND_LIMIT] =",
                   [f"[VKT_CMD_{name}] = &args_{name}," for name in codec.commands], ";")

    values = {item.name: item.value for item in registry.enums["VkStructureType"]}
    typed = sorted((values[layout.stype], name) for name, layout in codec.structs.items()
                   if layout.stype)
    lines += block("const vkt_type *const vkt_structs[] =",
                   [f"&vkt_type_{name}," for _, name in typed], ";")
    lines.append(f"const size_t vkt_struct_count = {len(typed)};")
    return {"reflect.c": c_file(["format/codec/reflect.h"], lines)}
