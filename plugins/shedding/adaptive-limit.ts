export interface AdaptiveOptions {
  /** As much as the resource does at once without queueing, such as a pool's connections. */
  min: number
  max: number
  /** Latency below this never counts as congestion, however fast the resource has been. */
  latencyFloorMs: number
}

const WINDOW_MS = 100
const MIN_SAMPLES = 5
const TOLERANCE = 2

/**
 * A concurrency limit that follows latency, in the manner of Envoy's gradient controller: it
 * shrinks in proportion as latency passes twice its baseline, and otherwise grows by its root.
 * The baseline is measured anew whenever the limit is at its minimum, where nothing queues. A
 * moving average would instead creep up under a long overload, and take the limit with it.
 */
export class AdaptiveLimit {
  value: number
  #baselineMs = Infinity
  #window = { openedAt: -Infinity, samples: 0, totalMs: 0, peak: 0 }

  constructor(private readonly options: AdaptiveOptions) {
    this.value = Math.round(Math.sqrt(options.min * options.max))
  }

  record(startedAt: number, now: number, running: number): void {
    const window = this.#window
    // Work admitted under the previous limit says nothing about this one.
    if (startedAt < window.openedAt) return
    window.samples++
    window.totalMs += now - startedAt
    window.peak = Math.max(window.peak, running)
    if (window.samples < MIN_SAMPLES || now - window.openedAt < WINDOW_MS) return

    this.#adjust(window.totalMs / window.samples, window.peak)
    this.#window = { openedAt: now, samples: 0, totalMs: 0, peak: 0 }
  }

  #adjust(latencyMs: number, peak: number): void {
    const { min, max, latencyFloorMs } = this.options
    this.#baselineMs = peak <= min ? latencyMs : Math.min(this.#baselineMs, latencyMs)
    const gradient = Math.max(latencyFloorMs, TOLERANCE * this.#baselineMs) / latencyMs
    if (gradient < 1) this.value = Math.max(min, Math.floor(this.value * Math.max(0.5, gradient)))
    else if (peak >= this.value)
      this.value = Math.min(max, Math.ceil(this.value + Math.sqrt(this.value)))
  }
}
