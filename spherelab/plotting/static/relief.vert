#version 300 es

layout(location = 0) in vec3 position;
layout(location = 1) in vec3 normal;
layout(location = 2) in float value; // With the ends of the colour bar at -1 and 1.

uniform mat3 axes; // Columns: right, up, towards the viewer.
uniform vec2 scale;
uniform vec3 light;
uniform vec2 shading; // Ambient and diffuse.

out float shade;
out float level;

void main() {
  vec3 seen = position * axes;
  shade = shading.x + shading.y * max(dot(normalize(normal * axes), light), 0.0);
  level = 0.5 + 0.5 * value;
  gl_Position = vec4(seen.xy * scale, -0.5 * seen.z, 1.0);
}
