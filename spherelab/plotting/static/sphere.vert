#version 300 es

uniform vec2 scale;

out vec2 onScreen; // In radii, from the globe's centre.

// The corners of a polygon of 16 sides round the globe's outline.
void main() {
  float halfSide = radians(180.0) / 16.0;
  float angle = 2.0 * halfSide * float(gl_VertexID);
  onScreen = vec2(cos(angle), sin(angle)) / cos(halfSide);
  gl_Position = vec4(onScreen * scale, 0.0, 1.0);
}
