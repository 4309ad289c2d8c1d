// As in scene.h.
layout(binding = 0) uniform accelerationStructureEXT top;
layout(binding = 1) writeonly buffer Hits {
    uvec4 hits[];
};

vec3 origin_of(uvec2 cell)
{
    return vec3(vec2(cell) + 0.25, 0);
}
