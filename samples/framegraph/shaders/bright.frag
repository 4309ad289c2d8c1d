#version 450

layout(binding = 1) uniform sampler2D scene;
layout(location = 0) in vec2 uv;
layout(location = 0) out vec4 color;

void main()
{
    color = vec4(max(textureLod(scene, uv, 0).rgb - 0.9, 0), 1);
}
