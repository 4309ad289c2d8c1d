#version 450

layout(location = 0) in uint value;
layout(location = 0, xfb_buffer = 0, xfb_offset = 0, xfb_stride = 4) flat out uint tripled;

void main()
{
    tripled = 3 * value;
    gl_Position = vec4(0);
}
