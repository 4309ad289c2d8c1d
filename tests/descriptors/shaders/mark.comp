#version 450
layout(push_constant) uniform Constants { uint place, value; };
layout(binding = 0) buffer Results { uint words[]; };

void main()
{
    words[place] += value;
}
