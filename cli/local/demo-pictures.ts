// The demo's pictures, which are drawn here and uploaded as a member's would be.
import sharp from 'sharp'
import { createClient } from '../../client/client.js'

const scene = (ground: string, shapes: string, height = 900): string =>
  `<svg xmlns="http://www.w3.org/2000/svg" width="1200" height="${height}"><rect width="1200" height="${height}" fill="${ground}"/>${shapes}</svg>`

const repeat = (count: number, shape: (n: number) => string): string =>
  Array.from({ length: count }, (_, n) => shape(n)).join('')

const hill = (top: number, colour: string): string =>
  `<path d="M0 ${top + 90}Q300 ${top - 90} 620 ${top + 40}T1200 ${top}V900H0z" fill="${colour}"/>`

const leaves = (n: number): string =>
  repeat(
    2,
    (side) =>
      `<ellipse cx="${(side ? 1 : -1) * (130 - 8 * n)}" rx="${130 - 8 * n}" ry="${22 - n}" fill="#2f8f5b" transform="translate(600 ${640 - 40 * n}) rotate(${side ? -20 : 20})"/>`,
  )

const POSTS: { handle: string; body: string; pictures: Record<string, string> }[] = [
  {
    handle: 'greta',
    body: 'The new frond, as promised. #plants',
    pictures: {
      'A drawing of a fern in a red pot': scene(
        '#f4ead5',
        `<path d="M600 720V90" stroke="#1f6b43" stroke-width="10"/>${repeat(14, leaves)}<path d="M470 700h260l-40 180H510z" fill="#c8553d"/>`,
      ),
    },
  },
  {
    handle: 'dev',
    body: 'The same hill at dusk and at midnight. Friday looks clear.',
    pictures: {
      'A drawing of the sun setting behind hills': scene(
        '#ffb36b',
        `<circle cx="760" cy="470" r="170" fill="#fff1b8"/>${hill(520, '#b5536b')}${hill(680, '#4b2c55')}`,
      ),
      'A drawing of stars and a thin moon over the same hills': scene(
        '#14204a',
        `${repeat(90, (n) => `<circle cx="${(n * n * 37) % 1200}" cy="${(n * 131) % 560}" r="${2 + (n % 3)}" fill="#fff"/>`)}<path d="M760 120a110 110 0 1 0 110 150 95 95 0 0 1-110-150" fill="#ffe9a8"/>${hill(520, '#22305e')}${hill(680, '#0a1028')}`,
      ),
    },
  },
]

export async function postDemoPictures(baseUrl: string, password: string): Promise<void> {
  for (const { handle, body, pictures } of POSTS) {
    const client = createClient({ baseUrl })
    await client.login({ handle, password })
    const media_ids = []
    for (const [alt_text, drawing] of Object.entries(pictures)) {
      const file = new Blob([await sharp(Buffer.from(drawing)).png().toBuffer()])
      media_ids.push((await client.media.upload({ file, alt_text })).id)
    }
    await client.chirps.post({ body, media_ids })
    await client.logout()
  }
}
