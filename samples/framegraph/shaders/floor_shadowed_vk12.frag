#version 460
#extension GL_GOOGLE_include_directive : require
#extension GL_EXT_ray_query : require
#include "floor.glsl"

layout(binding = 4) uniform accelerationStructureEXT scene;

// The floor under a lamp high above, with the knot's shadow.
void main()
{
    vec3 place;
    color = floor_color(place);
    rayQueryEXT query;
    rayQueryInitializeEXT(query, scene, gl_RayFlagsOpaqueEXT | gl_RayFlagsTerminateOnFirstHitEXT,
                          0xFF, place, 0, normalize(vec3(-0.3, 1, -0.6)), 10);
    while (rayQueryProceedEXT(query)) {
    }
    if (rayQueryGetIntersectionTypeEXT(query, true) == gl_RayQueryCommittedIntersectionNoneEXT)
        color.rgb += vec3(0.2, 0.17, 0.13);
}
