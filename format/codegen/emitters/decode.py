"""decode.c: a function that decodes each struct and each command into zeroed memory."""

import re
from dataclasses import replace

from ..declarations import Command
from ..fields import Codec, Field, Layout, Shape
from ..registry import Registry
from ..text import block, c_file


def _element(field: Field, value: str) -> str:
    if field.encoding == "struct":
        return f"p = get_{field.type}(d, p, &{value}, true);"
    if field.encoding == "raw":
        return f"vkt_get_raw(d, &p, &{value}, sizeof {value});"
    if field.encoding == "handle":
        return f"{value} = VKT_HANDLE({field.type}, vkt_get_handle(d, &p, {field.object_type}));"
    return f"{value} = ({field.type})vkt_get_{field.encoding}(d, &p);"


def _pointers(field: Field) -> list[str]:
    """What gives the inner lengths comes first, and has as many elements where all is well."""
    count = f"n_{field.identifier}"
    lengths = [f"n_{name}" for name in re.findall(r"s->(\w+)\[i\]", field.inner_count or "")]
    is_wrong = " || ".join([*(f"i >= {length}" for length in lengths),
                            f"inner != {field.inner_count}"])
    return [f"size_t {count};", *block("", [
        f"const {field.type} **pointers = vkt_get_array(d, &p, sizeof(void *), &{count});",
        *block(f"for (size_t i = 0; i < {count}; i++)", [
            "size_t inner;",
            f"{field.type} *items = vkt_get_array(d, &p, sizeof *items, &inner);",
            "for (size_t j = 0; j < inner; j++)", "    " + _element(field, "items[j]"),
            "pointers[i] = items;", f"if ({is_wrong})", "    " + _wrong_length(field)]),
        f"s->{field.name} = pointers;"])]


def _wrong_length(field: Field) -> str:
    return f'p = vkt_decode_fail(d, "{field.name} does not have the length that is stated");'


def _pointer(field: Field) -> list[str]:
    count = f"n_{field.identifier}"
    if field.shape is Shape.POINTERS:
        return _pointers(field)
    if field.shape is Shape.BYTES:
        return [f"size_t {count};", f"s->{field.name} = vkt_get_bytes(d, &p, &{count});"]
    if field.shape is Shape.STRINGS:
        c_type, element = "const char *", "items[i] = vkt_get_string(d, &p, false);"
    else:
        c_type, element = field.type, _element(field, "items[i]")
    return [f"size_t {count};", *block("", [
        f"{c_type} *items = vkt_get_array(d, &p, sizeof *items, &{count});",
        f"for (size_t i = 0; i < {count}; i++)", "    " + element,
        *([f"if (!items) items = vkt_get_zeroes(d, sizeof *items), {count} = 1;"]
          if field.is_output and not field.count and not field.is_optional else []),
        f"s->{field.name} = items;"])]


def _field(layout: Layout, field: Field) -> list[str]:
    if field.selection:
        chosen = replace(field, selection=None)
        return block(f"if ({field.selection})", [*_field(layout, chosen), *_checks(chosen)])
    value = f"s->{field.name}"
    if field.shape is Shape.STYPE:
        return [f"{value} = {layout.stype};"]
    if field.shape is Shape.CHAIN:
        return ["if (with_chain)", f"    {value} = vkt_get_chain(d, &p);"]
    if field.shape is Shape.STRING:
        return [f"{value} = vkt_get_string(d, &p, {int(field.is_optional)});"]
    if field.shape is Shape.FIXED_STRING:
        return [f"p = vkt_get_fixed_string(d, p, {value}, sizeof {value});"]
    if field.shape is Shape.VALUE and field.fixed_count:
        return [f"for (size_t i = 0; i < {field.fixed_count}; i++)",
                "    " + _element(field, f"(({field.type} *){value})[i]")]
    if field.shape is Shape.VALUE:
        return [_element(field, value)]
    if field.is_output:
        return ["d->map = NULL;", *_pointer(field), "d->map = map;"]
    return _pointer(field)


def _checks(field: Field) -> list[str]:
    """Runs when all members are known, since a count may come after its array."""
    if field.selection or field.shape not in (Shape.POINTER, Shape.POINTERS, Shape.BYTES,
                                              Shape.STRINGS):
        return []
    count = f"n_{field.identifier}"
    may_lack = ""
    if field.is_optional or "USES(" in (field.condition or ""):
        may_lack = f" && {count}"
    elif field.condition:
        may_lack = f" && ({count} || ({field.condition}))"
    elif field.is_output and field.encoding != "handle":
        may_lack = f" && ({count} || has_outputs)"
    lines = [f"if ({count} != {field.count or 1}{may_lack})", "    " + _wrong_length(field)]
    if stride := field.member.attributes.get("stride"):
        lines.append(f"s->{stride} = sizeof *s->{field.name};")
    return lines


def _body(layout: Layout, fields: list[Field]) -> list[str]:
    lines = [line for field in fields for line in _field(layout, field)]
    return lines + [line for field in fields for line in _checks(field)]


def _struct(layout: Layout) -> list[str]:
    head = (f"static {'inline' if layout.is_hot else 'VKT_COLD'} const uint8_t *get_{layout.name}("
            "vkt_decoder *d, const uint8_t *p, void *to, bool with_chain)")
    return block(head, [f"{layout.c_type} *s = to;", "(void)d, (void)with_chain;",
                        *_body(layout, layout.fields), "return p;"])


def _command(codec: Codec, command: Command) -> list[str]:
    layout = codec.commands[command.name]
    fields = layout.fields
    body = [f"{layout.c_type} *s = vkt_get_zeroes(d, sizeof *s);", "if (!s)", "    return NULL;"]
    if command.result == "VkResult":
        body.append("vkt_get_raw(d, &p, &s->result, sizeof s->result);")
    elif command.result.startswith(("Vk", "uint")):
        body.append(f"s->result = vkt_get_{codec.encoding(command.result)}(d, &p);")
    if any(field.is_output for field in fields):
        has_outputs = "vkt_has_outputs(s->result)" if command.result == "VkResult" else "true"
        body += ["vkt_handle_mapper map = d->map;", f"bool has_outputs = {has_outputs};",
                 "(void)has_outputs;"]
    if command.has_data:
        body += ["s->dataSize = vkt_get_varint(d, &p);", "s->pData = d->data;"]
        fields = [field for field in fields if field.name not in ("dataSize", "pData")]
    head = (f"static VKT_{'HOT' if layout.is_hot else 'COLD'} void *decode_{command.name}("
            "vkt_decoder *d, const uint8_t *p)")
    return block(head, [*body, *_body(layout, fields), "return vkt_decode_end(d, p, s);"])


def emit(registry: Registry) -> dict[str, str]:
    codec = Codec(registry)
    lines = [line for layout in codec.structs.values() if layout.has_codec
             for line in _struct(layout)]
    for command in registry.commands.values():
        lines += _command(codec, command)
    lines += block("vkt_struct_decoder vkt_struct_decoder_of(uint32_t stype, size_t *size)", [
        *block("switch (stype)", [f"case {layout.stype}: *size = sizeof({name}); return get_{name};"
                                  for name, layout in codec.structs.items() if layout.stype]
               + ["default: return NULL;"])])
    lines += block("const vkt_command_decoder vkt_command_decoders[VKT_COMMAND_LIMIT] =",
                   [f"[VKT_CMD_{name}] = decode_{name}," for name in registry.commands], ";")
    return {"decode.c": c_file(["format/codec/get.h", "format/codec/used_state.h"], lines)}
