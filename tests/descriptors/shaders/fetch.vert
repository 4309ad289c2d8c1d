#version 450
layout(location = 0) in uvec2 mark;
layout(binding = 0) buffer Results { uint words[]; };

void main()
{
    words[mark.x] = mark.y;
}
