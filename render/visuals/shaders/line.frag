uniform vec4 u_colour;
uniform float u_width;
uniform float u_ratio;
uniform float u_caps;
varying vec4 v_place;

void main() {
    float beyond = v_place.x - clamp(v_place.x, 0.0, v_place.z);
    float cover = clamp((0.5 * u_width - length(vec2(beyond, v_place.y))) * u_ratio + 0.5, 0.0, 1.0);
    // Round caps would show as beads where see-through segments meet.
    cover *= max(u_caps, step(abs(beyond), 0.0));
    gl_FragColor = vec4(u_colour.rgb, u_colour.a * v_place.w * cover);
}
