#pragma once

namespace cupola::runtime {

/// Sets the current context's switches, masks, functions and bindings as in a new context, but for
/// the framebuffer, the viewport, textures and indexed buffers, which every pass sets for itself.
void reset_gl_state();

}  // namespace cupola::runtime
