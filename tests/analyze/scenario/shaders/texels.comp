#version 450

layout(binding = 0) uniform textureBuffer source;
shared vec4 texel;

void main()
{
    texel = texelFetch(source, 0);
}
