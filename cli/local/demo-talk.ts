// The demo's groups, messages, poll, event, code and bot, which are made as members would make them.
import { createClient } from '../../client/client.js'

export async function postDemoTalk(baseUrl: string, password: string): Promise<void> {
  async function logIn(handle: string) {
    const client = createClient({ baseUrl })
    return { ...client, id: (await client.login({ handle, password })).id }
  }
  const [ada, greta, dev] = [await logIn('ada'), await logIn('greta'), await logIn('dev')]

  const garden = await greta.groups.create({
    name: 'Garden',
    description: 'Cuttings, seeds and slugs',
    visibility: 'open',
  })
  await ada.groups.putMember(garden.id, ada.id)
  await greta.chirps.post({ body: 'Spare tomato seedlings by the shed.', group_id: garden.id })
  const file = new File(['March: sow tomatoes\nMay: plant them out\n'], 'Sowing plan.txt')
  const plan = await greta.chirps.post({
    body: '@everyone Here is the plan for this year.',
    group_id: garden.id,
    file_ids: [(await greta.media.uploadFile({ file })).id],
  })
  await greta.chirps.keep(plan.id)

  const { url } = await greta.hooks.create({ name: 'Greenhouse', group_id: garden.id })
  await fetch(url, {
    method: 'POST',
    body: '{"text":":seedling: *Bed 2* was watered for `12 min`"}',
  })

  await dev.chirps.post({
    body: 'To see what is **new** here:\n```sh\nchirpy timeline --limit 5\n```',
  })
  const poll = { options: ['Thursday', 'Friday', 'Saturday'], multiple: true, show_voters: true }
  const { id: pollId } = await greta.chirps.post({
    body: 'Which day suits for the seed swap?',
    poll,
  })
  await dev.chirps.vote(pollId, [1, 2])
  await greta.chirps.vote(pollId, [2])

  const nextWeek = new Date(Date.now() + 7 * 86_400_000).toISOString().slice(0, 10)
  const { id: supperId } = await greta.chirps.post({
    body: 'The table seats three.',
    event: { title: 'Soup supper', starts_at: `${nextWeek}T19:00`, place: 'The shed', capacity: 3 },
  })
  await greta.events.answer(supperId, { answer: 'going', guests: 1 })
  await dev.events.answer(supperId, { answer: 'going' })
  for (const member of [ada, dev]) await member.chirps.react(pollId, '🌱')
  await dev.chirps.react(pollId, '🎉')

  const party = await ada.groups.create({
    name: 'Surprise party',
    description: 'Not a word to Greta',
    visibility: 'private',
  })
  await ada.groups.putMember(party.id, dev.id)
  await dev.chirps.post({ body: 'I have booked the back room for seven.', group_id: party.id })

  const { id: conversation_id } = await ada.conversations.open([greta.id])
  await ada.chirps.post({ body: 'Are you free on Friday evening?', conversation_id })
  await greta.chirps.post({ body: 'I am. Why do you ask?', conversation_id })
  for (const member of [ada, greta, dev]) await member.logout()
}
