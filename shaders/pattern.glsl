// Patterns averaged over a pixel's footprint, so that they fade to their mean without shimmer.

// The share of [x - width/2, x + width/2] that bars cover, when a bar `duty` wide stands in the
// middle of every unit.
vec2 bars(vec2 x, vec2 width, vec2 duty) {
  vec2 low = x - 0.5 * (width + 1.0 - duty);
  vec2 high = low + width;
  return ((floor(high) - floor(low)) * duty + min(fract(high), duty) - min(fract(low), duty)) /
         width;
}

// The share of that interval which lies between `from` and `to`.
vec2 band(vec2 x, vec2 width, float from, float to) {
  return clamp((min(x + 0.5 * width, to) - max(x - 0.5 * width, from)) / width, 0.0, 1.0);
}
