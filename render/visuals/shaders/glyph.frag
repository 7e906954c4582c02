// A dart (0), or a disc (1), square (2) or diamond (3) with a dart cut into it. Distances are in half glyph sizes.
uniform float u_glyph;
uniform vec4 u_rim;
varying vec3 v_colour;
varying vec4 v_shape;
#ifdef TRIANGLES
varying vec2 v_within;
#else
#define v_within gl_PointCoord
#endif

float dart(vec2 p) {
    float flank = dot(vec2(p.x - 0.98, abs(p.y)), vec2(0.33, 0.944));
    float notch = dot(vec2(p.x + 0.4, abs(p.y)), vec2(-0.85, -0.526));
    return max(flank, notch);
}

void main() {
    float half_size = 0.5 * v_shape.z;
    vec2 s = (v_within - 0.5) * vec2(1.0, -1.0) * (v_shape.z + 1.0) / half_size;
    vec2 p = vec2(dot(s, v_shape.xy), s.y * v_shape.x - s.x * v_shape.y);
    float body = u_glyph < 1.5 ? length(p) - 0.92
               : u_glyph < 2.5 ? max(abs(s.x), abs(s.y)) - 0.8 : 0.707 * (abs(s.x) + abs(s.y) - 1.0);
    float edge = half_size * (u_glyph > 0.5 ? body : dart(vec2(p.x / v_shape.w, p.y)));
    float detail = smoothstep(3.0, 8.0, half_size);
    float dark = 0.7 * detail * clamp(edge + 1.5, 0.0, 1.0);
    vec3 colour = mix(v_colour, u_rim.rgb, dark);
    if (u_glyph > 0.5) {
        float inside = clamp(0.5 - 0.6 * half_size * dart((p - vec2(0.1, 0.0)) / 0.6), 0.0, 1.0);
        vec3 ink = dot(v_colour, vec3(0.4, 0.5, 0.1)) < 0.36 ? vec3(1.0) : u_rim.rgb;
        colour = mix(colour, ink, 0.75 * inside * smoothstep(2.0, 4.0, half_size));
    }
    gl_FragColor = vec4(colour, clamp(0.5 - edge, 0.0, 1.0));
}
