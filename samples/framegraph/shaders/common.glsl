layout(binding = 0) uniform Camera {
    vec3 eye, right, down, forward;
    layout(offset = 64) float spin;
} camera;

layout(push_constant) uniform Draw {
    vec3 tint;
    vec2 step;
    float mirror;
} draw;

vec3 view_ray(vec2 uv)
{
    vec2 edge = 2 * uv - 1;
    return normalize(camera.forward + edge.x * camera.right + edge.y * camera.down);
}

// The sky is stored with a gamma of 2, and alpha holds the sun.
vec3 sky_light(samplerCube sky, vec3 toward, float mip)
{
    vec4 texel = textureLod(sky, toward, mip);
    return texel.rgb * texel.rgb * (1 + 24 * texel.a);
}
