// Agents too small to show a heading: plain points, which cost far less than glyphs.
uniform vec2 u_size;
uniform vec4 u_place;
uniform vec2 u_limits;
uniform float u_pixels;
uniform sampler2D u_colours;
attribute vec2 a_position;
attribute float a_value;
varying vec3 v_colour;

void main() {
    vec2 point = u_place.xy + u_place.zw * a_position;
    gl_Position = vec4(vec2(2.0, -2.0) * point / u_size + vec2(-1.0, 1.0), 0.0, 1.0);
    gl_PointSize = u_pixels;
    v_colour = texture2D(u_colours, vec2((a_value - u_limits.x) * u_limits.y, 0.5)).rgb;
}
