#version 450

layout(binding = 0, r32ui) uniform uimage2D counted;
layout(binding = 1) buffer Counter { uint count; } counter;
layout(binding = 2) buffer Written { uint values[]; } written[2];
layout(binding = 3) uniform utextureBuffer texels;
layout(binding = 4) uniform texture2D separate;
layout(binding = 5) uniform sampler filtering;

void main()
{
    uint value = imageAtomicAdd(counted, ivec2(0), 1) + atomicAdd(counter.count, 1);
    value += uint(textureLod(sampler2D(separate, filtering), vec2(0), 0).x);
    written[1].values[value] = texelFetch(texels, 0).x;
}
