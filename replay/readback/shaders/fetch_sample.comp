#version 450
#extension GL_GOOGLE_include_directive : require
#define SAMPLER sampler2DMS
#define FETCH(position, plane) floatBitsToUint(texelFetch(image, position, plane))
#include "fetch.glsl"
