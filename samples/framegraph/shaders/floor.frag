#version 450
#extension GL_GOOGLE_include_directive : require
#include "floor.glsl"

void main()
{
    vec3 place;
    color = floor_color(place);
}
