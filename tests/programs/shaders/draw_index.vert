#version 460

void main()
{
    gl_Position = vec4(gl_DrawID, 0, 0, 1);
}
