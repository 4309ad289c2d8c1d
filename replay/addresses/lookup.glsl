// For replay's own shaders: searches a table of table.h, whose address vkt_address_table_of gives.
#extension GL_EXT_buffer_reference : require
#extension GL_EXT_buffer_reference_uvec2 : require

layout(buffer_reference, std430, buffer_reference_align = 16) readonly buffer AddressRows {
    uvec4 rows[];
};

uvec2 add_addresses(uvec2 a, uvec2 b)
{
    uint carry;
    uint low = uaddCarry(a.x, b.x, carry);
    return uvec2(low, a.y + b.y + carry);
}

// 0, and an address that nothing has had, come back unchanged.
uvec2 live_address(uvec2 table, uvec2 captured)
{
    AddressRows found = AddressRows(table);
    uint low = 1;
    for (uint count = found.rows[0].x; count > 1; count -= count / 2) {
        uvec2 begin = found.rows[low + count / 2].xy;
        if (begin.y < captured.y || (begin.y == captured.y && begin.x <= captured.x))
            low += count / 2;
    }
    return add_addresses(captured, found.rows[low].zw);
}
