import { runParts } from './rig.js'
import { againstBaselines, costs } from './speed/against-baselines.js'
import { againstCommit, footprintAgainstCommit } from './speed/against-commit.js'
import { blocks } from './speed/blocks.js'
import { soak, streams } from './speed/footprint.js'
import { groups } from './speed/groups.js'
import { leaving } from './speed/leaving.js'
import { mastodon } from './speed/mastodon.js'
import { members, pagesAgainstCommit } from './speed/members.js'
import { push } from './speed/push.js'
import { scale } from './speed/scale.js'
import { upgrade } from './speed/upgrade.js'

const usual = {
  commit: againstCommit,
  restart: footprintAgainstCommit,
  baselines: againstBaselines,
  mastodon,
  groups,
  push,
  members,
  pages: pagesAgainstCommit,
  upgrade,
  leaving,
  blocks,
  costs,
  scale,
  streams,
}

await runParts({ ...usual, soak }, Object.keys(usual))
