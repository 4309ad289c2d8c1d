#version 450
#extension GL_GOOGLE_include_directive : require
#include "common.glsl"

layout(binding = 1) uniform sampler2D source;
layout(location = 0) in vec2 uv;
layout(location = 0) out vec4 color;

const float weights[] = {0.22, 0.19, 0.12, 0.06, 0.02};

void main()
{
    vec3 sum = vec3(0);
    for (int tap = -4; tap <= 4; tap++)
        sum += weights[abs(tap)] * textureLod(source, uv + tap * draw.step, 0).rgb;
    color = vec4(sum * draw.tint, 1);
}
