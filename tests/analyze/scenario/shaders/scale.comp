#version 450

layout(binding = 0) buffer Words { uint words[]; };
layout(push_constant) uniform Tile { uint first; };

void main()
{
    words[first + gl_GlobalInvocationID.x] *= 2;
}
