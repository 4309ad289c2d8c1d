#version 450

layout(binding = 0) uniform sampler2DArray sources[2];
shared vec4 texel;

void main()
{
    texel = textureLod(sources[gl_WorkGroupID.x], vec3(0), 0);
}
