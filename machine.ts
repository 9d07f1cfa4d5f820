// How much of each thing this machine has room for. The costs are those that `bench/parts/smallest.ts` finds.
import { availableParallelism, totalmem } from 'node:os'

export interface Sizes {
  /** Whether Postgres and the helpers must do with less than they would take. */
  isSmall: boolean
  postgresCacheMb: number
  databaseConnections: number
  maxConnections: number
  maxStreams: number
  /** Past this, requests are shed. */
  heapMb: number
  entryCacheMb: number
  /** For strangers' reads. */
  answerCacheMb: number
  fileCacheMb: number
  /** Each keeps 19 MB. */
  hashingThreads: number
  decoders: number
  /** What one decoder may take. */
  decoderMb: number
}

/** The system, and an idle Chirpy with its Postgres. */
const RESERVED_MB = 256

const between = (least: number, value: number, most: number): number =>
  Math.floor(Math.min(most, Math.max(least, value)))

export function sizesFor(memoryMb: number, cores: number): Sizes {
  const spareMb = memoryMb - RESERVED_MB
  const isSmall = memoryMb < 1536
  const decoders = between(1, spareMb / 768, Math.min(4, cores))
  // One that holds a request takes up to 60 kB, so together they have a third of what is spare.
  const maxConnections = between(512, 6 * spareMb, 20_000)
  return {
    isSmall,
    postgresCacheMb: between(16, memoryMb / (isSmall ? 16 : 8), 1024),
    databaseConnections: between(4, memoryMb / 128, 10),
    maxConnections,
    maxStreams: Math.min(5000, maxConnections >> 1),
    heapMb: between(128, memoryMb / 3, Infinity),
    entryCacheMb: between(2, memoryMb / 128, 32),
    answerCacheMb: between(2, spareMb / 48, 256),
    fileCacheMb: between(2, memoryMb / 128, 16),
    hashingThreads: between(1, spareMb / 200, Math.min(4, cores + 1)),
    decoders,
    decoderMb: between(150, (0.6 * spareMb) / decoders, Infinity),
  }
}

/** Within a container's limit, if there is one. */
export const MEMORY_MB = Math.min(totalmem(), process.constrainedMemory() || Infinity) / 2 ** 20
export const SIZES = sizesFor(MEMORY_MB, availableParallelism())
