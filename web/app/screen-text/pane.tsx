import { X } from 'lucide-preact';
import { useEffect, useState } from 'preact/hooks';
import type { VrdpConsole } from '../../console/index.ts';
import { Pane } from '../console-page/pane.tsx';
import type { ConsoleProps } from '../props.ts';
import { IconButton } from '../ui/button.tsx';
import { CopyButton } from '../ui/copy-button.tsx';
import { newsBetween } from './news.ts';
import { textShown } from './state.ts';
import './pane.css';

const INTERVAL_MS = 700;

interface Reading {
  readonly text: string;
  readonly problem?: string;
  /** What is announced. The same words twice need a new element. */
  readonly news: { readonly words: string };
}

/** The screen as text that can be selected, searched and spoken, while the keys still go to the guest. */
export function TextPane({ console }: ConsoleProps) {
  const { text, problem, news } = useReading(console);
  const close = () => {
    textShown(console).value = false;
    console.focus();
  };
  return (
    <Pane label="Screen text" place="beside">
      <div class="screen-text-head row">
        <h2 class="grow">Screen text</h2>
        {text && <CopyButton key={text} text={text} label="Copy all" />}
        <IconButton icon={X} label="Close the screen text" onClick={close} />
      </div>
      {/* biome-ignore lint/a11y/noNoninteractiveTabindex: it scrolls. */}
      <pre class="screen-text" dir="ltr" tabIndex={0}>
        {problem ? (
          <p class="muted">{problem}</p>
        ) : (
          // A node for each line keeps a selection, and a screen reader's place, while other lines change.
          text.split('\n').map((line, index) => <div key={index}>{line || <br />}</div>)
        )}
      </pre>
      <div class="visually-hidden" role="log">
        <p key={news}>{news.words}</p>
      </div>
    </Pane>
  );
}

function useReading(console: VrdpConsole): Reading {
  const [reading, setReading] = useState<Reading>({ text: '', news: { words: '' } });
  useEffect(() => {
    let timer: ReturnType<typeof setTimeout> | undefined;
    let wanted = true;
    const show = (text: string, problem?: string) =>
      setReading((last) =>
        last.text === text && last.problem === problem
          ? last
          : { text, ...(problem && { problem }), news: { words: problem ?? newsBetween(last.text, text) } },
      );
    async function read() {
      if (!document.hidden) await console.screenText.read().then(show, ({ message }) => show('', message));
      if (wanted) timer = setTimeout(read, INTERVAL_MS);
    }
    void read();
    return () => {
      wanted = false;
      clearTimeout(timer);
    };
  }, [console]);
  return reading;
}
