#version 450

layout(local_size_x = 4) in;
layout(binding = 0) uniform Source { uvec4 source; };
layout(binding = 1) buffer Sum { uint sum[]; };

void main()
{
    uint lane = gl_LocalInvocationIndex;
    sum[lane] = sum[lane] * 31 + source[lane];
}
