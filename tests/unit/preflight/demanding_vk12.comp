#version 450
// Asks for a feature, a property, shared memory, a special workgroup and a variable index.
#extension GL_KHR_shader_subgroup_vote : require

layout(local_size_x_id = 7, local_size_x = 8, local_size_y = 4) in;
layout(binding = 0) uniform sampler2D textures[2];
layout(binding = 1) buffer Result {
    int which;
    double value;
} results[2];
shared vec4 tile[64];

void main()
{
    tile[gl_LocalInvocationIndex] = textureLod(textures[results[0].which], vec2(0), 0);
    barrier();
    if (subgroupAny(tile[0].x > 0))
        results[1].value = tile[1].y;
}
