#include "common.glsl"

layout(binding = 1) uniform samplerCube sky;
layout(location = 0) in vec2 uv;
layout(location = 0) out vec4 color;

// A dark round mirror at height 0, with a glowing ring. `place` is the point on it.
vec4 floor_color(out vec3 place)
{
    vec3 ray = view_ray(uv);
    place = camera.eye - ray * camera.eye.y / min(ray.y, -0.001);
    float radius = length(place.xz);
    if (radius > 2.1)
        discard;
    vec3 mirrored = sky_light(sky, ray * vec3(1, -1, 1), 1.5);
    float ring = 1 - smoothstep(0.0, 0.05, abs(radius - 2.03));
    return vec4(0.22 * mirrored + ring * vec3(0.3, 1.6, 2.6), 1);
}
