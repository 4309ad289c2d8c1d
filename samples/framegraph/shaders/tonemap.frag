#version 450

layout(binding = 1) uniform sampler2D scene;
layout(binding = 2) uniform sampler2D bloom;
layout(binding = 3) uniform sampler2D streak;
layout(location = 0) in vec2 uv;
layout(location = 0) out vec4 color;

void main()
{
    vec3 light = textureLod(scene, uv, 0).rgb + 0.6 * textureLod(bloom, uv, 0).rgb +
                 vec3(0.15, 0.2, 0.3) * textureLod(streak, uv, 0).rgb;
    float vignette = 1 - dot(uv - 0.5, uv - 0.5);
    color = vec4(sqrt(1 - exp(-1.4 * light * vignette)), 1);
}
