import type { ComponentChildren, VNode } from 'preact'
import { useState } from 'preact/hooks'
import type { Image } from '../../model/images.js'
import { Icon } from './icon.js'
import { t } from './words.js'
import './picture.css'

/** A gallery image, fetched by the browser from wherever its poster said. `children` are actions. */
export function Picture({ image, children }: { image: Image; children: ComponentChildren }): VNode {
  const [state, setState] = useState<'pending' | 'ready' | 'broken'>('pending')
  return (
    <li class={`picture card ${state}`}>
      {state === 'broken' ? (
        <div class="frame soft">
          <Icon name="image" size={28} />
          <strong>{t('This image didn’t load')}</strong>
          <p class="prose">{image.alt_text}</p>
        </div>
      ) : (
        <a class="frame" href={image.url} target="_blank" rel="noopener noreferrer nofollow ugc">
          <img
            loading="lazy"
            referrerpolicy="no-referrer"
            src={image.url}
            alt={image.alt_text}
            onLoad={() => setState('ready')}
            onError={() => setState('broken')}
          />
        </a>
      )}
      <div class="row">
        <p class="grow prose">{image.title}</p>
        {children}
      </div>
    </li>
  )
}
