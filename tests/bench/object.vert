#version 450

layout(set = 0, binding = 0) uniform Object { mat4 transform; };
layout(push_constant) uniform Placement { vec4 offset; };
layout(location = 0) in vec4 position;

void main()
{
    gl_Position = transform * position + offset;
}
