// Each agent is a point, or two triangles where it is larger than the driver's points.
uniform vec2 u_size;
uniform vec4 u_place;   // pixels = xy + zw * position
uniform vec2 u_limits;  // of the value: low, 1 / span
uniform float u_pixels;
uniform vec4 u_fog;
uniform sampler2D u_colours;
attribute vec2 a_position;
attribute vec2 a_heading;
attribute float a_value;
attribute float a_depth;  // -1 nearest to 1 farthest; 0 on a plane
varying vec3 v_colour;
varying vec4 v_shape;     // heading, size in pixels, length as seen
#ifdef TRIANGLES
uniform float u_ratio;
attribute vec2 a_corner;  // -1 or 1
varying vec2 v_within;
#endif

void main() {
    vec2 point = u_place.xy + u_place.zw * a_position;
    float pixels = u_pixels / (1.0 + 0.3 * a_depth);
#ifdef TRIANGLES
    point += 0.5 * a_corner * (pixels + 1.0) / u_ratio;
    v_within = 0.5 + 0.5 * a_corner;
#else
    gl_PointSize = pixels + 1.0;
#endif
    gl_Position = vec4(vec2(2.0, -2.0) * point / u_size + vec2(-1.0, 1.0), 0.0, 1.0);
    float seen = length(a_heading);
    v_shape = vec4(seen > 1e-6 ? a_heading / seen : vec2(1.0, 0.0), pixels, clamp(seen, 0.45, 1.0));
    vec3 colour = texture2D(u_colours, vec2((a_value - u_limits.x) * u_limits.y, 0.5)).rgb;
    v_colour = mix(colour, u_fog.rgb, u_fog.a * clamp(0.5 + 0.6 * a_depth, 0.0, 1.0));
}
