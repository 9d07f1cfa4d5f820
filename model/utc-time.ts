/** To the minute, for a sentence. */
export const inUtc = (time: number | string): string =>
  `${new Date(time).toISOString().slice(0, 16).replace('T', ' ')} UTC`
