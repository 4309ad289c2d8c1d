// Copies the four shader binding tables of a trace, with this device's handles and strides.
#version 450
#extension GL_GOOGLE_include_directive : require
#include "job.glsl"

struct Table {
    uvec2 source, target;
    uint stride, size, capacity, unused;
};

layout(buffer_reference, std430, buffer_reference_align = 16) readonly buffer Job {
    Table tables[4];
    uvec2 groups; // for each, its captured handle and then its live one; sorted by the first
    uvec2 buffer_table;
    // Two VkTraceRaysIndirectCommand2KHR, or 0. The first then gives the tables' sources.
    uvec2 captured_command, live_command;
    uint group_count, captured_words, live_words, alignment, longest_record;
};

// The first word of the group's live handle; 0 where no group has the record's handle.
uint find_group(Job job, Words record)
{
    Words groups = Words(job.groups);
    uint low = 0, high = job.group_count;
    while (low < high) {
        uint middle = (low + high) / 2, start = middle * (job.captured_words + job.live_words);
        uint i = 0;
        while (i < job.captured_words && record.at[i] == groups.at[start + i])
            i++;
        if (i == job.captured_words)
            return start + i;
        if (record.at[i] < groups.at[start + i])
            high = middle;
        else
            low = middle + 1;
    }
    return 0;
}

void copy_record(Job job, Words source, Words target, uint size)
{
    uint handle = size >= 4 * job.captured_words ? find_group(job, source) : 0;
    for (uint i = 0; i < job.live_words; i++)
        target.at[i] = handle != 0 ? Words(job.groups).at[handle + i] : 0;
    for (uint i = job.captured_words; 4 * i < size; i++)
        target.at[i - job.captured_words + job.live_words] = source.at[i];
}

void copy_table(Job job, uint index)
{
    Table table = job.tables[index];
    bool is_indirect = job.captured_command != uvec2(0);
    uint place = index == 0 ? 0 : 6 * index - 2;
    if (is_indirect) {
        Words command = Words(job.captured_command);
        table.source = live_address(job.buffer_table, address_at(command, place));
        table.size = table.source != uvec2(0) ? command.at[place + 2] : 0;
        table.stride = index == 0 ? table.size : command.at[place + 4];
    }
    // As layout_of() in traces.c.
    uint record = min(table.stride != 0 ? table.stride : table.size, job.longest_record);
    uint data = max(record, 4 * job.captured_words) - 4 * job.captured_words;
    uint stride = (4 * job.live_words + data + job.alignment - 1) / job.alignment * job.alignment;
    uint count = table.size == 0 ? 0 : table.stride == 0 ? 1 : (table.size - 1) / table.stride + 1;
    if (count > table.capacity / stride) {
        count = table.capacity / stride;
        Words(job_address(0)).at[0] = 1;
    }
    EACH_ITEM(item, count)
        copy_record(job, Words(advanced(table.source, item, table.stride)),
                    Words(advanced(table.target, item, stride)),
                    min(record, table.size - item * table.stride));
    if (!is_indirect || gl_GlobalInvocationID.x != 0)
        return;
    Words command = Words(job.live_command);
    command.at[place] = count != 0 ? table.target.x : 0;
    command.at[place + 1] = count != 0 ? table.target.y : 0;
    command.at[place + 2] = count * stride;
    command.at[place + 3] = 0;
    if (index != 0) {
        command.at[place + 4] = table.stride != 0 ? stride : 0;
        command.at[place + 5] = 0;
    }
}

void main()
{
    Job job = Job(job_address(gl_WorkGroupID.y));
    for (uint index = 0; index < 4; index++)
        copy_table(job, index);
    // The width, height and depth.
    if (job.captured_command != uvec2(0)) {
        EACH_ITEM(i, 3)
            Words(job.live_command).at[22 + i] = Words(job.captured_command).at[22 + i];
    }
}
