// A world whose colour is its direction in the room frame.

in vec3 v_direction;

out vec4 o_colour;

void main() { o_colour = vec4(normalize(v_direction), 1.0); }
