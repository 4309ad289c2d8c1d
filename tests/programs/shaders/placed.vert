#version 450

layout(push_constant) uniform Push {
    vec4 edges, color;
    float depth;
};
layout(location = 0) in vec2 corner;
layout(location = 0) flat out vec4 fill;

void main()
{
    gl_Position = vec4(mix(edges.xy, edges.zw, corner), depth, 1);
    fill = color;
}
