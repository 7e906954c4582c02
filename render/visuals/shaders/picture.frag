uniform sampler2D u_picture;
uniform vec4 u_rect;
varying vec2 v_point;

void main() {
    gl_FragColor = texture2D(u_picture, (v_point - u_rect.xy) / u_rect.zw);
}
