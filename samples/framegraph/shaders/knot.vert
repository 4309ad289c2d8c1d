#version 450
#extension GL_GOOGLE_include_directive : require
#include "common.glsl"

layout(location = 0) in vec3 position;
layout(location = 1) in vec3 normal;
layout(location = 0) out vec3 from_eye;
layout(location = 1) out vec3 surface_normal;

void main()
{
    float s = sin(camera.spin), c = cos(camera.spin);
    mat3 spin = mat3(c, 0, -s, 0, 1, 0, s, 0, c);
    vec3 flip = vec3(1, draw.mirror, 1);
    vec3 ray = (spin * position + vec3(0, 1.08, 0)) * flip - camera.eye;
    from_eye = ray * flip;
    surface_normal = spin * normal;

    const float near = 0.5;
    float depth = dot(ray, camera.forward);
    gl_Position = vec4(dot(ray, camera.right) / dot(camera.right, camera.right),
                       dot(ray, camera.down) / dot(camera.down, camera.down), depth - near, depth);
}
