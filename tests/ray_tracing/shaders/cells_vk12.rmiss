#version 460
#extension GL_EXT_ray_tracing : require

layout(shaderRecordEXT) buffer Record {
    uint number;
};
layout(location = 0) rayPayloadInEXT uvec4 hit;

void main()
{
    hit = uvec4(0, 0, 0, number);
}
