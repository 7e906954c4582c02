// Triangles in logical pixels, y downward.
uniform vec2 u_size;
attribute vec2 a_point;
varying vec2 v_point;

void main() {
    v_point = a_point;
    gl_Position = vec4(vec2(2.0, -2.0) * a_point / u_size + vec2(-1.0, 1.0), 0.0, 1.0);
}
