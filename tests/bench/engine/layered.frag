#version 450

layout(binding = 0) uniform sampler2D layers[3];
layout(location = 0) out vec4 color;

void main()
{
    vec2 at = gl_FragCoord.xy / 16;
    color = mix(texture(layers[0], at), texture(layers[1], at), texture(layers[2], at));
}
