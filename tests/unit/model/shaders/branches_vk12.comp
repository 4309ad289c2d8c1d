#version 450

layout(binding = 0) buffer Slot { uint value; } slots[32];
layout(push_constant) uniform Constants { uint mode; uint index; } pushed;
layout(constant_id = 0) const bool has_shadows = false;
layout(constant_id = 1) const uint first = 20;

void put(uint slot) { slots[slot].value = 1; }

uint pick()
{
    if (pushed.mode == 0)
        return 10;
    return min(pushed.index * 2 + 10, 16);
}

void main()
{
    if (has_shadows)
        put(first + 1);
    put(pick());
    switch (pushed.mode) {
    case 1: put(1); // falls through
    case 2: put(2); break;
    default: put(3);
    }
    uint slot = 4;
    if (pushed.mode > 1 && pushed.index != 0)
        slot = 5;
    put(slot);
    if (gl_LocalInvocationIndex > 3 && pushed.mode == 1)
        put(6);
    if (pushed.mode == 2)
        return;
    put(7);
}
