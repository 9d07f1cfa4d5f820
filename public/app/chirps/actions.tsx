import type { VNode } from 'preact'
import { useState } from 'preact/hooks'
import type { Chirp } from '../../../model/chirps.js'
import { closeDialog, MenuButton, openDialog } from '../../shared/dialog.js'
import { ActionButton } from '../../shared/form.js'
import { Icon } from '../../shared/icon.js'
import { formatNumber, t } from '../../shared/words.js'
import { quote } from '../composing/dialogs.js'
import { goToLogIn } from '../paths.js'
import { api, member } from '../session.js'
import { chirpOf, patchChirp } from '../store/store.js'

const MARKS = {
  like: {
    labelFor: (count: number) =>
      t('Like, {count, plural, one {# like} other {# likes}}', { count }),
    icon: 'heart',
    flag: 'liked',
    count: 'like_count',
  },
  repost: {
    labelFor: (count: number) =>
      t('Repost, {count, plural, one {# repost} other {# reposts}}', { count }),
    icon: 'repost',
    flag: 'reposted',
    count: 'repost_count',
  },
  bookmark: {
    labelFor: () => t('verb|Bookmark'),
    icon: 'bookmark',
    flag: 'bookmarked',
    count: undefined,
  },
} as const

export function MarkButton({ chirp, mark }: { chirp: Chirp; mark: keyof typeof MARKS }): VNode {
  const { labelFor, icon, flag, count } = MARKS[mark]
  // Shown until the server answers.
  const [wanted, setWanted] = useState<boolean>()
  const isOn = wanted ?? !!chirp[flag]
  const totalIf = (on: boolean, of: Chirp) =>
    count ? of[count] + Number(on) - Number(!!of[flag]) : 0

  async function toggle() {
    if (!member.value) return goToLogIn()
    setWanted(!isOn)
    try {
      await api.chirps[isOn ? (`un${mark}` as const) : mark](chirp.id)
      // The stream may have said so first.
      const now = chirpOf(chirp.id) ?? chirp
      if (!!now[flag] !== !isOn)
        patchChirp({ id: now.id, [flag]: !isOn, ...(count && { [count]: totalIf(!isOn, now) }) })
    } finally {
      setWanted(undefined)
    }
  }

  const total = totalIf(isOn, chirp)
  const face = {
    class: `quiet ${mark}`,
    'aria-label': labelFor(total),
    'aria-pressed': isOn,
    children: [<Icon key="icon" name={icon} size={17} />, total > 0 && formatNumber(total)],
  }
  if (mark !== 'repost' || !member.value)
    return (
      <ActionButton {...face} stale={mark === 'bookmark' ? ['bookmarks'] : []} action={toggle} />
    )
  const menu = (
    <div class="menu">
      <ActionButton stale={[]} action={() => (closeDialog(), toggle())}>
        <Icon name="repost" /> {isOn ? t('Undo the repost') : t('verb|Repost')}
      </ActionButton>
      <button onClick={() => quote(chirp.id)}>
        <Icon name="pen" /> {t('verb|Quote')}
      </button>
    </div>
  )
  return (
    <button
      {...face}
      aria-haspopup="dialog"
      onClick={(it) => openDialog(t('verb|Repost'), menu, it.currentTarget)}
    />
  )
}

export function MoreButton({ id }: { id: number }): VNode {
  const menu = () => import('./menu.js').then(({ Menu }) => <Menu id={id} />)
  return <MenuButton label={t('More')} icon="more" heading={t('This chirp')} menu={menu} />
}
