#version 460
#extension GL_EXT_ray_query : require
#extension GL_EXT_ray_tracing : require
#extension GL_GOOGLE_include_directive : require
#include "scene.glsl"

layout(local_size_x = 4, local_size_y = 2) in;
layout(push_constant) uniform Push {
    uvec2 address; // of the structure; 0 takes the descriptor's
    uint box_depth;
};

void main()
{
    uvec2 cell = gl_LocalInvocationID.xy;
    rayQueryEXT query;
    if (address == uvec2(0))
        rayQueryInitializeEXT(query, top, gl_RayFlagsOpaqueEXT, 0xFF, origin_of(cell), 0, vec3(0, 0, 1), 9);
    else
        rayQueryInitializeEXT(query, accelerationStructureEXT(address), gl_RayFlagsOpaqueEXT, 0xFF,
                              origin_of(cell), 0, vec3(0, 0, 1), 9);
    while (rayQueryProceedEXT(query))
        rayQueryGenerateIntersectionEXT(query, box_depth);
    uvec4 hit = uvec4(0);
    if (rayQueryGetIntersectionTypeEXT(query, true) != gl_RayQueryCommittedIntersectionNoneEXT)
        hit = uvec4(round(rayQueryGetIntersectionTEXT(query, true)),
                    rayQueryGetIntersectionInstanceCustomIndexEXT(query, true),
                    rayQueryGetIntersectionPrimitiveIndexEXT(query, true), 0);
    hits[4 * cell.y + cell.x] = hit;
}
