#version 450
#extension GL_GOOGLE_include_directive : require
#define SAMPLER isampler2DMS
#define FETCH(position, plane) uvec4(texelFetch(image, position, plane))
#include "fetch.glsl"
