#version 450

layout(local_size_x = 4) in;
layout(binding = 0) uniform usamplerBuffer source;
layout(binding = 1, r32ui) uniform uimageBuffer sum;

void main()
{
    int lane = int(gl_LocalInvocationIndex);
    imageStore(sum, lane, imageLoad(sum, lane) + texelFetch(source, lane) * textureSize(source));
}
