#version 450

layout(binding = 0) uniform sampler2DArray source;
shared vec4 texel;

void main()
{
    texel = textureLod(source, vec3(0), 0);
}
