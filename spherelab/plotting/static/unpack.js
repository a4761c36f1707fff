const ARRAY_TYPES = {
  uint8: Uint8Array,
  int16: Int16Array,
  uint16: Uint16Array,
  uint32: Uint32Array,
  float32: Float32Array,
  float64: Float64Array,
};

/** Reads a message made by `pack` in plotting/browser.py. An empty one gives null. */
export function unpack(buffer) {
  if (buffer?.arrays) return buffer; // It has been read already.
  if (!buffer?.byteLength) return null;
  const padded = (size) => 8 * Math.ceil(size / 8);
  const length = new DataView(buffer).getUint32(0, true);
  const message = JSON.parse(new TextDecoder().decode(new Uint8Array(buffer, 8, length)));
  let offset = 8 + padded(length);
  for (const [name, type, size] of message.arrays) {
    message[name] = new ARRAY_TYPES[type](buffer, offset, size);
    offset += padded(message[name].byteLength);
  }
  return message;
}

/** The bytes that are written into a page as the base 64 text of `node`. */
export function bytesIn(node) {
  const text = atob(node.textContent);
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
  return bytes;
}
