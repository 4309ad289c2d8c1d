#version 450
#extension GL_EXT_buffer_reference : require

layout(buffer_reference, buffer_reference_align = 4) buffer Word { uint value; };
layout(push_constant) uniform Pushed { Word word; };
layout(constant_id = 7) const uint step = 1;

void main()
{
    gl_Position = vec4(0);
    if (gl_VertexIndex == 0)
        atomicAdd(word.value, step);
}
