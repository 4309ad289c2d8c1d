#version 450

layout(local_size_x = 64) in;
layout(binding = 0) readonly buffer Source { uint source[]; };
layout(binding = 1) buffer Sum { uint sum[64]; };

void main()
{
    uint lane = gl_LocalInvocationIndex, value = sum[lane];
    for (uint i = lane; i < source.length(); i += 64)
        value = value * 31 + source[i];
    sum[lane] = value;
}
