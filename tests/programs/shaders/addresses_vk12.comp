#version 450
#extension GL_EXT_buffer_reference : require

layout(local_size_x = 16) in;
layout(buffer_reference, buffer_reference_align = 4) buffer Words { uint at[]; };
layout(buffer_reference, buffer_reference_align = 8) buffer Table { Words words; };
layout(push_constant) uniform Push {
    Table first, second;
    Words sum;
};

void main()
{
    uint lane = gl_LocalInvocationIndex;
    sum.at[lane] = first.words.at[lane] + second.words.at[lane];
}
