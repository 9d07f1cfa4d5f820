/** Ways to set groups and conversations up, on one server. */
export function audiencesAt({ ok, signUp }) {
  async function makeGroup(owner, visibility, members = [], fields = {}) {
    const group = await ok('POST /api/groups', {
      as: owner,
      body: { name: 'Hiring', visibility, ...fields },
    })
    for (const { id } of members)
      await ok(`PUT /api/groups/${group.id}/members/${id}`, { as: owner })
    return { ...group, path: `/api/groups/${group.id}`, to: { group_id: group.id } }
  }
  async function converse(as, ...others) {
    const body = { member_ids: others.map(({ id }) => id) }
    const found = await ok('POST /api/conversations', { as, body })
    return { ...found, path: `/api/conversations/${found.id}`, to: { conversation_id: found.id } }
  }
  const tokenOf = async (as, fields) => ({
    ...(await ok('POST /api/me/tokens', {
      as,
      body: { name: 'Script', scope: 'write', ...fields },
    })),
    id: as.id,
  })
  /** In order of id. */
  const several = async (count) =>
    (await Promise.all(Array.from({ length: count }, () => signUp()))).sort((a, b) => a.id - b.id)
  return { makeGroup, converse, tokenOf, several }
}
