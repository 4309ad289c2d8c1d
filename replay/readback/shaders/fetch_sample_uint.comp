#version 450
#extension GL_GOOGLE_include_directive : require
#define SAMPLER usampler2DMS
#define FETCH(position, index) texelFetch(image, position, index)
#include "fetch.glsl"
