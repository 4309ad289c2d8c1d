// Makes the instances, as a game's culling would. The address comes in a form that nothing could
// recognize.
#version 460
#extension GL_EXT_buffer_reference : require

layout(local_size_x = 4) in;

struct Instance {
    vec4 rows[3];
    uvec4 words;
};
layout(buffer_reference) writeonly buffer Instances {
    Instance at[];
};
layout(push_constant) uniform Push {
    Instances instances;
    uvec2 inverted_address;
};

void main()
{
    uint column = gl_LocalInvocationID.x;
    instances.at[column] =
        Instance(vec4[](vec4(1, 0, 0, column), vec4(0, 1, 0, 0), vec4(0, 0, 1, 3 - column)),
                 uvec4(column | 0xFF000000, column, ~inverted_address));
}
