#version 300 es
precision highp float;

uniform sampler2D palette;

in float shade;
in float level;

out vec4 colour;

void main() {
  colour = vec4(texture(palette, vec2(level, 0.5)).rgb * shade, 1.0);
}
