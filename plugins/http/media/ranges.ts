/**
 * The bytes that a `Range` header asks for, with `end` just past them. None, if `start` is not below `end`.
 * Undefined for several ranges or a malformed one, which are answered with the whole file.
 */
export function rangeOf(header: string, size: number): { start: number; end: number } | undefined {
  const [, first, last] = /^bytes=(\d*)-(\d*)$/i.exec(header) ?? []
  if (!first) return last ? { start: Math.max(0, size - Number(last)), end: size } : undefined
  if (last && Number(last) < Number(first)) return undefined
  return { start: Number(first), end: last ? Math.min(size, Number(last) + 1) : size }
}
