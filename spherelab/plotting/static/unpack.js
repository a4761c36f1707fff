const ARRAY_TYPES = {
  uint8: Uint8Array,
  int16: Int16Array,
  uint32: Uint32Array,
  float32: Float32Array,
};

/** Reads a message made by `pack` in plotting/browser.py. An empty one gives null. */
export function unpack(buffer) {
  if (buffer?.arrays) return buffer; // It has been read already.
  if (!buffer?.byteLength) return null;
  const padded = (size) => 4 * Math.ceil(size / 4);
  const length = new DataView(buffer).getUint32(0, true);
  const message = JSON.parse(new TextDecoder().decode(new Uint8Array(buffer, 4, length)));
  let offset = 4 + padded(length);
  for (const [name, type, size] of message.arrays) {
    message[name] = new ARRAY_TYPES[type](buffer, offset, size);
    offset += padded(message[name].byteLength);
  }
  return message;
}
