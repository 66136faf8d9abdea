import { useEffect, useState } from 'preact/hooks';
import type { PictureStatistics, VrdpConsole } from '../../console/index.ts';

function bitRate(bytesPerSecond: number): string {
  const kilobits = bytesPerSecond / 125;
  return kilobits < 1000 ? `${Math.round(kilobits)} kbit/s` : `${(kilobits / 1000).toFixed(1)} Mbit/s`;
}

/** Live figures in a corner of the screen. Clicks pass through them. */
export function Statistics({ console }: { console: VrdpConsole }) {
  const [now, setNow] = useState<PictureStatistics>();
  useEffect(() => console.picture.watchStatistics(setNow), [console]);

  const figures = {
    Frames: now && `${Math.round(now.framesPerSecond)} /s`,
    Data: now && bitRate(now.bytesPerSecond),
    'Round trip': now?.roundTripMs === undefined ? undefined : `${now.roundTripMs} ms`,
    Picture: now && (now.exact ? 'exact' : 'lossy'),
  };
  return (
    <section class="statistics" aria-label="Statistics">
      <dl>
        {Object.entries(figures).map(([name, value]) => (
          <div key={name}>
            <dt>{name}</dt>
            <dd>{value ?? '–'}</dd>
          </div>
        ))}
      </dl>
    </section>
  );
}
