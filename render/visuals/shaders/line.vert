// Each segment is a quad, one pixel wider than the line, so that its edge can be smoothed.
uniform vec2 u_size;
uniform float u_width;
attribute vec4 a_ends;
attribute vec3 a_corner;  // along (0 or 1), across (-1 or 1), opacity
varying vec4 v_place;     // along, across, length, opacity

void main() {
    vec2 way = a_ends.zw - a_ends.xy;
    float size = length(way);
    way = size > 1e-6 ? way / size : vec2(1.0, 0.0);
    float pad = 0.5 * u_width + 1.0;
    v_place = vec4(mix(-pad, size + pad, a_corner.x), pad * a_corner.y, size, a_corner.z);
    vec2 point = a_ends.xy + way * v_place.x + vec2(-way.y, way.x) * v_place.y;
    gl_Position = vec4(vec2(2.0, -2.0) * point / u_size + vec2(-1.0, 1.0), 0.0, 1.0);
}
