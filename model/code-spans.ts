// Finds what is between backticks. The web app bundles this file, so it imports nothing.

/** So many backticks can hold several lines. */
export const FENCE = 3

interface Run {
  start: number
  end: number
  line: number
  /** The next of the same length. */
  twin?: Run
}

function runsIn(text: string): Run[] {
  const runs: Run[] = []
  const latest = new Map<number, Run>()
  let line = 0
  for (const { 0: found, index: start } of text.matchAll(/`+|\n/g)) {
    if (found === '\n') line++
    else {
      const run = { start, end: start + found.length, line }
      const earlier = latest.get(found.length)
      if (earlier) earlier.twin = run
      latest.set(found.length, run)
      runs.push(run)
    }
  }
  return runs
}

/** Where the code that `run` opens ends, if it opens any. */
function endOf(text: string, { start, end, line, twin }: Run): number | undefined {
  const before = text[start - 1] ?? '\n'
  // A fence that nothing closes runs to the end.
  if (end - start >= FENCE)
    return twin?.end ?? (before === '\n' && text.includes('\n', end) ? text.length : undefined)
  const isApostrophe = /^\p{LC}{2}$/u.test(before + text.charAt(end))
  return twin?.line === line && !isApostrophe ? twin.end : undefined
}

/** Cuts text so that each part at an odd index is code, with its backticks. */
export function splitCode(text: string): string[] {
  if (!text.includes('`')) return [text]
  const parts: string[] = []
  let done = 0
  for (const run of runsIn(text)) {
    const end = run.start >= done && endOf(text, run)
    if (!end) continue
    parts.push(text.slice(done, run.start), text.slice(run.start, end))
    done = end
  }
  return [...parts, text.slice(done)]
}

/** Changes all but the code. */
export const outsideCode = (text: string, change: (part: string) => string): string =>
  splitCode(text)
    .map((part, at) => (at % 2 ? part : change(part)))
    .join('')
