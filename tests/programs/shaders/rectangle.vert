#version 450

layout(push_constant) uniform Push {
    vec4 edges, color;
    float depth;
};
layout(location = 0) flat out vec4 fill;

void main()
{
    bool right = (0x16 >> gl_VertexIndex & 1) != 0, bottom = (0x34 >> gl_VertexIndex & 1) != 0;
    gl_Position = vec4(right ? edges.z : edges.x, bottom ? edges.w : edges.y, depth, 1);
    fill = color;
}
