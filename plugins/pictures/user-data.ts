// H.264 and HEVC let a camera put notes of its own among the frames, and camcorders put the date and place there.
import type { EncodedVideoPacketSource } from 'mediabunny'

/** The type of SEI message that holds them. */
const USER_DATA = 5

/** Where each codec says how many bytes give a unit's length, and which units hold SEI messages. */
const CODECS = {
  avc: { lengthSizeAt: 4, headerBytes: 1, isSei: (first: number) => (first & 0x1f) === 6 },
  hevc: {
    lengthSizeAt: 21,
    headerBytes: 2,
    isSei: (first: number) => [39, 40].includes(first >> 1),
  },
}

/** `unit` is a run of messages, each a type, a size and a payload. */
function hasUserData(unit: Buffer): boolean {
  // A 3 is put after each two zeros, and is not counted.
  const bytes = Buffer.from(unit.toString('latin1').replaceAll('\0\0\x03', '\0\0'), 'latin1')
  let at = 0
  const number = (): number => {
    let sum = 0
    while (bytes[at] === 255) [sum, at] = [sum + 255, at + 1]
    return sum + (bytes[at++] ?? 0)
  }
  while (at < bytes.length) {
    if (number() === USER_DATA) return true
    const size = number()
    at += size
  }
  return false
}

/** Makes `source` leave those notes out of each frame that it is given. A `Conversion` has no hook for it. */
export function dropUserData(source: EncodedVideoPacketSource, codec?: string | null): void {
  if (codec !== 'avc' && codec !== 'hevc') return
  const { lengthSizeAt, headerBytes, isSei } = CODECS[codec]
  const add = source.add.bind(source)
  let description: Uint8Array | undefined
  source.add = (packet, meta) => {
    description ??= meta?.decoderConfig?.description as Uint8Array | undefined
    // Only a browser's own recording lacks it, and that has no such notes.
    if (!description) return add(packet, meta)
    const lengthSize = ((description[lengthSizeAt] ?? 3) & 3) + 1
    const frame = Buffer.from(packet.data.buffer, packet.data.byteOffset, packet.data.length)
    const kept: Buffer[] = []
    for (let at = 0, end; at < frame.length; at = end) {
      end = at + lengthSize + frame.readUIntBE(at, lengthSize)
      const unit = frame.subarray(at + lengthSize, end)
      if (!isSei(unit[0] ?? 0) || !hasUserData(unit.subarray(headerBytes)))
        kept.push(frame.subarray(at, end))
    }
    return add(packet.clone({ data: Buffer.concat(kept) }), meta)
  }
}
