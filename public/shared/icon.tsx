import type { ComponentChildren, ComponentProps, VNode } from 'preact'

const PATHS = {
  home: 'M4 11l8-7 8 7v9h-5v-6H9v6H4z',
  globe: 'M3 12a9 9 0 1 0 18 0 9 9 0 0 0-18 0h18M12 3c-5 5-5 13 0 18 5-5 5-13 0-18',
  search: 'M4 11a7 7 0 1 0 14 0 7 7 0 0 0-14 0m12 5l5 5',
  image: 'M4 4h16v16H4zm0 13l5-5 6 6 2-2 3 3M15.5 8.5v.1',
  sliders:
    'M4 7h9m4 0h3M4 17h3m4 0h9M13 7a2 2 0 1 0 4 0 2 2 0 0 0-4 0M7 17a2 2 0 1 0 4 0 2 2 0 0 0-4 0',
  reply: 'M4 20v-8a8 8 0 1 1 8 8z',
  heart: 'M12 20C5 15 3 12 3 9c0-5 7-6 9-1 2-5 9-4 9 1 0 3-2 6-9 11z',
  smile: 'M3 12a9 9 0 1 0 18 0 9 9 0 0 0-18 0m5 2c2 3 6 3 8 0M9 9.5v.1m6 0v.1',
  flag: 'M5 21V4h14l-3 5 3 5H5',
  trash: 'M4 7h16M9 7V4h6v3M6 7l1 13h10l1-13',
  chart: 'M3 12h4l3-8 4 16 3-8h4',
  person: 'M8 8a4 4 0 1 0 8 0 4 4 0 0 0-8 0M4 21c0-8 16-8 16 0',
  door: 'M6 21V3h12v18M3 21h18m-7-9v.1',
  bell: 'M4 18h16l-2-3v-5a6 6 0 0 0-12 0v5zm6 3h4',
  repost: 'M4 12V7h15m-3-3l3 3-3 3M20 12v5H5m3 3l-3-3 3-3',
  bookmark: 'M6 4h12v17l-6-5-6 5z',
  pin: 'M8 3h8M9 3v6l-3 6h12l-3-6V3m-3 12v6',
  pen: 'M4 20l1-5L16 4l4 4L9 19zM14 6l4 4',
  more: 'M5 12.5a.5.5 0 1 0-.01 0M12 12.5a.5.5 0 1 0-.01 0M19 12.5a.5.5 0 1 0-.01 0',
  warning: 'M12 4l9 16H3zm0 6v4m0 3v.1',
  close: 'M6 6l12 12M18 6L6 18',
  list: 'M9 6h11M9 12h11M9 18h11M4.5 6v.1m0 6v.1m0 6v.1',
  info: 'M3 12a9 9 0 1 0 18 0 9 9 0 0 0-18 0m9-1v6m0-9.5v.1',
  back: 'M19 12H5m6-6l-6 6 6 6',
  forward: 'M5 12h14m-6-6l6 6-6 6',
  menu: 'M4 7h16M4 12h16M4 17h16',
  link: 'M10 14l4-4m-3-3l2-2a4.2 4.2 0 0 1 6 6l-2 2m-4 4l-2 2a4.2 4.2 0 0 1-6-6l2-2',
  share: 'M12 15V4M8 8l4-4 4 4M5 13v7h14v-7',
  lock: 'M5 11h14v10H5zm3 0V7a4 4 0 0 1 8 0v4',
  mail: 'M3 5h18v14H3zm0 1l9 7 9-7',
  group:
    'M5 8a3.5 3.5 0 1 0 7 0 3.5 3.5 0 0 0-7 0M2 20c0-7 13-7 13 0m0-15.5a3.5 3.5 0 0 1 0 7m3 3.5c3 .5 4 2.5 4 5',
  clip: 'M19 11l-7.5 7.5a4.6 4.6 0 0 1-6.5-6.5l8-8a3 3 0 0 1 4.3 4.3l-7.8 7.8a1.4 1.4 0 0 1-2-2L14 7.5',
  calendar: 'M4 6h16v14H4zm0 5h16M8 3v5m8-5v5',
  poll: 'M4 6h10M4 12h16M4 18h6',
  box: 'M3 5h18v4H3zm2 4v11h14V9m-9 4h4',
  check: 'M3 12a9 9 0 1 0 18 0 9 9 0 0 0-18 0m5 0l3 3 5-6',
  gauge: 'M5 19a9 9 0 1 1 14 0zm7-5l4-5',
  up: 'M12 19V5m-6 6l6-6 6 6',
}

export type IconName = keyof typeof PATHS

/** These point along a line of text, and so turn round with it. */
const POINTING: IconName[] = ['back', 'forward', 'reply', 'repost', 'list', 'poll']

export function Icon({ name, size = 20 }: { name: IconName; size?: number }): VNode {
  const className = POINTING.includes(name) ? 'icon pointing' : 'icon'
  return (
    <svg viewBox="0 0 24 24" width={size} height={size} class={className} aria-hidden="true">
      <path d={PATHS[name]} />
    </svg>
  )
}

type IconButtonProps = ComponentProps<'button'> & { label: string; icon: IconName; size?: number }

export function IconButton({ label, icon, size, ...button }: IconButtonProps): VNode {
  return (
    <button type="button" class="quiet" aria-label={label} title={label} {...button}>
      <Icon name={icon} size={size} />
    </button>
  )
}

/** A small line above a chirp, which says why it is there. */
export const Caption = (props: { icon: IconName; children: ComponentChildren }): VNode => (
  <p class="caption">
    <Icon name={props.icon} size={15} /> {props.children}
  </p>
)
