// Copies a video's frames and sound into a new file, so that nothing else of an upload survives.
import { open } from 'node:fs/promises'
import {
  Conversion,
  EncodedPacketSink,
  FilePathSource,
  FilePathTarget,
  Input,
  MATROSKA,
  MP4,
  Mp4OutputFormat,
  Output,
  QTFF,
  WEBM,
  WebMOutputFormat,
  type EncodedVideoPacketSource,
  type InputTrack,
  type InputVideoTrack,
} from 'mediabunny'
import type { Size } from './decode.js'
import { dropUserData } from './user-data.js'

export interface VideoOrder {
  kind: 'video'
  path: string
  /** Where the copy is written. */
  target: string
}
export type Rewritten = Size & { extension: string }
export type VideoFault = 'damaged' | 'sound-only' | 'unknown-codec' | 'subtitles'

/** How much of the length that a file states may be missing from it. */
const SLACK_SECONDS = 1
/** The list of tracks is within this much of one end of a file. */
const END_BYTES = 4 * 2 ** 20
/** An MP4's handler for subtitles or captions, or a WebM's codec for them. */
const SUBTITLES = /hdlr\0{4}(\0{4}|mhlr)(sbtl|subt|subp|clcp)|\x86.(D_WEBVTT\/(SUBT|CAPT)|S_TEXT\/)/s
/** A MOV's text track holds subtitles too, unless it names chapters. */
const [TEXT_TRACK, CHAPTERS] = [/hdlr\0{4}mhlrtext/, /tref.{4}chap/s]

/** mediabunny neither copies these nor says that they are there. */
async function hasSubtitles(path: string): Promise<boolean> {
  const file = await open(path)
  try {
    const { size } = await file.stat()
    for (const position of [0, Math.max(0, size - END_BYTES)]) {
      const { buffer, bytesRead } = await file.read(Buffer.alloc(END_BYTES), { position })
      const end = buffer.toString('latin1', 0, bytesRead)
      if (SUBTITLES.test(end) || (TEXT_TRACK.test(end) && !CHAPTERS.test(end))) return true
    }
    return false
  } finally {
    await file.close()
  }
}

/** mediabunny would copy what there is, and say nothing. */
async function isCutShort(input: Input, tracks: InputTrack[]): Promise<boolean> {
  for (const track of tracks)
    if (!(await new EncodedPacketSink(track).getPacket(Infinity))) return true
  const stated = (await input.getDurationFromMetadata(tracks)) ?? 0
  return stated > (await input.computeDuration(tracks)) + SLACK_SECONDS
}

/** An iPhone records the same sound twice: in stereo, and in a spatial form that only Apple's players read. */
async function withoutSpatialSound(tracks: InputTrack[]): Promise<InputTrack[]> {
  const codecs = await Promise.all(tracks.map((it) => it.getInternalCodecId()))
  const others = tracks.filter((_, at) => codecs[at] !== 'apac')
  return others.some((it) => it.isAudioTrack()) ? others : tracks
}

/** A WebM stays one if it can. An MP4 holds any codec, and can say which way is up. */
async function formatFor(input: Input, tracks: InputTrack[], video: InputVideoTrack) {
  const webm = new WebMOutputFormat()
  const codecs = await Promise.all(tracks.map((it) => it.getCodec()))
  const staysWebm =
    (await input.getFormat()) === WEBM &&
    codecs.every((it) => it && webm.getSupportedCodecs().includes(it)) &&
    !(await video.getRotation()) &&
    !(await video.getFlip())
  // With its index first, it plays before it has all arrived.
  return staysWebm ? webm : new Mp4OutputFormat({ fastStart: 'reserve' })
}

async function copy(input: Input, { path, target }: VideoOrder): Promise<Rewritten | VideoFault> {
  const tracks = await withoutSpatialSound(await input.getTracks())
  const video = await input.getPrimaryVideoTrack()
  if (!video) return tracks.length > 0 ? 'sound-only' : 'damaged'
  if (await hasSubtitles(path)) return 'subtitles'
  for (const track of tracks) if (!(await track.getCodec())) return 'unknown-codec'
  if (await isCutShort(input, tracks)) return 'damaged'

  const format = await formatFor(input, tracks, video)
  const output = new Output({ format, target: new FilePathTarget(target, { chunkSize: 2 ** 20 }) })
  const conversion = await Conversion.init({
    input,
    output,
    tags: { creationTime: null },
    copy: { mode: 'forced', shiftTolerance: Infinity },
    // The room for the index would otherwise be guessed from the first frames.
    video: async (track) => ({
      maximumPacketCount: (await track.computePacketStats()).packetCount,
    }),
    showWarnings: false,
  })
  if (tracks.some((it) => !conversion.utilizedTracks.includes(it))) return 'unknown-codec'
  for (const [at, track] of output.tracks.entries()) {
    track.metadata.name = undefined
    dropUserData(track.source as EncodedVideoPacketSource, await conversion.utilizedTracks[at]?.getCodec())
  }
  await conversion.execute()
  const [width, height] = [await video.getDisplayWidth(), await video.getDisplayHeight()]
  return width > 0 && height > 0 ? { width, height, extension: format.fileExtension } : 'damaged'
}

export async function rewriteVideo(order: VideoOrder): Promise<Rewritten | VideoFault> {
  // No other formats, since a playlist would name files to open.
  const formats = [MP4, QTFF, WEBM, MATROSKA]
  const input = new Input({ formats, source: new FilePathSource(order.path) })
  return copy(input, order).catch(() => 'damaged')
}
