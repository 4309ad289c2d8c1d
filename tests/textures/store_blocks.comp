#version 450
layout(binding = 0, rgba32ui) uniform uimage2D blocks;
layout(push_constant) uniform Push { uint seed; };

void main()
{
    uvec2 at = gl_GlobalInvocationID.xy;
    imageStore(blocks, ivec2(at), (uvec4(1, 2, 3, 4) + seed + 8 * at.x + 64 * at.y) * 2654435761u | 0x40u);
}
