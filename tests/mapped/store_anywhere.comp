#version 450
#extension GL_EXT_buffer_reference : require
layout(buffer_reference, buffer_reference_align = 4) buffer Word { uint value; };
layout(buffer_reference, buffer_reference_align = 8) buffer Link { Word target; };
layout(push_constant) uniform Start { Link link; };

void main()
{
    link.target.value += 7u;
}
