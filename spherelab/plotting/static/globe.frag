#version 300 es
precision highp float;

uniform sampler2D palette;
uniform vec3 paper;
uniform float rimSharpness; // Pixels per radius, or 0 where the outline is not a circle.

in float shade;
in float level;
in vec2 onScreen;

out vec4 colour;

void main() {
  // Fading the last pixel of the rim gives a smooth edge at half the cost of multisampling.
  float cover = rimSharpness > 0.0 ? clamp((1.0 - length(onScreen)) * rimSharpness, 0.0, 1.0) : 1.0;
  colour = vec4(mix(paper, texture(palette, vec2(level, 0.5)).rgb * shade, cover), 1.0);
}
