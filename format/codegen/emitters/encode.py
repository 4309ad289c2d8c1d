"""encode.h and encode.c: a function that encodes each struct and each command."""

from dataclasses import replace

from ..declarations import Command
from ..fields import Codec, Field, Layout, Shape
from ..registry import Registry
from ..tables import unrecorded
from ..text import block, c_file

_DISPATCHABLE = ("VkInstance", "VkPhysicalDevice", "VkDevice", "VkQueue", "VkCommandBuffer")


def _element(field: Field, value: str, condition: str = "") -> str:
    if field.encoding == "struct":
        return f"p = put_{field.type}(e, p, &{value}, true);"
    if field.encoding == "raw":
        return f"p = vkt_put_raw(e, p, &{value}, sizeof {value});"
    if field.encoding == "handle":
        value = f"VKT_ID({value})"
    if condition:
        value = f"({condition}) ? {value} : 0"
    if field.encoding == "handle":
        return f"p = vkt_put_handle(e, p, {field.object_type}, {value});"
    return f"p = vkt_put_{field.encoding}(e, p, {value});"


def _pointer(field: Field, condition: str, elements_condition: str) -> list[str]:
    pointer = f"s->{field.name}"
    is_present = f"({condition}) && {pointer}" if condition else pointer
    count = f"n = {is_present} ? {field.count or 1} : 0;"
    if field.shape is Shape.BYTES:
        return [count, f"p = vkt_put_bytes(e, p, {pointer}, n);"]
    if field.shape is Shape.POINTERS:
        return [count, "p = vkt_put_count(e, p, &n);", *block("for (size_t i = 0; i < n; i++)", [
            f"uint64_t inner = {pointer}[i] ? {field.inner_count} : 0;",
            "p = vkt_put_count(e, p, &inner);", "for (size_t j = 0; j < inner; j++)",
            "    " + _element(field, f"{pointer}[i][j]")])]
    if field.shape is Shape.STRINGS:
        element = f"p = vkt_put_string(e, p, {pointer}[i]);"
    elif stride := field.member.attributes.get("stride"):
        element = _element(field, f"*(const {field.type} *)((const char *){pointer} + "
                                  f"i * s->{stride})")
    else:
        element = _element(field, f"{pointer}[i]", elements_condition)
    return [count, "p = vkt_put_count(e, p, &n);", "for (size_t i = 0; i < n; i++)",
            "    " + element]


def _field(field: Field, output_condition: str = "") -> list[str]:
    if field.selection:
        return block(f"if ({field.selection})", _field(replace(field, selection=None)))
    value, condition = f"s->{field.name}", field.condition or ""
    if field.shape is Shape.STYPE:
        return []
    if field.shape is Shape.CHAIN:
        return ["if (with_chain)", f"    p = vkt_put_chain(e, p, {value});"]
    if field.shape is Shape.STRING:
        return [f"p = vkt_put_string(e, p, {value});"]
    if field.shape is Shape.FIXED_STRING:
        return [f"p = vkt_put_bytes(e, p, {value}, strnlen({value}, sizeof {value} - 1));"]
    if field.shape is Shape.VALUE and field.fixed_count:
        return [f"for (size_t i = 0; i < {field.fixed_count}; i++)",
                "    " + _element(field, f"((const {field.type} *){value})[i]")]
    if field.shape is Shape.VALUE:
        return [_element(field, value, condition)]
    if not field.is_output:
        return _pointer(field, condition, "")
    # A failed creation keeps its array, as null handles, so that its count still matches.
    if field.encoding == "handle" and "*s->" not in (field.count or ""):
        return _pointer(field, "", output_condition)
    return _pointer(field, output_condition, "")


def _scoped(layout: Layout, body: list[str]) -> list[str]:
    start = ["uint64_t n = 0;", "(void)n;"]
    if layout.context:
        change = f"e->unused_state = ~{layout.context};"
    elif layout.narrowing:
        change = f"e->unused_state |= {layout.narrowing};"
    else:
        return start + body
    return [*start, "uint32_t outer = e->unused_state;", change, *body, "e->unused_state = outer;"]


def _struct(layout: Layout) -> list[str]:
    body = [line for field in layout.fields for line in _field(field)]
    head = (f"static {'inline' if layout.is_hot else 'VKT_COLD'} uint8_t *put_{layout.name}("
            "vkt_encoder *e, uint8_t *p, const void *from, bool with_chain)")
    return block(head, [f"const {layout.c_type} *s = from;", "(void)e, (void)s, (void)with_chain;",
                        *_scoped(layout, body), "return p;"])


def _command(codec: Codec, command: Command) -> list[str]:
    layout = codec.commands[command.name]
    fields, body, has_outputs = layout.fields, [], ""
    if command.result == "VkResult":
        body.append("p = vkt_put_raw(e, p, &s->result, sizeof s->result);")
        if command.name not in map(codec.registry.resolve, unrecorded.OUTPUTS_ON_FAILURE):
            has_outputs = "vkt_has_outputs(s->result)"
    elif command.result.startswith(("Vk", "uint")):
        body.append(f"p = vkt_put_{codec.encoding(command.result)}(e, p, s->result);")
    if command.has_data:
        body.append("p = vkt_put_varint(e, p, s->dataSize);")
        fields = [field for field in fields if field.name not in ("dataSize", "pData")]
    if not command.is_note and fields[0].type in _DISPATCHABLE and not fields[0].is_output:
        first, *fields = fields
        body.append(f"p = vkt_put_self(e, p, {first.object_type}, VKT_ID(s->{first.name}));")
    body += [line for field in fields for line in _field(field, has_outputs)]
    if command.has_data:
        body.append("p = vkt_put_data(e, p, s->pData, s->dataSize);")
    head = (f"VKT_{'HOT' if layout.is_hot else 'COLD'} void vkt_encode_{command.name}("
            f"vkt_encoder *e, const {layout.c_type} *s)")
    return block(head, ["uint8_t *p = e->at;", *_scoped(layout, body), "e->at = p;"])


def emit(registry: Registry) -> dict[str, str]:
    codec = Codec(registry)
    header, source = [], []
    for layout in codec.structs.values():
        if layout.has_codec:
            source += _struct(layout)
    for command in registry.commands.values():
        header.append(f"void vkt_encode_{command.name}(vkt_encoder *e, "
                      f"const vkt_args_{command.name} *s);")
        header += [f"#define vkt_encode_{name} vkt_encode_{command.name}"
                   for name in command.aliases]
        source += _command(codec, command)

    source += block("vkt_struct_encoder vkt_struct_encoder_of(VkStructureType stype)", [
        *block("switch (stype)", [f"case {layout.stype}: return put_{name};"
                                  for name, layout in codec.structs.items() if layout.stype]
               + ["default: return NULL;"])])
    source += block("void vkt_encode(vkt_encoder *e, vkt_command command, const void *args)", [
        *block("switch (command)", [f"case VKT_CMD_{name}: vkt_encode_{name}(e, args); break;"
                                    for name in registry.commands]
               + ["default: e->failed = true;"])])
    includes = ["generated/encode.h", "format/codec/put.h", "format/codec/used_state.h"]
    return {"encode.h": c_file(["format/codec/encoder.h"], header, is_header=True),
            "encode.c": c_file(includes, source)}
