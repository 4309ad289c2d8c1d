#version 450

layout(binding = 0) buffer Source { uint word; };
shared uint copy;

void main()
{
    copy = word;
}
