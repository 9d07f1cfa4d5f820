// Copies a video's frames and sound into a new file, so that nothing else of an upload survives.
import { createReadStream } from 'node:fs'
import { stat } from 'node:fs/promises'
import { buffer } from 'node:stream/consumers'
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
const SUBTITLES =
  /hdlr\0{4}(\0{4}|mhlr)(sbtl|subt|subp|clcp)|\x86.(D_WEBVTT\/(SUBT|CAPT)|S_TEXT\/)/s
/** A MOV's text track holds subtitles too, unless it names chapters. */
const [TEXT_TRACK, CHAPTERS] = [/hdlr\0{4}mhlrtext/, /tref.{4}chap/s]

/** Both ends of a file, as Latin-1, for the two things about its tracks that mediabunny does not tell. */
async function readEnds(path: string): Promise<string> {
  const from = (start: number) => buffer(createReadStream(path, { start, end: start + END_BYTES }))
  const { size } = await stat(path)
  return Buffer.concat([await from(0), await from(Math.max(0, size - END_BYTES))]).toString(
    'latin1',
  )
}

const hasSubtitles = (ends: string): boolean =>
  SUBTITLES.test(ends) || (TEXT_TRACK.test(ends) && !CHAPTERS.test(ends))

/** In seconds. A phone can trim a video by only noting a new end, and what it hid must not come back. */
function trimmedEnd(ends: string): number | undefined {
  const [, header] = /\0{3}lmvhd\0.{11}(.{8})/s.exec(ends) ?? []
  // The header of a file in fragments covers only the first.
  if (!header || !/edts.{4}elst/s.test(ends) || /mvex.{4}(mehd|trex)/s.test(ends)) return undefined
  const bytes = Buffer.from(header, 'latin1')
  return bytes.readUInt32BE(4) / bytes.readUInt32BE(0) || undefined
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
  const ends = await readEnds(path)
  if (hasSubtitles(ends)) return 'subtitles'
  for (const track of tracks) if (!(await track.getCodec())) return 'unknown-codec'
  if (await isCutShort(input, tracks)) return 'damaged'

  const format = await formatFor(input, tracks, video)
  const output = new Output({ format, target: new FilePathTarget(target, { chunkSize: 2 ** 20 }) })
  const conversion = await Conversion.init({
    input,
    output,
    trim: { end: trimmedEnd(ends) },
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
    dropUserData(
      track.source as EncodedVideoPacketSource,
      await conversion.utilizedTracks[at]?.getCodec(),
    )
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
