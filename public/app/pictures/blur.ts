import { decode } from 'blurhash'

export function paintBlur(canvas: HTMLCanvasElement, blurhash: string): void {
  const pixels = new ImageData(canvas.width, canvas.height)
  pixels.data.set(decode(blurhash, canvas.width, canvas.height))
  canvas.getContext('2d')?.putImageData(pixels, 0, 0)
}
