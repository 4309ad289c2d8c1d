#version 450

layout(binding = 0) uniform sampler2DArray source;
layout(push_constant) uniform Choice { uint samples; };
shared vec4 texel;

void main()
{
    if (samples != 0)
        texel = textureLod(source, vec3(0), 0);
}
