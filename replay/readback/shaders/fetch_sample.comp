#version 450
#extension GL_GOOGLE_include_directive : require
#define SAMPLER sampler2DMS
#define FETCH(position, index) floatBitsToUint(texelFetch(image, position, index))
#include "fetch.glsl"
