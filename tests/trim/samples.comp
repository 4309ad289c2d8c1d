#version 450

layout(local_size_x = 16, local_size_y = 4) in;
layout(binding = 0) uniform sampler2DMS image;
layout(binding = 1) buffer Values { vec4 values[16][16][4]; };

void main()
{
    ivec2 at = ivec2(gl_LocalInvocationID);
    for (int y = 0; y < 16; y++)
        values[y][at.x][at.y] = texelFetch(image, ivec2(at.x, y), at.y);
}
