#version 450

layout(binding = 0) uniform Block { vec4 used; vec4 unused[15]; };
shared vec4 copy;

void main()
{
    copy = used;
}
