// Copies the primitives of one geometry into a tight array, as gather.h describes.
#version 450
#extension GL_GOOGLE_include_directive : require
#include "job.glsl"

const uint TRIANGLES = 0, BOXES = 1, INSTANCES = 2, INSTANCE_ADDRESSES = 3;
const uint NOT_A_NUMBER = 0x7FC00000;

layout(buffer_reference, std430, buffer_reference_align = 16) readonly buffer Job {
    uvec4 range; // a VkAccelerationStructureBuildRangeInfoKHR
    uvec2 indirect_range, data, indices, transform;
    uvec2 target, target_transform;
    uvec2 buffer_table, structure_table;
    uint kind, count, stride, index_size, vertex_size;
};

// Up to 4 bytes from any address. It touches no word that lacks one of them.
uint read_bytes(uvec2 address, uint size)
{
    Words words = Words(uvec2(address.x & ~3u, address.y));
    uint skipped = address.x & 3, value = words.at[0] >> (8 * skipped);
    if (skipped + size > 4)
        value |= words.at[1] << (32 - 8 * skipped);
    return size < 4 ? bitfieldExtract(value, 0, int(8 * size)) : value;
}

void gather_triangle(Job job, uvec4 range, uint item)
{
    uint words = (job.vertex_size + 3) / 4;
    for (uint corner = 3 * item; corner < 3 * item + 3; corner++) {
        Words target = Words(advanced(job.target, corner, 4 * words));
        uvec2 vertex = job.data;
        uint index = corner;
        if (job.index_size == 0)
            vertex = advanced(vertex, range.y, 1);
        else if (item < range.x)
            index = read_bytes(advanced(advanced(job.indices, range.y, 1), corner, job.index_size),
                               job.index_size);
        vertex = advanced(vertex, range.z + index, job.stride);
        for (uint i = 0; i < words; i++) {
            uint word = 0;
            if (item < range.x)
                word = read_bytes(advanced(vertex, i, 4), min(job.vertex_size - 4 * i, 4));
            target.at[i] = word;
        }
    }
}

void gather_item(Job job, uvec4 range, uint item)
{
    uint words = job.kind == BOXES ? 6 : 16;
    Words target = Words(advanced(job.target, item, 4 * words));
    if (item >= range.x) {
        for (uint i = 0; i < words; i++)
            target.at[i] = job.kind == BOXES ? NOT_A_NUMBER : 0;
        return;
    }
    Words source = Words(advanced(advanced(job.data, range.y, 1), item, job.stride));
    if (job.kind == INSTANCE_ADDRESSES)
        source = Words(live_address(job.buffer_table, address_at(source, 0)));
    for (uint i = 0; i < words; i++)
        target.at[i] = source.at[i];
    if (job.kind != BOXES && job.structure_table != uvec2(0)) {
        uvec2 structure = live_address(job.structure_table, address_at(source, 14));
        target.at[14] = structure.x;
        target.at[15] = structure.y;
    }
}

void main()
{
    Job job = Job(job_address(gl_WorkGroupID.y));
    uvec4 range = job.range;
    if (job.indirect_range != uvec2(0)) {
        Words words = Words(job.indirect_range);
        range = uvec4(words.at[0], words.at[1], words.at[2], words.at[3]);
    }
    if (job.transform != uvec2(0)) {
        EACH_ITEM(i, 12)
            Words(job.target_transform).at[i] = Words(advanced(job.transform, range.w, 1)).at[i];
    }
    EACH_ITEM(item, job.count) {
        if (job.kind == TRIANGLES)
            gather_triangle(job, range, item);
        else
            gather_item(job, range, item);
    }
}
