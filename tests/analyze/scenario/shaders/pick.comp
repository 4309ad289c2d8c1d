#version 450

layout(binding = 0) uniform sampler2DArray sources[2];
layout(push_constant) uniform Choice { uint index; };
shared vec4 texel;

void main()
{
    texel = textureLod(sources[index], vec3(0), 0);
}
