#version 450
layout(binding = 0) uniform usampler2D blocks;
layout(binding = 1) buffer Loaded { uvec4 loaded[]; };

void main()
{
    uvec2 at = gl_GlobalInvocationID.xy;
    loaded[at.y * gl_NumWorkGroups.x + at.x] = texelFetch(blocks, ivec2(at), 0);
}
