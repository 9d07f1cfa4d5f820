// Each algorithm as its definition reads: from the whole history of admitted requests, with no
// thought for speed. `fits` says whether one more request would be admitted at time `now`.

/** When the latest window opened: at the first request after the one before had closed. */
const fixedStart = (history, window) =>
  history.reduce((start, time) => (time >= start + window ? time : start), -Infinity)

const between = (history, from, to) => history.filter((time) => time >= from && time < to).length

/** Windows follow on from a first request, until the last two are both empty. */
function slidingStart(history, window, now) {
  let start = -Infinity
  for (const time of [...history, now]) {
    start = time >= start + 2 * window ? time : time >= start + window ? start + window : start
  }
  return start
}

/** When each request leaves a queue that lets one go every `cost` turns, in 1/limit ms. */
function departures(history, { limit, window, cost }) {
  let free = -Infinity
  return history.map((time) => {
    const leaves = Math.max(time * limit, free)
    free = leaves + cost * window
    return leaves
  })
}

const fits = {
  'fixed-window'(history, now, { limit, window, cost }) {
    const start = fixedStart(history, window)
    return now >= start + window || (between(history, start, Infinity) + 1) * cost <= limit
  },

  'sliding-window'(history, now, { limit, window, cost }) {
    const start = slidingStart(history, window, now)
    const previous = between(history, start - window, start) * (start + window - now)
    const current = (between(history, start, Infinity) + 1) * window
    return (previous + current) * cost <= limit * window
  },

  'sliding-log': (history, now, { limit, window, cost }) =>
    (history.filter((time) => time > now - window).length + 1) * cost <= limit,

  // No stretch of time may hold more than the burst and what was earned during it.
  'token-bucket': (history, now, { limit, window, cost, burst }) =>
    history.every(
      (time, index) =>
        (history.length - index + 1) * cost * window <= burst * window + (now - time) * limit,
    ),

  'leaky-bucket': (history, now, rule) =>
    departures([...history, now], rule).at(-1) - now * rule.limit <= rule.burst * rule.window,
}

export const timedAlgorithms = Object.keys(fits)

export class Reference {
  history = []

  constructor({ algorithm, limit, window_seconds, cost = 1, burst = limit }) {
    this.algorithm = algorithm
    this.rule = { limit, window: Math.round(window_seconds * 1000), cost, burst }
  }

  fits(now, history = this.history) {
    return fits[this.algorithm](history, now, this.rule)
  }

  /** How many more requests would be admitted at this instant. */
  spare(now) {
    const history = [...this.history]
    while (this.fits(now, history)) history.push(now)
    return history.length - this.history.length
  }

  /** Returns how many milliseconds the request is held. */
  admit(now) {
    this.history.push(now)
    if (this.algorithm !== 'leaky-bucket') return 0
    const { limit } = this.rule
    return Math.ceil((departures(this.history, this.rule).at(-1) - now * limit) / limit)
  }
}
