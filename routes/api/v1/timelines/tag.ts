import { Type } from 'typebox'
import { searchIndex, toTsquery } from '../../../../db/queries/chirps/search.js'
import { tagKey } from '../../../../db/queries/chirps/tags.js'
import { confine } from '../../../../model/viewer.js'
import { cannot, Switch } from '../../../../plugins/mastodon/parameters.js'
import { chirpSearch } from '../../search.js'
import { statusList } from '../_declaring.js'
import { PageQuery } from '../_paging.js'

const Tags = Type.Optional(Type.Array(Type.String(), { description: 'Refused' }))

export const taggedStatuses = statusList({
  summary: 'The statuses with a tag',
  access: 'anyone',
  grant: 'read:statuses',
  sharesLimitsWith: chirpSearch,
  params: Type.Object({
    name: Type.String({ pattern: '^[^\\s\\0]+$', description: 'a tag, without its #' }),
  }),
  query: Type.Object({
    ...PageQuery.properties,
    remote: Switch,
    only_media: Switch,
    any: Tags,
    all: Tags,
    none: Tags,
  }),
  async run({ db, viewer }, { name, range, remote, only_media, any, all, none }) {
    if ([any, all, none].flat().some(Boolean))
      throw cannot('On this site a timeline is for one tag. Search for several instead')
    const criteria = { query: toTsquery([tagKey(`#${name}`)]), hasMedia: only_media || null }
    return remote ? [] : searchIndex(db, confine(viewer), range, criteria)
  },
})
