#version 450
#extension GL_GOOGLE_include_directive : require
#include "common.glsl"

layout(binding = 1) uniform samplerCube sky;
layout(location = 0) in vec3 from_eye;
layout(location = 1) in vec3 surface_normal;
layout(location = 0) out vec4 color;

// Polished metal: a sharp mip for the reflection, and a coarse one for the ambient light.
void main()
{
    vec3 normal = normalize(surface_normal), ray = normalize(from_eye);
    vec3 mirrored = reflect(ray, normal);
    float fresnel = pow(clamp(1 + dot(ray, normal), 0, 1), 4);
    float lamp = pow(max(dot(mirrored, normalize(vec3(0.5, 0.7, 0.6))), 0), 24);
    vec3 light = (1.5 + fresnel) * sky_light(sky, mirrored, 1) + 0.7 * sky_light(sky, normal, 5.5);
    color = vec4(draw.tint * (light + 3 * lamp), 1);
}
