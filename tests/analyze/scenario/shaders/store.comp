#version 450

layout(binding = 0, rgba8) uniform image2DArray target;

void main()
{
    imageStore(target, ivec3(0), vec4(1));
}
