uniform sampler2D u_mask;
uniform vec4 u_rect;
uniform vec4 u_colour;
varying vec2 v_point;

void main() {
    gl_FragColor = vec4(u_colour.rgb, u_colour.a * texture2D(u_mask, (v_point - u_rect.xy) / u_rect.zw).r);
}
