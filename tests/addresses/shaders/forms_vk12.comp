#version 450
// Finds an address in one of many ways, and advances the word there. No 64-bit integers.
#extension GL_EXT_buffer_reference : require
#extension GL_EXT_buffer_reference_uvec2 : require

layout(constant_id = 0) const uint form = 0;
layout(constant_id = 1) const uint high = 0;
layout(constant_id = 2) const uint low = 0;

layout(buffer_reference, buffer_reference_align = 8) buffer Words { uint at[]; };
layout(buffer_reference, buffer_reference_align = 8) buffer Link;
layout(buffer_reference, buffer_reference_align = 8) buffer Link { Link next; Words words; };
layout(buffer_reference, buffer_reference_align = 16) buffer Matrix {
    layout(row_major) mat2x4 rows;
};

layout(push_constant) uniform Pushed { uint index, pushed_low, pushed_high; };
layout(binding = 0) buffer Table { uint table[]; };
layout(binding = 1) buffer Results { uint sum; uvec2 kept; vec4 column; mat4 copy; };
layout(binding = 2) readonly buffer Identity { mat4 identity; };

void advance(Words words, uint i)
{
    uint advanced = words.at[i] * 3 + 1;
    words.at[i] = advanced;
    sum = sum * 31 + advanced;
}

uvec2 add(uvec2 a, uvec2 b)
{
    uint carry;
    uint sum = uaddCarry(a.x, b.x, carry);
    return uvec2(sum, a.y + b.y + carry);
}

void main()
{
    uvec2 pushed = uvec2(pushed_low, pushed_high);
    if (form == 0) {
        advance(Words(pushed), index);
    } else if (form == 1) {
        advance(Words(uvec2(low, high)), index);
    } else if (form == 2) { // at byte 3
        advance(Words(uvec2(table[0] >> 24 | table[1] << 8, table[1] >> 24 | table[2] << 8)), index);
    } else if (form == 3) { // tagged at both ends, and inverted
        advance(Words(uvec2(~table[4] & ~3u, ~table[5] & 0xffff)), index);
    } else if (form == 4) { // the table has the distance to another buffer
        kept = add(pushed, uvec2(table[6], table[7]));
    } else if (form == 5) {
        advance(Words(kept), index);
    } else if (form == 6) { // a ring
        Link link = Link(pushed);
        for (int i = 0; i < 8; i++) {
            advance(link.words, index);
            link = link.next;
            if (uvec2(link) == pushed)
                break;
        }
    } else if (form == 7) {
        copy = identity;
        column = Matrix(pushed).rows[index];
        sum += atomicAdd(Words(pushed).at[8], 5);
    }
}
