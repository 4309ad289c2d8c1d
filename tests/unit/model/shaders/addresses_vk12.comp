#version 450
#extension GL_EXT_buffer_reference2 : require
#extension GL_EXT_buffer_reference_uvec2 : require
#extension GL_EXT_shader_explicit_arithmetic_types_int64 : require

layout(buffer_reference, buffer_reference_align = 4) buffer Word { uint value; };
layout(buffer_reference) buffer List { uint count; uint unused; uint items[]; };
layout(push_constant) uniform Constants {
    List list;
    uint low, high;
    uvec2 root;
    uint64_t integer;
    Word either, or, walked;
    uint mode;
} pushed;
layout(constant_id = 0) const uint64_t fixed_address = 0;

struct Pair { uint number; Word word; };

void clear(List list) { list.items[gl_LocalInvocationIndex] = 0; }

// As vkd3d-proton offsets a root descriptor.
Word displace(uvec2 address, uint offset)
{
    uint carry;
    address.x = uaddCarry(address.x, offset, carry);
    address.y += carry;
    return Word(address);
}

void main()
{
    clear(pushed.list);
    uint count = pushed.list.count;
    displace(uvec2(pushed.low, pushed.high), 32).value = count;
    displace(pushed.root, count * 4).value = 1;
    atomicAdd(Word(pushed.integer + 8).value, 1);
    Pair pair;
    pair.word = pushed.either;
    if (pushed.mode == 1)
        pair.word = pushed.or;
    pair.word.value = Word(fixed_address).value;
    Word at = pushed.walked;
    for (uint i = 0; i < count; i++) {
        at.value = i;
        at += 1;
    }
}
