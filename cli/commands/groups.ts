import type { Command } from 'commander'
import type { Group } from '../../client/index.js'
import { groupNamed } from '../remote/audiences.js'
import { clientCommand, connectAsMember, type ClientFlags } from '../remote/connection.js'
import { limitOption, newest } from '../remote/listing.js'
import { entryText, note, print, printChirps, printJson } from '../terminal.js'

const lineOf = ({ id, name, visibility, membership }: Group): string =>
  entryText(name, [`group ${id}`, visibility, membership && `${membership.unread} unread`], null)

export default function addGroups(program: Command): void {
  clientCommand(program, 'groups', ['chirpy groups', 'chirpy groups Hiring -n 5'])
    .description('list the groups, or show the chirps in one')
    .argument('[group]', 'its name or id')
    .addOption(limitOption('groups or chirps'))
    .action(async (name: string | undefined, flags: ClientFlags & { limit: number }) => {
      const client = connectAsMember(flags)
      if (name !== undefined) {
        const { id } = await groupNamed(client, name)
        return printChirps(flags, await newest(flags.limit, (it) => client.groups.chirps(id, it)))
      }
      const groups = await newest(flags.limit, client.groups.list)
      if (flags.json) printJson(groups)
      else if (groups.length === 0) note('No groups')
      else for (const group of groups) print(lineOf(group).trimEnd())
    })
}
