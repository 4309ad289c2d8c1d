#version 450
#extension GL_GOOGLE_include_directive : require
#define SAMPLER sampler2DArray
#define FETCH(position, plane) floatBitsToUint(texelFetch(image, ivec3(position, plane), 0))
#include "fetch.glsl"
