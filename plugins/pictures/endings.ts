// Browsers show a JPEG or a GIF that lacks its end marker. These tell one from a file that is cut short.

const END_OF_IMAGE = 0xd9
const START_OF_SCAN = 0xda
const COEFFICIENTS = 64

/** `unmarked` has all its scans and no end marker. Whether the last scan is whole, only decoding can tell. */
export function jpegEnding(file: Buffer, channels: number): 'marked' | 'unmarked' | 'cut' {
  let finished = 0
  for (let at = 2; (at = file.indexOf(0xff, at)) >= 0 && at + 1 < file.length;) {
    const marker = file.readUInt8(at + 1)
    if (marker === END_OF_IMAGE) return 'marked'
    // Padding, an escaped byte and a restart have no length.
    if (marker === 0xff || marker === 0 || (marker & 0xf8) === 0xd0) {
      at++
      continue
    }
    const end = at + 2 + file.readUInt16BE(at + 2)
    if (marker === START_OF_SCAN) {
      const [first = 0, last = 0, precision = 0] = file.subarray(end - 3, end)
      if ((precision & 0x0f) === 0) finished += file.readUInt8(at + 4) * (last - first + 1)
    }
    at = end
  }
  return finished >= channels * COEFFICIENTS ? 'unmarked' : 'cut'
}

const [EXTENSION, FRAME, TRAILER] = [0x21, 0x2c, 0x3b]
const FRAME_CONTROL = 0xf9

/** The GIF up to its last whole block, with a trailer. It throws if the file ends inside a frame. */
export function wholeGif(file: Buffer): Buffer {
  const palette = (flags: number): number => (flags & 0x80 ? 3 << ((flags & 7) + 1) : 0)
  let at = 13 + palette(file.readUInt8(10))
  let awaitsFrame = false
  while (file[at] === EXTENSION || file[at] === FRAME) {
    const isFrame = file[at] === FRAME
    awaitsFrame = !isFrame && (awaitsFrame || file[at + 1] === FRAME_CONTROL)
    at += isFrame ? 11 + palette(file.readUInt8(at + 9)) : 2
    for (let size; (size = file.readUInt8(at++)) > 0;) at += size
  }
  if (awaitsFrame && file[at] !== TRAILER) throw new Error('The GIF lacks a frame')
  return Buffer.concat([file.subarray(0, at), Buffer.of(TRAILER)])
}
