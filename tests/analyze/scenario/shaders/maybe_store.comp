#version 450

layout(binding = 0, rgba8) uniform image2DArray target;

void main()
{
    if (gl_WorkGroupID.x != 0)
        imageStore(target, ivec3(0), vec4(1));
}
