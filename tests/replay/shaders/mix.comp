#version 450

layout(local_size_x = 4) in;
layout(binding = 0) uniform Factors { uvec4 factors; };
layout(binding = 1) readonly buffer Source { uint source[]; };
layout(binding = 2) buffer Sum { uint sum[]; };

void main()
{
    uint lane = gl_LocalInvocationIndex;
    sum[lane] = sum[lane] * 31 + source[lane] * factors[lane] + source.length();
}
