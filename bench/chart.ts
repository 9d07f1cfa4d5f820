interface Panel {
  title: string
  /** Percentages, one for each offered load. */
  on: number[]
  off: number[]
}

const [WIDTH, HEIGHT, LEFT, TOP, PLOT_WIDTH, PLOT_HEIGHT] = [400, 280, 52, 44, 320, 180]
const AXIS = 'Logins offered, against capacity'
const LINES = [
  { key: 'off', colour: '#c2410c', label: 'shedding off' },
  { key: 'on', colour: '#0f766e', label: 'shedding on' },
] as const

/** Goodput against offered load, as an SVG of panels side by side. */
export function drawChart(multiples: number[], panels: Panel[]): string {
  const x = (multiple: number): number => LEFT + (multiple / Math.max(...multiples)) * PLOT_WIDTH
  const y = (percent: number): number => Math.round(TOP + PLOT_HEIGHT * (1 - percent / 110))
  const text = (atX: number, atY: number, words: string, attributes = ''): string =>
    `<text x="${atX}" y="${atY}" ${attributes}>${words}</text>`

  const right = LEFT + PLOT_WIDTH
  const drawn = panels.map((panel, place) => {
    const grid = [0, 25, 50, 75, 100].flatMap((percent) => [
      `<path d="M${LEFT} ${y(percent)}h${PLOT_WIDTH}" stroke="#e7e5e4"/>`,
      text(LEFT - 8, y(percent) + 4, `${percent}%`, 'text-anchor="end"'),
    ])
    const ticks = multiples
      .filter(Number.isInteger)
      .map((it) => text(x(it), y(0) + 18, `${it}×`, 'text-anchor="middle"'))
    const lines = LINES.flatMap(({ key, colour, label }) => {
      const points = multiples.map((multiple, at) => `${x(multiple)},${y(panel[key][at] ?? 0)}`)
      const last = panel[key].at(-1) ?? 0
      const labelY = y(last) + (key === 'off' && last > 20 ? 20 : -12)
      return [
        `<polyline points="${points.join(' ')}" fill="none" stroke="${colour}" stroke-width="2.5" stroke-linejoin="round"/>`,
        text(right, labelY, label, `text-anchor="end" fill="${colour}" font-weight="600"`),
      ]
    })
    const title = text(LEFT, 26, panel.title, 'font-size="14" font-weight="600" fill="#1c1917"')
    const axis = text((LEFT + right) / 2, HEIGHT - 14, AXIS, 'text-anchor="middle"')
    return `<g transform="translate(${place * WIDTH})">\n${[title, axis, ...grid, ...ticks, ...lines].join('\n')}\n</g>`
  })
  return `<svg xmlns="http://www.w3.org/2000/svg" width="${WIDTH * panels.length}" height="${HEIGHT}" viewBox="0 0 ${WIDTH * panels.length} ${HEIGHT}" font-family="system-ui, sans-serif" font-size="12" fill="#57534e">
<rect width="100%" height="100%" rx="8" fill="#fff"/>
${drawn.join('\n')}
</svg>
`
}
