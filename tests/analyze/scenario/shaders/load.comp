#version 450

layout(binding = 0, rgba8) uniform image2DArray source;
shared vec4 texel;

void main()
{
    texel = imageLoad(source, ivec3(0));
}
