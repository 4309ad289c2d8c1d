#version 450
layout(binding = 0) buffer Words { uint words[]; };
layout(push_constant) uniform Push { uint seed; };

void main()
{
    uint i = gl_GlobalInvocationID.x;
    words[i] = (words[i] + seed + i) * 2654435761u | 0x40u;
}
