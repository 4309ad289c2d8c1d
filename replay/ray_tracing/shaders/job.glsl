// What replay's shaders for ray tracing share. device.c has the other side.
#include "../../addresses/lookup.glsl"

layout(local_size_x = 64) in;

layout(constant_id = 0) const uint JOBS_LOW = 0;
layout(constant_id = 1) const uint JOBS_HIGH = 0;

layout(buffer_reference, std430, buffer_reference_align = 4) buffer Words {
    uint at[];
};

uvec2 advanced(uvec2 address, uint count, uint stride)
{
    uvec2 distance;
    umulExtended(count, stride, distance.y, distance.x);
    return add_addresses(address, distance);
}

uvec2 job_address(uint number)
{
    return advanced(uvec2(JOBS_LOW, JOBS_HIGH), number, 256);
}

uvec2 address_at(Words words, uint index)
{
    return uvec2(words.at[index], words.at[index + 1]);
}

#define EACH_ITEM(item, count) \
    for (uint item = gl_GlobalInvocationID.x; item < (count); item += gl_NumWorkGroups.x * 64)
