// The attributes of a mesh's vertex and of the instance that it is drawn for.

layout(location = 0) in vec3 a_position;
layout(location = 1) in vec3 a_normal;
layout(location = 2) in vec4 a_tangent;
layout(location = 3) in vec4 a_uv;
layout(location = 4) in vec4 a_colour;
layout(location = 5) in mat3x4 a_rows;  // from the mesh to the world's axes at the eye
layout(location = 8) in vec4 a_tint;
