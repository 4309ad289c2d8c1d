#version 450
// Writes stored values into one sample of whichever attachment the render pass has.

layout(push_constant) uniform Box {
    ivec2 origin;
    int width;
    uint sample_index;
    uint stencil_bits; // a texel that lacks any of these is left as it is
} box;

layout(binding = 0) readonly buffer Values {
    uvec4 values[];
};

layout(location = 0) out vec4 real;
layout(location = 1) out uvec4 whole;
layout(location = 2) out ivec4 integer;

void main()
{
    ivec2 at = ivec2(gl_FragCoord.xy) - box.origin;
    uvec4 value = values[at.y * box.width + at.x];
    real = uintBitsToFloat(value);
    whole = value;
    integer = ivec4(value);
    gl_FragDepth = real.x;
    bool is_written = (value.x & box.stencil_bits) == box.stencil_bits;
    gl_SampleMask[0] = is_written ? 1 << box.sample_index : 0;
}
