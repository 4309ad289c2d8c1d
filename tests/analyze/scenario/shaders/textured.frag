#version 450

layout(binding = 0) uniform sampler2DArray source;
layout(location = 0) out vec4 color;

void main()
{
    color = textureLod(source, vec3(0), 0);
}
