// Texels hold (value, known, unreachable, not copied from next door), or (x, y, known) for hue. Values are scaled to 0..1.
uniform sampler2D u_values;
uniform sampler2D u_colours;
uniform vec4 u_rect;
uniform vec2 u_unpack;  // scale and offset of the texture's numbers
uniform float u_isolines;
uniform float u_hue;
uniform float u_ratio;
uniform vec4 u_line;
uniform vec4 u_ground;
uniform vec4 u_warning;
varying vec2 v_point;

void main() {
    vec4 texel = texture2D(u_values, (v_point - u_rect.xy) / u_rect.zw) * u_unpack.x + u_unpack.y;
    if (u_hue > 0.5) {
        vec3 hue = texture2D(u_colours, vec2(atan(texel.g, texel.r + 1e-12) / 6.2831853 + 0.5, 0.5)).rgb;
        gl_FragColor = vec4(mix(u_ground.rgb, hue, sqrt(min(1.0, length(texel.rg)))), texel.b);
        return;
    }
    float value = texel.r / max(texel.g, 1e-6);
    vec3 colour = texture2D(u_colours, vec2(value, 0.5)).rgb;

    // Lines keep their width in pixels, and fade where they would crowd together.
    float level = value * u_isolines;
    float slope = length(vec2(dFdx(level), dFdy(level)));
    float away = abs(fract(level + 0.5) - 0.5) / max(slope, 1e-9);
    float line = clamp(0.5 * u_ratio + 0.5 - away, 0.0, 1.0) * (1.0 - smoothstep(0.15, 0.35, slope * u_ratio));
    colour = mix(colour, u_line.rgb, u_line.a * line * step(0.5, level) * smoothstep(0.6, 1.0, texel.a));

    float stripe = smoothstep(0.3, 0.4, abs(fract((v_point.x + v_point.y) / 11.0) - 0.5));
    vec3 hatch = mix(u_ground.rgb, u_warning.rgb, 0.1 + 0.3 * stripe);
    gl_FragColor = vec4(mix(colour, hatch, step(texel.g, texel.b)), smoothstep(0.3, 0.6, texel.g + texel.b));
}
