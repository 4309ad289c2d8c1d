#version 450
#extension GL_GOOGLE_include_directive : require
#define SAMPLER usampler2DMS
#define FETCH(position, plane) texelFetch(image, position, plane)
#include "fetch.glsl"
