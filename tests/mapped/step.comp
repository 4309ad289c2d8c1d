#version 450
// One word of the buffer is made from two others. All groups spend time; only the first stores.
layout(binding = 0) buffer Words { uint words[]; };
layout(push_constant) uniform Step { uint from, other, to, rounds; };

void main()
{
    uint spent = gl_WorkGroupID.x + 1;
    for (uint i = 0; i < rounds; i++)
        spent = (spent * 1664525u + 1013904223u ^ spent >> 7) | 1u;
    if (gl_WorkGroupID.x == 0 || spent == 0)
        words[to] = words[other] * 31u + words[from];
}
