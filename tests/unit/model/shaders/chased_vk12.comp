#version 450
#extension GL_EXT_buffer_reference2 : require
#extension GL_EXT_buffer_reference_uvec2 : require
#extension GL_EXT_shader_explicit_arithmetic_types_int64 : require

layout(buffer_reference) buffer Node;
layout(buffer_reference) buffer Node { Node next; uint value; };
layout(binding = 0) buffer Slot { uint value; } slots[4];
layout(push_constant) uniform Constants { Node first, either, or; uint64_t offset; } pushed;

void main()
{
    uint sum = 0, slot = 0;
    for (Node node = pushed.first; uint64_t(node) != 0; node = node.next) {
        sum += node.value;
        slots[slot].value = sum;
        slot = 1;
    }
    Node chosen = sum > 9 ? pushed.either : pushed.or;
    chosen.value = sum;
    atomicAdd(Node(uint64_t(pushed.first.next) + pushed.offset).value, 1);
}
