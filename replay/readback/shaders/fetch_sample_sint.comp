#version 450
#extension GL_GOOGLE_include_directive : require
#define SAMPLER isampler2DMS
#define FETCH(position, index) uvec4(texelFetch(image, position, index))
#include "fetch.glsl"
