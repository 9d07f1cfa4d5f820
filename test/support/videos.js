import { form } from '#support/pictures.js'

// ffmpeg -f lavfi -i color=0x285ac8:s=64x36:d=3:r=2 -c:v libvpx -fflags +bitexact tiny.webm
const TINY = `
GkXfo59ChoEBQveBAULygQRC84EIQoKEd2VibUKHgQJChYECGFOAZwEAAAAAAAI9EU2bdLpNu4tTq4QVSalmU6yBoU27i1Or
hBZUrmtTrIHGTbuMU6uEElTDZ1OsggEMTbuMU6uEHFO7a1OsggIn7AEAAAAAAABZAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAA
AAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAVSalmoCrX
sYMPQkBNgIRMYXZmV0GETGF2ZkSJiECncAAAAAAAFlSua8GuAQAAAAAAADjXgQFzxYgAAAAAAAAAAZyBACK1nIN1bmSIgQCG
hVZfVlA4g4EBI+ODhB3NZQDgibCBQLqBJJqBAhJUw2fRc3POY8CLY8WIAAAAAAAAAAFnyJhFo4dFTkNPREVSRIeLTGF2YyBs
aWJ2cHhnyKJFo4hEVVJBVElPTkSHlDAwOjAwOjAzLjAwMDAwMDAwMAAAH0O2dUC/54EAo8KBAACAUAMAnQEqQAAkAABHCIWF
iIWEiAICAnWqA/gCBwjVZ5mPN9IA/vvwb//aln7Us/aln/aln/3eb9vN+3m/35CjloEB9ADRAQAFEKwAGAAYWC/0AAiMAACj
loED6ADRAQAFEKwAGAAYWC/0AAiMAACjloEF3ADRAQAFEKwAGAAYWC/0AAiMAACjloEH0ADRAQAFEKwAGAAYWC/0AAiMAACj
loEJxADRAQAFEKwAGAAYWC/0AAiMAAAcU7trkbuPs4EAt4r3gQHxggFi8IED`

/** Three seconds of plain blue, 64 by 36, as a WebM that every browser plays. */
export const tinyVideo = () => Buffer.from(TINY, 'base64')

export const uploadVideo = async ({ ok }, as, bytes = tinyVideo(), fields) =>
  ok('POST /api/media', await form(as, bytes, fields))

/** Picks a video in the composer. Its browser then takes the still. */
export async function pickVideo(page, buffer = tinyVideo(), name = 'outing.webm') {
  const [chooser] = await Promise.all([
    page.waitForEvent('filechooser'),
    page.getByRole('button', { name: 'Add a picture or video' }).click(),
  ])
  await chooser.setFiles({ name, mimeType: 'video/webm', buffer })
}
